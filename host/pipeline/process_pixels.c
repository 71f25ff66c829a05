#include "process_pixels.h"

#include "gpu_check.h"
#include "pixel_csv.h"
#include "pixel_source.h"
#include "table_sink.h"
#include "text.h"
#include "views.h"

swl_status swl_run_pixels(const swl_table *pixels, const swl_options *options, swl_table **results, swl_report *report,
                          swl_error *error) {
    *results = NULL;
    if (options->window.columns || options->box.is_set || options->quicklook.text[0] || options->albedo_map.text[0])
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--window, --bbox, --quicklook and --albedo-map apply only to swaths");
    swl_source *source;
    swl_plan *plan;
    SWL_TRY(swl_pixel_source_open(pixels, options->sensor, &source, error));
    SWL_TRY(swl_plan_create(source, options, &plan, error));
    swl_device device;
    swl_status status = swl_choose_device(plan, &device, error);
    if (status == SWL_OK)
        status = swl_run_to_table(plan, device, pixels->rows, results, report, error);
    if (status == SWL_OK)
        status = swl_combine_table_views(&plan->arena, swl_table_get(pixels, "pixel"), *results, error);
    swl_plan_destroy(plan);
    if (status != SWL_OK) {
        swl_table_destroy(*results);
        *results = NULL;
    }
    return status;
}

swl_status swl_process_table(const swl_table *pixels, const swl_options *options, swl_table **results,
                             swl_error *error) {
    if (!pixels || !results)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_process_table needs pixels and a place for the results");
    swl_report report;
    options = swl_options_or_defaults(options);
    const swl_status status = swl_run_pixels(pixels, options, results, &report, error);
    if (status == SWL_OK)
        swl_tell_notes(options, pixels->origin, &(*results)->notes);
    return swl_public_status(options, status);
}

typedef struct table_run {
    swl_table *pixels, *results;
    swl_pending_file file;
} table_run;

static swl_status process(table_run *run, const char *input, const char *output, const swl_options *options,
                          swl_report *report, swl_error *error) {
    swl_csv text;
    FILE *stream;
    if (!options->sensor)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "a pixel table needs --sensor %s",
                        swl_join_names(swl_sensor_name, "|", "|").text);
    SWL_TRY(swl_check_output_name(output, SWL_AS_CSV, error));
    SWL_TRY(swl_pixel_csv_read(input, &text, &run->pixels, error));
    SWL_TRY(swl_check_not_input(output, input, error));
    SWL_TRY(swl_check_not_named(output, options, error));
    SWL_TRY(swl_pending_begin(&run->file, output, options->overwrite, error));
    SWL_TRY(swl_run_pixels(run->pixels, options, &run->results, report, error));
    SWL_TRY(swl_pending_open(&run->file, &stream, error));
    swl_tell_notes(options, swl_path_name(input).text, &run->results->notes);
    swl_pixel_csv_write(&text, run->results, stream);
    return swl_pending_close(&run->file, stream, SWL_OK, error);
}

swl_status swl_process_pixels(const char *input, const char *output, const swl_options *options, swl_report **report,
                              swl_error *error) {
    if (!input || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_process_pixels needs an input and an output");
    const double start = swl_clock_seconds();
    table_run run = {0};
    swl_report summary = {0};
    const swl_status status = swl_pending_end(
        &run.file, process(&run, input, output, swl_options_or_defaults(options), &summary, error), error);
    swl_table_destroy(run.results);
    swl_table_destroy(run.pixels);
    return swl_report_deliver(summary, start, swl_public_status(options, status), report);
}
