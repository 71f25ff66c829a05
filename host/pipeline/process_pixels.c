#include "pixel_table.h"
#include "run.h"

typedef struct table_run {
    swl_plan *plan;
    swl_pending_file file;
    float *values; /* [pixel][result] */
} table_run;

static swl_status begin(void *context, const char *device, size_t workers, swl_error *error) {
    (void)device;
    (void)workers;
    table_run *run = context;
    run->values = SWL_NEW(&run->plan->arena, float, swl_region_pixels(run->plan->window) * run->plan->results.count);
    return run->values ? SWL_OK : SWL_NO_MEMORY(error);
}

static swl_status take(void *context, const swl_finished_tile *tile, swl_error *error) {
    (void)error;
    const table_run *run = context;
    const swl_result_list *list = &run->plan->results;
    float *value = run->values + (size_t)tile->strip.row * (size_t)tile->strip.columns * list->count;
    for (size_t pixel = 0; pixel < swl_region_pixels(tile->strip); pixel++)
        for (size_t i = 0; i < list->count; i++)
            *value++ = swl_result_value(&list->results[i], tile->results, run->plan->job.scene.tile_capacity, pixel);
    return SWL_OK;
}

static swl_status process(table_run *run, const char *input, const char *output, const swl_options *options,
                          swl_report *report, swl_error *error) {
    if (!options->sensor)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "a pixel table needs --sensor " SWL_SENSOR_NAMES);
    if (options->window.columns || options->quicklook.text[0])
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--window and --quicklook apply only to swaths");
    swl_source *source;
    SWL_TRY(swl_pixel_table_open(input, options->sensor, &source, error));
    SWL_TRY(swl_plan_create(source, options, &run->plan, error));
    SWL_TRY(swl_check_not_input(output, input, error));
    SWL_TRY(swl_pending_begin(&run->file, output, options->overwrite, error));
    SWL_TRY(swl_run(run->plan, &(swl_sink){begin, take, run}, report, error));
    report->pixels[SWL_CLASS_INVALID] -= (int64_t)(swl_region_pixels(run->plan->window) - swl_pixel_table_rows(source));
    FILE *stream;
    SWL_TRY(swl_pending_open(&run->file, &stream, error));
    swl_pixel_table_write(source, &run->plan->results, run->values, stream);
    return swl_pending_close(&run->file, stream, SWL_OK, error);
}

swl_status swl_process_pixels(const char *input, const char *output, const swl_options *options, swl_report **report,
                              swl_error *error) {
    if (!input || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_process_pixels needs an input and an output");
    const double start = swl_clock_seconds();
    table_run run = {0};
    swl_report summary = {0};
    swl_status status = process(&run, input, output, swl_options_or_defaults(options), &summary, error);
    status = swl_pending_end(&run.file, status, error);
    swl_plan_destroy(run.plan);
    return swl_report_deliver(summary, start, status, report);
}
