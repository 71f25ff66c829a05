/* A table of any length, read a part at a time. It takes all that swl_csv_read_titled does. */
#pragma once
#include "csv_scanning.h"
#include "text_window.h"

typedef struct swl_csv_parts {
    swl_csv header; /* has no rows */
    swl_arena arena;
    swl_text_window window;
    swl_csv_scanner scanner;
    size_t window_bytes;
} swl_csv_parts;

/* `parts` must stay where it is, and is closed also after a failure. */
swl_status swl_csv_parts_open(const char *path, const char *keys, size_t window_bytes, swl_csv_parts *parts,
                              swl_error *error);
/* Up to `most_rows`; all that are left for SIZE_MAX. A part has no rows only at the end. */
swl_status swl_csv_parts_next(swl_csv_parts *parts, swl_arena *arena, size_t most_rows, swl_csv *part,
                              swl_error *error);
/* Roughly; 1 when no text is left. */
double swl_csv_parts_share_read(const swl_csv_parts *parts);
/* Harmless on a zeroed one. */
void swl_csv_parts_close(swl_csv_parts *parts);
