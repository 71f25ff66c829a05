/* The rows of a tie grid that one strip needs, and bilinear interpolation in them. A per-pixel raster is a grid of
 * step 1. */
#pragma once
#include "raster.h"

typedef struct swl_tie_position {
    int cell;
    double weight; /* of the next sample; beyond 0 to 1 outside the grid */
} swl_tie_position;

swl_tie_position swl_tie_locate(swl_sampling sampling, int samples, double pixel);

typedef struct swl_tie_patch {
    const swl_raster *grid;
    int first_row;
    size_t count;
    double *values; /* NULL for a grid that the product lacks, which then reads as NaN */
} swl_tie_patch;

swl_status swl_tie_patch_read(swl_arena *arena, swl_raster *grid, swl_region strip, swl_tie_patch *patch,
                              swl_error *error);
/* Three patches (east, north, up) from two of the same geometry. */
swl_status swl_tie_patch_directions(swl_arena *arena, const swl_tie_patch *zenith_deg, const swl_tie_patch *azimuth_deg,
                                    swl_tie_patch directions[3], swl_error *error);
double swl_tie_patch_at(const swl_tie_patch *patch, double column, int row);
/* The same at `count` places along a row, into values that are `stride` apart. */
void swl_tie_patch_line(const swl_tie_patch *patch, swl_sampling places, int count, int row, double *values,
                        size_t stride);
