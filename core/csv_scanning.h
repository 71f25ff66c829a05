/* The steps of reading a table, which the whole reader and the one in parts share. They cut the text up in place. */
#pragma once
#include "csv.h"

/* Of what is held at once. */
#define SWL_CSV_LIMIT_BYTES ((size_t)2048 << 20)

typedef struct swl_csv_scanner {
    char *at;
    size_t line;
    char delimiter;
    bool open_quote, has_met_values;
    const char *keys, *header;
    swl_arena *header_arena;
} swl_csv_scanner;

swl_status swl_csv_start(swl_arena *arena, const char *path, const char *text, bool is_windows_1252, swl_csv *table,
                         swl_error *error);
swl_status swl_csv_scan_header(swl_arena *arena, char *text, const char *keys, swl_csv_scanner *scanner, swl_csv *table,
                               swl_error *error);
/* Where the text is not all there, `stop` is given, and the scanner stays before the first row that reaches it. */
swl_status swl_csv_scan_rows(swl_arena *arena, swl_csv_scanner *scanner, const char *stop, size_t most_rows,
                             swl_csv *table, swl_error *error);
