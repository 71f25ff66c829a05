/* Named columns of numbers in memory. */
#pragma once
#include "arena.h"
#include "notes.h"

enum { SWL_MOST_TABLE_COLUMNS = 1024 };

typedef struct swl_column {
    const char *name, *label; /* the label is its name in the file that it came from */
    double *values;
} swl_column;

struct swl_table {
    swl_arena arena;
    size_t rows, count;
    swl_column columns[SWL_MOST_TABLE_COLUMNS];
    /* For messages. `lines` may be NULL. */
    const char *origin;
    const size_t *lines;
    swl_notes notes; /* from reading it, or from the run that made it */
};

/* NULL if there is none. */
const swl_column *swl_table_find(const swl_table *table, const char *name);
/* The column of that name, which starts as NaN if it is new. NULL if there is no room. */
swl_column *swl_table_column(swl_table *table, const char *name);
