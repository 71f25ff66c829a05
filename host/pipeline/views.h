/* Combines the views that a multi-angle sensor has of one pixel. */
#pragma once
#include "table.h"

/* Over the views outside the glint, or over all if there are none. Heights are weighted by their inverse variances. */
typedef struct swl_combined_views {
    double height_m, spread_m, uncertainty_m, aot_865, aot_550, angstrom, count;
    int flags;
} swl_combined_views;

/* Gives each row of `results` the combination of the rows with its `pixel`. A row with none stands alone. */
swl_status swl_combine_views(swl_arena *arena, const double *pixel, const swl_table *results,
                             swl_combined_views **combined, swl_error *error);
