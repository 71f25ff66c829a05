/* A swath through the pipeline, into a product and perhaps a quick-look. */
#include "aerosol_table.h"
#include "gpu_check.h"
#include "numbers.h"
#include "open_swath.h"
#include "product.h"
#include "product_choice.h"
#include "quicklook.h"
#include "request.h"
#include "stac_item.h"

typedef struct worker_state {
    swl_deflater deflater;
    float *degrees;
    swl_bounds bounds;
} worker_state;

typedef struct swath_run {
    swl_plan *plan;
    swl_pending_file product_file, picture_file, item_file;
    swl_outline outline;
    swl_product_layout layout;
    swl_chunk_writer *writer;
    worker_state *workers;
    size_t worker_count;
    swl_quicklook *quicklook;
} swath_run;

static swl_path describe_settings(const swl_plan *plan) {
    const swl_options *options = plan->options;
    return swl_path_format("products=%s diagnostics=%s smile=%s temperature=%s salinity=%s aerosol-models=%s%s%s",
                           swl_list_products(plan->products).text, options->diagnostics ? "on" : "off",
                           options->smile ? "on" : "off", swl_format_number(options->water_celsius, 6).text,
                           swl_format_number(options->salinity, 6).text, SWL_FAMILY[options->aerosol_family].name,
                           options->parameters.text[0] ? " parameters=" : "", options->parameters.text);
}

static swl_status begin(void *context, const char *device, size_t workers, swl_error *error) {
    (void)device;
    swath_run *run = context;
    swl_plan *plan = run->plan;
    const size_t pixels = swl_tile_capacity(&plan->strip);
    run->workers = SWL_NEW(&plan->arena, worker_state, run->worker_count = workers);
    for (size_t i = 0; i < workers && run->workers; i++)
        run->workers[i] =
            (worker_state){swl_deflater_create(&plan->arena, pixels * sizeof(float), plan->options->compression),
                           SWL_NEW(&plan->arena, float, pixels), SWL_NO_BOUNDS};
    if (plan->options->quicklook.text[0])
        run->quicklook = swl_quicklook_create(plan);
    if (plan->arena.failed)
        return SWL_NO_MEMORY(error);
    run->layout =
        (swl_product_layout){plan->source, plan->window, &plan->strip, &plan->results, plan->options->compression};
    return swl_product_create(&run->product_file, &run->layout, &run->writer, error);
}

static swl_status take(void *context, const swl_finished_tile *tile, swl_error *error) {
    swath_run *run = context;
    worker_state *own = &run->workers[tile->worker];
    if (run->quicklook)
        swl_quicklook_take(run->quicklook, tile->strip, tile->results);
    swl_outline_take(&run->outline, run->plan->window, tile->strip, &tile->positions);
    swl_bounds_widen(&own->bounds, &tile->positions, swl_region_pixels(tile->strip));
    SWL_TRY(swl_product_write_positions(run->writer, &run->layout, &own->deflater, tile->strip, &tile->positions,
                                        own->degrees, error));
    return swl_product_write(run->writer, &run->layout, &own->deflater, tile->strip, tile->results, tile->chunks,
                             error);
}

static double cloud_share_of(const swl_plan *plan, const swl_report *report) {
    const double valid = (double)swl_region_pixels(plan->window) - (double)report->pixels[SWL_CLASS_INVALID];
    return plan->source->views ? NAN : (double)report->pixels[SWL_CLASS_CLOUD] / valid;
}

