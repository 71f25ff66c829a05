#include "process_pixels.h"

#include "gpu_check.h"
#include "pixel_defaults.h"
#include "pixel_source.h"
#include "table_sink.h"
#include "views.h"

swl_status swl_run_part(const swl_table *pixels, const swl_options *options, swl_table **results, swl_report *report,
                        swl_error *error) {
    *results = NULL;
    if (options->window.columns || options->box.is_set || options->polygon.text[0] || options->quicklook.text[0] ||
        options->albedo_map.text[0])
        return SWL_FAIL(error, SWL_ERROR_USAGE,
                        "--window, --bbox, --polygon, --quicklook and --albedo-map apply only to swaths");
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

swl_status swl_run_pixels(const swl_table *pixels, const swl_options *options, swl_table **results, swl_report *report,
                          swl_error *error) {
    swl_default_counts defaults = {0};
    SWL_TRY(swl_run_part(pixels, options, results, report, error));
    swl_count_defaults(pixels, &defaults);
    swl_note_defaults(&defaults, &(*results)->notes);
    return SWL_OK;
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
