/* Builds SWL_GRID_ABSORPTION, line by line: the absorption above a reflector, as a curve in pressure. */
#pragma once
#include "a_band.h"
#include "grid.h"

/* The pressure, as a share of 1013.25 hPa, at which a band at its mean position and width has this absorption in
 * the standard atmosphere. */
double swl_absorption_grid_invert(const swl_grid *grid, int o2_band, double air_mass, double absorption);
