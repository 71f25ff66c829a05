/* The swath of a sensor that sees each pixel from several directions, and comes with masks of cloud and land. */
#pragma once
#include "container.h"
#include "source.h"

/* Takes over the container, also on failure. */
swl_status swl_view_swath_over(const char *path, swl_container *container, const swl_sensor *sensor,
                               swl_source **source, swl_error *error);
