#pragma once
#include "source.h"

/* In any format. `sensor` may be NULL; if given, the product must agree with it. */
swl_status swl_swath_open(const char *path, const swl_sensor *sensor, swl_source **source, swl_error *error);
