/* One band in ENVI's format: a bare image beside a text header. */
#pragma once
#include "raster.h"
#include "stored.h"

/* `stem` is the path without .hdr or .img. The raster comes unscaled, with no fill, and refers to `name`. */
swl_status swl_envi_open(swl_archive *archive, const char *stem, const char *name, swl_raster **raster,
                         swl_error *error);
