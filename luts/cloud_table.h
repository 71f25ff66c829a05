/* The files of the absorption, cloud and haze tables. Grids come with names and shapes, and no texels yet. */
#pragma once
#include "cloud_axes.h"
#include "grid.h"
#include "sensor.h"

/* These set their own elements of `grids`. */
swl_grid_file swl_absorption_file(const swl_instrument *instrument, swl_grid *grids);
swl_grid_file swl_cloud_file(const swl_instrument *instrument, swl_grid *grids);
swl_grid_file swl_haze_file(const swl_instrument *instrument, swl_grid *grids);
