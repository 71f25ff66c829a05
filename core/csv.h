/* Delimited text tables: comma, semicolon or tab; UTF-8, UTF-16 or Windows-1252; quoted cells; '#' comment lines. */
#pragma once
#include "arena.h"
#include "notes.h"
#include "units.h"

#include <stdio.h>

typedef struct swl_csv {
    const char *path;
    size_t rows, columns;
    char **names;
    const char **bare_names; /* without a unit in brackets, and with '_' for a blank */
    const char **units;      /* from those brackets, or from a row of units; empty where none is stated */
    const char *titles;      /* the lines above the header */
    swl_notes *notes;
    char **cells;       /* [row][column] */
    size_t *lines;      /* of each row in the file, from 1 */
    bool decimal_comma; /* allowed where the comma is not the delimiter */
    uint32_t checksum;
} swl_csv;

#define SWL_NO_COLUMN ((size_t)-1)

swl_status swl_csv_read(swl_arena *arena, const char *path, swl_csv *table, swl_error *error);
/* The header is the first line with a cell that starts with one of `keys`, which have '|' between them. Titles above it
 * are passed over. */
swl_status swl_csv_read_titled(swl_arena *arena, const char *path, const char *keys, swl_csv *table, swl_error *error);
/* The same in two steps, for text that must be recast in between. */
swl_status swl_csv_load(swl_arena *arena, const char *path, swl_csv *table, char **text, swl_error *error);
swl_status swl_csv_parse(swl_arena *arena, char *text, const char *keys, swl_csv *table, swl_error *error);
/* From a column's stated unit. One that cannot be converted is an error. */
swl_status swl_csv_conversion(const swl_csv *table, size_t column, const char *wanted, swl_conversion *conversion,
                              swl_error *error);
/* Names match in any letter case. */
size_t swl_csv_find(const swl_csv *table, const char *name);
/* Likewise, but a name that appears twice is an error. */
swl_status swl_csv_find_once(const swl_csv *table, const char *name, size_t *column, swl_error *error);
const char *swl_csv_text(const swl_csv *table, size_t row, size_t column);
/* An empty cell gives NaN; text that is no number is an error naming line and column. */
swl_status swl_csv_number(const swl_csv *table, size_t row, size_t column, double *value, swl_error *error);
/* A column that must exist and hold a finite number in every row. */
swl_status swl_csv_numbers(swl_arena *arena, const swl_csv *table, const char *name, double **values, swl_error *error);
/* Writes one cell of a comma-separated file, quoted if it needs to be. Text that a spreadsheet would run as a formula
 * gets an apostrophe before it. */
void swl_csv_write_cell(FILE *stream, const char *text);
/* Likewise for a cell that was read, with a point for any decimal comma. */
void swl_csv_copy_cell(FILE *stream, const swl_csv *table, size_t row, size_t column);
/* All of them in one cell, with '|' between. */
void swl_csv_write_notes(FILE *stream, const swl_notes *notes);
