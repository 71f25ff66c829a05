#include "csv_parts.h"

#include <string.h>

/* Kept in view beyond a part, so that the titles and header of a file that was joined on are seen together. */
enum { MARGIN_BYTES = 1 << 17 };

static swl_status copy_window(swl_csv_parts *p, swl_arena *arena, size_t bytes, char **copy, const char **stop,
                              swl_error *error) {
    const swl_text_window *w = &p->window;
    SWL_TRY(swl_text_window_move(&p->window, 0, bytes + MARGIN_BYTES, error));
    if (!(*copy = SWL_NEW(arena, char, w->length + 1)))
        return SWL_NO_MEMORY(error);
    memcpy(*copy, w->text, w->length);
    *stop = w->reaches_end ? NULL : *copy + w->length - MARGIN_BYTES;
    return SWL_OK;
}

static swl_status too_long(const swl_csv_parts *p, swl_error *error) {
    return SWL_BAD_INPUT(error, "%s: from line %zu on, more than %zu MB would have to be read at once", p->window.path,
                         p->scanner.line, SWL_CSV_LIMIT_BYTES >> 20);
}

swl_status swl_csv_parts_open(const char *path, const char *keys, size_t window_bytes, swl_csv_parts *p,
                              swl_error *error) {
    *p = (swl_csv_parts){.window_bytes = window_bytes};
    SWL_TRY(swl_text_window_open(path, &p->window, error));
    for (size_t bytes = window_bytes; bytes <= SWL_CSV_LIMIT_BYTES; bytes *= 2) {
        char *text;
        const char *stop;
        SWL_TRY(copy_window(p, &p->arena, bytes, &text, &stop, error));
        SWL_TRY(swl_csv_start(&p->arena, path, text, p->window.is_windows_1252, &p->header, error));
        const swl_status status = swl_csv_scan_header(&p->arena, text, keys, &p->scanner, &p->header, error);
        if (!stop || p->scanner.at < stop)
            return status == SWL_OK ? swl_text_window_move(&p->window, (size_t)(p->scanner.at - text), 0, error)
                                    : status;
    }
    return too_long(p, error);
}

swl_status swl_csv_parts_next(swl_csv_parts *p, swl_arena *arena, size_t most_rows, swl_csv *part, swl_error *error) {
    const bool wants_all = most_rows == SIZE_MAX;
    *part = p->header;
    for (size_t bytes = wants_all ? SWL_CSV_LIMIT_BYTES : p->window_bytes; bytes <= SWL_CSV_LIMIT_BYTES; bytes *= 2) {
        char *text;
        const char *stop;
        SWL_TRY(copy_window(p, arena, bytes, &text, &stop, error));
        if (stop && wants_all)
            break;
        p->scanner.at = text;
        SWL_TRY(swl_csv_scan_rows(arena, &p->scanner, stop, most_rows, part, error));
        if (part->rows || !stop)
            return swl_text_window_move(&p->window, part->rows ? (size_t)(p->scanner.at - text) : p->window.length, 0,
                                        error);
        SWL_TRY(swl_text_window_move(&p->window, (size_t)(p->scanner.at - text), 0, error));
    }
    return too_long(p, error);
}

double swl_csv_parts_share_read(const swl_csv_parts *p) {
    const swl_text_window *w = &p->window;
    const size_t waiting_bytes = SWL_MIN(w->length * (w->from_utf16 ? 2 : 1), w->read_bytes);
    return (double)(w->read_bytes - waiting_bytes) / (double)SWL_MAX(w->file_bytes, (size_t)1);
}

void swl_csv_parts_close(swl_csv_parts *p) {
    swl_text_window_close(&p->window);
    swl_arena_free(&p->arena);
}
