/* Combines the views that a multi-angle sensor has of one pixel: those outside the glint, or all if there are none.
 * Heights are weighted by their inverse variances. */
#pragma once
#include "plan.h"
#include "table.h"

/* Fills in the mean, spread and count of each row of `results`, over the rows with its `pixel`. A row with none stands
 * alone. */
swl_status swl_combine_table_views(swl_arena *arena, const double *pixel, swl_table *results, swl_error *error);
/* From a back end's results for the views of a strip to those of its pixels. */
void swl_combine_tile_views(const swl_plan *plan, const swl_tile_views *views, const void *view_results, size_t pixels,
                            void *results);
