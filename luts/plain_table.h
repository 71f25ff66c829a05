/* What the numbers of a table mean: each quantity as an array on named axes. */
#pragma once
#include "aerosol_table.h"

enum { SWL_MOST_PLAIN_AXES = 9, SWL_MOST_PLAIN_VARIABLES = 20 };

typedef struct swl_plain_axis {
    const char *name, *units, *long_name;
    int nodes;
    double (*at)(float node); /* NULL if the nodes have labels, or are numbered from `first` */
    const char *const *labels;
    int first;
} swl_plain_axis;

typedef struct swl_plain_variable {
    char name[64];
    const char *units, *long_name;
    const float *first;
    int rank;
    swl_plain_axis axes[SWL_MOST_PLAIN_AXES];
    size_t strides[SWL_MOST_PLAIN_AXES]; /* in floats */
} swl_plain_variable;

typedef struct swl_plain_table {
    swl_grid grids[SWL_GRIDS];
    swl_grid_file file;
    swl_plain_variable variables[SWL_MOST_PLAIN_VARIABLES];
    size_t count;
} swl_plain_table;

/* `name` is that of the file without .nc, such as "cloud_olci". The variables point into grids that are allocated but
 * not yet read. */
swl_status swl_plain_table_of(swl_arena *arena, const char *name, swl_plain_table *table, swl_error *error);
