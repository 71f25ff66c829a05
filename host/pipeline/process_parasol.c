#include "process_parasol.h"

#include "parasol.h"
#include "product.h"
#include "run.h"
#include "views.h"

#include <math.h>
#include <string.h>

enum { STRIP_ROWS = 16 };
static const char *const RESULTS[] = {"pixel_class",
                                      "aot_865",
                                      "aot_550",
                                      "angstrom",
                                      "aerosol_height",
                                      "aerosol_height_uncertainty",
                                      "aerosol_height_spread",
                                      "aerosol_views",
                                      "aerosol_flags"};

typedef struct parasol_run {
    swl_arena arena;
    swl_options options; /* for the views */
    swl_parasol *file;
    swl_source about;
    swl_tile_shape shape;
    swl_result_list results;
    swl_product_layout layout;
    swl_pending_file product;
    swl_chunk_writer *writer;
    swl_deflater deflater;
    swl_positions positions;
    int16_t *planes; /* [result][pixel] */
} parasol_run;

static void store(const parasol_run *run, size_t pixel, const swl_combined_views *c) {
    const double values[SWL_COUNT(RESULTS)] = {
        0, c->aot_865, c->aot_550, c->angstrom, c->height_m, c->uncertainty_m, c->spread_m, c->count, c->flags};
    for (size_t i = 1; i < SWL_COUNT(RESULTS); i++) {
        const double steps = values[i] / run->results.results[i].quantity->step;
        run->planes[i * swl_tile_capacity(&run->shape) + pixel] =
            (int16_t)(isnan(steps) ? SWL_FILL16 : lround(fmin(fmax(steps, -INT16_MAX), INT16_MAX)));
    }
}

static swl_status retrieve(const parasol_run *run, const swl_table *views, swl_report *report, swl_error *error) {
    swl_table *results;
    swl_report of_views;
    swl_combined_views *combined;
    SWL_TRY(swl_run_pixels(views, &run->options, &results, &of_views, error));
    const double *pixel = swl_table_get(views, "pixel");
    const swl_status status = swl_combine_views(&results->arena, pixel, results, &combined, error);
    for (size_t row = 0; row < views->rows && status == SWL_OK; row++)
        store(run, (size_t)pixel[row], &combined[row]);
    swl_table_destroy(results);
    memcpy(report->device, of_views.device, sizeof report->device);
    report->threads = SWL_MAX(report->threads, of_views.threads);
    return status;
}

static swl_status process_strip(parasol_run *run, swl_region strip, swl_report *report, swl_error *error) {
    swl_table *views;
    for (size_t pixel = 0; pixel < swl_region_pixels(strip); pixel++)
        store(run, pixel, &(swl_combined_views){NAN, NAN, NAN, NAN, NAN, NAN, NAN, SWL_FLAG_OTHER_CLASS});
    swl_status status = swl_parasol_read(run->file, strip, run->planes, &run->positions, &views, error);
    if (status == SWL_OK && views->rows)
        status = retrieve(run, views, report, error);
    swl_table_destroy(views);
    SWL_TRY(status);
    for (size_t pixel = 0; pixel < swl_region_pixels(strip); pixel++)
        report->pixels[run->planes[pixel]]++;
    return swl_product_write(run->writer, &run->layout, &run->deflater, strip, run->planes, &run->positions, error);
}

static swl_status begin(parasol_run *run, const char *input, const char *output, const swl_options *options,
                        swl_error *error) {
    if (options->window.columns || options->box.is_set || options->quicklook.text[0] || options->variables.text[0] ||
        options->diagnostics)
        return SWL_FAIL(error, SWL_ERROR_USAGE,
                        "--window, --bbox, --quicklook, --variables and --diagnostics do not apply to PARASOL");
    SWL_TRY(swl_parasol_open(input, &run->file, &run->about, error));
    if (options->sensor && options->sensor != run->about.sensor)
        return SWL_BAD_INPUT(error, "%s: this product is from parasol, not %s", input, options->sensor->name);
    run->options.sensor = run->about.sensor;
    run->options.forced_class = SWL_CLASS_WATER;
    run->options.progress = NULL;
    run->options.tile_rows = 32;
    run->options.variables =
        swl_path_format("aot_865,aot_550,angstrom,aerosol_height,aerosol_height_uncertainty,aerosol_flags");
    run->shape = (swl_tile_shape){.columns = run->about.columns, .rows = SWL_MIN(STRIP_ROWS, run->about.rows)};
    for (size_t i = 0; i < SWL_COUNT(RESULTS); i++)
        swl_result_add(&run->results, NULL, swl_quantity_named(RESULTS[i]), -1, false, false);
    const size_t capacity = swl_tile_capacity(&run->shape);
    run->planes = SWL_NEW(&run->arena, int16_t, capacity * SWL_COUNT(RESULTS));
    run->positions = (swl_positions){SWL_NEW(&run->arena, int32_t, capacity), SWL_NEW(&run->arena, int32_t, capacity)};
    run->deflater = swl_deflater_create(&run->arena, capacity * sizeof(int32_t), options->compression);
    if (run->arena.failed)
        return SWL_NO_MEMORY(error);
    run->layout = (swl_product_layout){
        &run->about, {0, 0, run->about.columns, run->about.rows}, &run->shape, &run->results, options->compression};
    SWL_TRY(swl_check_not_input(output, input, error));
    SWL_TRY(swl_pending_begin(&run->product, output, options->overwrite, error));
    return swl_product_create(&run->product, &run->layout, &(swl_attribute){"calibration", options->calibration.text},
                              1, &run->writer, error);
}

swl_status swl_process_parasol(const char *input, const char *output, const swl_options *options, swl_report *report,
                               swl_error *error) {
    parasol_run run = {.options = *options};
    swl_table_cache *own_tables = options->tables ? NULL : (run.options.tables = swl_table_cache_create());
    *report = (swl_report){.converged = -1, .threads = 1, .device = "cpu"};
    swl_status status = begin(&run, input, output, options, error);
    for (int row = 0; row < run.about.rows && status == SWL_OK; row += STRIP_ROWS) {
        const swl_region strip = {0, row, run.about.columns, SWL_MIN(STRIP_ROWS, run.about.rows - row)};
        status = process_strip(&run, strip, report, error);
        if (status == SWL_OK && options->progress &&
            options->progress((double)(row + strip.rows) / run.about.rows, options->progress_context))
            status = SWL_FAIL(error, SWL_CANCELLED, "cancelled");
    }
    status = swl_pending_end(&run.product, swl_chunk_writer_close(run.writer, status, error), error);
    swl_parasol_close(run.file);
    swl_table_cache_destroy(own_tables);
    swl_arena_free(&run.arena);
    return status;
}
