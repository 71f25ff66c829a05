/* Delimited text tables: comma, semicolon or tab; UTF-8 or UTF-16; quoted cells; '#' comment lines. */
#pragma once
#include "arena.h"
#include "status.h"

#include <stdio.h>

typedef struct swl_csv {
    const char *path;
    size_t rows, columns;
    char **names;
    char **cells;       /* [row][column] */
    size_t *lines;      /* of each row in the file, from 1 */
    bool decimal_comma; /* allowed where the comma is not the delimiter */
    uint32_t checksum;
} swl_csv;

#define SWL_NO_COLUMN ((size_t)-1)

swl_status swl_csv_read(swl_arena *arena, const char *path, swl_csv *table, swl_error *error);
/* Names match in any letter case. */
size_t swl_csv_find(const swl_csv *table, const char *name);
const char *swl_csv_text(const swl_csv *table, size_t row, size_t column);
/* An empty cell gives NaN; text that is no number is an error naming line and column. */
swl_status swl_csv_number(const swl_csv *table, size_t row, size_t column, double *value, swl_error *error);
/* A column that must exist and hold a finite number in every row. */
swl_status swl_csv_numbers(swl_arena *arena, const swl_csv *table, const char *name, double **values, swl_error *error);
/* Writes one cell of a comma-separated file, quoted if it needs to be. */
void swl_csv_write_cell(FILE *stream, const char *text);
