/* The files of the aerosol and plume tables. Grids come with names and shapes, and no texels yet. */
#pragma once
#include "aerosol_axes.h"
#include "grid.h"
#include "sensor.h"

typedef struct swl_named_family {
    const char *name;
    swl_aerosol_family shape;
} swl_named_family;

enum { SWL_STANDARD_FAMILY, SWL_CONTINUOUS_FAMILY, SWL_FAMILIES };
extern const swl_named_family SWL_FAMILY[SWL_FAMILIES];

/* These set their own elements of `grids`. */
swl_grid_file swl_aerosol_file(int family, swl_grid grids[SWL_GRIDS]);
swl_grid_file swl_plume_file(const swl_instrument *instrument, swl_grid grids[SWL_GRIDS]);
