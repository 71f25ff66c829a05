/* Values over time: a panel for each variable, and a colour for each place. */
#pragma once
#include "files.h"

typedef struct swl_series {
    size_t variable_count, place_count, time_count;
    const char *const *titles, *const *place_names;
    const double *unix_s;           /* [time][place] */
    const double *values, *spreads; /* [time][place][variable]; NaN for none */
} swl_series;

swl_status swl_series_plot(swl_arena *arena, const swl_series *series, const swl_pending_file *file, swl_error *error);
