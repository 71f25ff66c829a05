/* Pixel tables as text: our own column names, those of SNAP's pixel extractions, and those of DIMITRI's site means. */
#pragma once
#include "csv_parts.h"
#include "table.h"

/* `text` lives in the table's arena. The caller destroys *pixels, also after a failure. */
swl_status swl_pixel_csv_read(const char *path, swl_csv *text, swl_table **pixels, swl_error *error);
/* The same in parts, of which the last has no rows. A table with several views of a pixel comes in one. */
swl_status swl_pixel_csv_open(const char *path, swl_csv_parts *parts, swl_error *error);
swl_status swl_pixel_csv_next(swl_csv_parts *parts, swl_csv *text, swl_table **pixels, swl_error *error);
/* The input's columns, then the results, and last "assumptions", which a row leaves empty. */
void swl_pixel_csv_write_header(const swl_csv *text, const swl_table *results, FILE *stream);
void swl_pixel_csv_write_row(const swl_csv *text, const swl_table *results, size_t row, FILE *stream);
