/* How many rows of a pixel table lack each value that has a default. */
#pragma once
#include "table.h"

enum { SWL_DEFAULTED_COLUMNS = 6 };

typedef struct swl_default_counts {
    size_t rows, missing[SWL_DEFAULTED_COLUMNS];
    bool has_altitude;
} swl_default_counts;

/* Adds to `counts`, so that a table can come in parts. */
void swl_count_defaults(const swl_table *pixels, swl_default_counts *counts);
void swl_note_defaults(const swl_default_counts *counts, swl_notes *notes);
