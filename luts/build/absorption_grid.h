/* Builds SWL_GRID_ABSORPTION, line by line: the absorption above a reflector, as a curve in pressure. */
#pragma once
#include "a_band.h"
#include "grid.h"

/* `largest_error_hpa` is that of the fitted curves, between 200 and 1100 hPa. */
swl_status swl_absorption_grid_build(const swl_a_band *a_band, const swl_a_band_instrument *view, swl_grid *grid,
                                     double *largest_error_hpa, swl_error *error);
/* The pressure, as a share of 1013.25 hPa, at which a band at its mean position and width has this absorption in
 * the standard atmosphere. */
double swl_absorption_grid_invert(const swl_grid *grid, int o2_band, double air_mass, double absorption);
