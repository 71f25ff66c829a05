/* An array of a Zarr store as a raster. */
#pragma once
#include "raster.h"
#include "stored.h"

#include <stdatomic.h>

/* `component` picks from the first of three dimensions. *has_gaps is set once a chunk is found absent. */
swl_status swl_zarr_raster(swl_archive *archive, const char *folder, int component, atomic_bool *has_gaps,
                           swl_raster **raster, swl_error *error);
