/* Pixel tables as text: our own column names, those of SNAP's pixel extractions, and those of DIMITRI's site means. */
#pragma once
#include "csv.h"
#include "table.h"

/* `text` lives in the table's arena. The caller destroys *pixels, also after a failure. */
swl_status swl_pixel_csv_read(const char *path, swl_csv *text, swl_table **pixels, swl_error *error);
/* The input's columns, then the results. */
void swl_pixel_csv_write(const swl_csv *text, const swl_table *results, FILE *stream);