static swl_status record_run(const swath_run *run, const swl_report *report, swl_error *error) {
    const swl_plan *plan = run->plan;
    const swl_path settings = describe_settings(plan), request = swl_describe_request(plan->options),
                   tables = swl_plan_tables(plan), types = swl_path_format("%08x", plan->cloud_types.checksum),
                   map = swl_path_name(plan->options->albedo_map.text);
    const swl_attribute provenance[] = {{"settings", settings.text},
                                        {"request", request.text},
                                        {"device", report->device},
                                        {"calibration", plan->calibration.text},
                                        {"tables", tables.text},
                                        {"cloud_types", plan->products & SWL_PRODUCT_CLOUD ? types.text : NULL},
                                        {"albedo_map", plan->albedo_map ? map.text : NULL},
                                        {"water_nets", plan->job.water.bands ? plan->nets.identity : NULL}};
    swl_bounds bounds = SWL_NO_BOUNDS;
    for (size_t i = 0; i < run->worker_count; i++)
        swl_bounds_join(&bounds, &run->workers[i].bounds);
    const swl_product_record record = {&run->layout, swl_bounds_box(&bounds), provenance, SWL_COUNT(provenance),
                                       plan->options->attributes};
    SWL_TRY(swl_product_finish(&run->product_file, &record, error));
    return plan->options->writes_stac ? swl_stac_write(&run->item_file, run->product_file.final.text, &record,
                                                       &run->outline, cloud_share_of(plan, report), error)
                                      : SWL_OK;
}

static swl_status begin_output(const swl_plan *plan, const char *path, bool may_replace, swl_pending_file *file,
                               swl_error *error) {
    SWL_TRY(swl_check_not_input(path, plan->source->path.text, error));
    SWL_TRY(swl_check_not_input(path, plan->source->home.text, error));
    SWL_TRY(swl_check_not_named(path, plan->options, error));
    return swl_pending_begin(file, path, plan->options->overwrite || may_replace, error);
}

static swl_status process(swath_run *run, const char *input, const char *output, const swl_options *options,
                          swl_report *report, swl_error *error) {
    const char *picture = options->quicklook.text;
    if (options->forced_class != SWL_CLASSIFY)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--as applies only to pixel tables");
    if (*picture && swl_is_same_place(picture, output))
        return SWL_FAIL(error, SWL_ERROR_USAGE, "%s: the product and the quick-look need different names", output);
    SWL_TRY(swl_check_not_input(output, input, error));
    SWL_TRY(swl_check_output_name(output, SWL_AS_NETCDF, error));
    SWL_TRY(swl_check_output_name(picture, SWL_AS_PNG, error));
    swl_source *source;
    SWL_TRY(swl_swath_open(input, options->sensor, &source, error));
    SWL_TRY(swl_plan_create(source, options, &run->plan, error));
    SWL_TRY(begin_output(run->plan, output, false, &run->product_file, error));
    if (*picture)
        SWL_TRY(begin_output(run->plan, picture, false, &run->picture_file, error));
    if (options->writes_stac && !swl_has_times(source))
        return SWL_FAIL(error, SWL_ERROR_SETTINGS, "%s: has no times, which --stac needs", input);
    /* An item of ours that has no product beside it would otherwise stop the product from being made again. */
    const swl_path item = swl_stac_path(output);
    if (options->writes_stac)
        SWL_TRY(begin_output(run->plan, item.text, swl_is_own_stac_item(item.text), &run->item_file, error));
    swl_device device;
    SWL_TRY(swl_choose_device(run->plan, &device, error));
    /* A quick-look needs the values themselves. */
    const swl_sink sink = {begin, take, run, options->compression == 1 && !*picture};
    SWL_TRY(swl_run(run->plan, device, &sink, report, error));
    return *picture ? swl_quicklook_write(run->quicklook, &run->picture_file, error) : SWL_OK;
}

swl_status swl_process_swath(const char *input, const char *output, const swl_options *options, swl_report **report,
                             swl_error *error) {
    if (!input || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_process_swath needs an input and an output");
    const double start = swl_clock_seconds();
    swath_run run = {0};
    swl_report summary = {0};
    swl_status status = process(&run, input, output, swl_options_or_defaults(options), &summary, error);
    const bool has_run = status == SWL_OK;
    status = swl_chunk_writer_close(run.writer, status, error);
    if (has_run && status == SWL_OK)
        status = record_run(&run, &summary, error);
    /* The product goes last, so that it exists only if everything succeeded. */
    status = swl_pending_end(&run.picture_file, status, error);
    status = swl_pending_end(&run.item_file, status, error);
    status = swl_pending_end(&run.product_file, status, error);
    if (has_run && status == SWL_OK)
        swl_tell_notes(run.plan->options, run.plan->source->name.text, &run.plan->source->notes);
    swl_plan_destroy(run.plan);
    return swl_report_deliver(summary, start, swl_public_status(options, status), report);
}
