/* From one table on disk to another, a part at a time, so that memory does not grow with the rows. */
#include "pixel_csv.h"
#include "pixel_defaults.h"
#include "process_pixels.h"
#include "text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct file_run {
    const swl_options *given;
    swl_options options; /* of a part */
    swl_csv_parts parts;
    swl_pending_file file;
    FILE *stream;
    off_t notes_offset; /* the end of the first row; 0 before it is written */
    swl_notes notes, told;
    swl_default_counts defaults;
    swl_report report;
    swl_job_part share; /* of the input, that this part is */
} file_run;

static void relay_notice_once(const char *message, void *context) {
    file_run *run = context;
    const size_t before = strlen(run->told.text);
    swl_note(&run->told, "%s", message);
    if (strlen(run->told.text) > before)
        swl_notify(run->given, "%s", message);
}

static swl_status process_part(file_run *run, const swl_csv *text, const swl_table *pixels, swl_error *error) {
    swl_table *results;
    swl_report report;
    run->share.from = run->share.to;
    run->share.to = fmax(run->share.from, swl_csv_parts_share_read(&run->parts));
    SWL_TRY(swl_run_part(pixels, &run->options, &results, &report, error));
    swl_count_defaults(pixels, &run->defaults);
    swl_notes_add(&run->notes, &results->notes);
    swl_report_add(&run->report, &report);
    if (!run->notes_offset)
        swl_pixel_csv_write_header(text, results, run->stream);
    for (size_t row = 0; row < text->rows; row++) {
        swl_pixel_csv_write_row(text, results, row, run->stream);
        if (!run->notes_offset)
            run->notes_offset = ftello(run->stream) - 1;
    }
    swl_table_destroy(results);
    return SWL_OK;
}

/* A table with no rows at all is run too, for its error. */
static swl_status process_parts(file_run *run, swl_error *error) {
    swl_status status = SWL_OK;
    for (bool more = true; more && status == SWL_OK && !ferror(run->stream);) {
        swl_csv text;
        swl_table *pixels;
        status = swl_pixel_csv_next(&run->parts, &text, &pixels, error);
        more = status == SWL_OK && (text.rows || !run->notes_offset);
        if (more)
            status = process_part(run, &text, pixels, error);
        swl_table_destroy(pixels);
    }
    SWL_TRY(status);
    return run->share.to < 1 ? swl_report_progress(&run->share.whole, 1, error) : SWL_OK;
}

/* They hold for the whole table, and stand once, in its first row. */
static swl_status insert_notes(file_run *run, swl_error *error) {
    char *cell = NULL;
    size_t size;
    FILE *stream = open_memstream(&cell, &size);
    if (stream)
        swl_csv_write_notes(stream, &run->notes);
    const swl_status status = stream && fclose(stream) == 0
                                  ? swl_pending_insert(&run->file, (size_t)run->notes_offset, cell, size, error)
                                  : SWL_NO_MEMORY(error);
    free(cell);
    return status;
}

static swl_status process(file_run *run, const char *input, const char *output, swl_error *error) {
    const swl_options *options = run->given;
    if (!options->sensor)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "a pixel table needs --sensor %s",
                        swl_join_names(swl_sensor_name, "|", "|").text);
    SWL_TRY(swl_check_output_name(output, SWL_AS_CSV, error));
    SWL_TRY(swl_pixel_csv_open(input, &run->parts, error));
    SWL_TRY(swl_check_not_input(output, input, error));
    SWL_TRY(swl_check_not_named(output, options, error));
    SWL_TRY(swl_pending_begin(&run->file, output, options->overwrite, error));
    SWL_TRY(swl_pending_open(&run->file, &run->stream, error));
    SWL_TRY(swl_pending_close(&run->file, run->stream, process_parts(run, error), error));
    swl_note_defaults(&run->defaults, &run->notes);
    swl_tell_notes(options, swl_path_name(input).text, &run->notes);
    return insert_notes(run, error);
}

swl_status swl_process_pixels(const char *input, const char *output, const swl_options *options, swl_report **report,
                              swl_error *error) {
    if (!input || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_process_pixels needs an input and an output");
    const double start = swl_clock_seconds();
    file_run *run = calloc(1, sizeof *run);
    if (!run)
        return swl_public_status(options, SWL_NO_MEMORY(error));
    run->options = *(run->given = swl_options_or_defaults(options));
    run->options.tables = run->given->tables ? swl_table_cache_share(run->given->tables) : swl_table_cache_create();
    run->share.whole = swl_options_workers(run->given);
    run->options.progress = swl_workers_of_part(&run->share).progress;
    run->options.progress_context = &run->share;
    run->options.notice = relay_notice_once;
    run->options.notice_context = run;
    const swl_status status = swl_pending_end(&run->file, process(run, input, output, error), error);
    const swl_report summary = run->report;
    swl_table_cache_destroy(run->options.tables);
    swl_csv_parts_close(&run->parts);
    free(run);
    return swl_report_deliver(summary, start, swl_public_status(options, status), report);
}
