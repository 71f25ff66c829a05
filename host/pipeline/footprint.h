/* Where a swath lies. Both functions read it through a reader of their own. */
#pragma once
#include "options.h"
#include "source.h"

/* The box around all its pixels. `is_set` is false if none has a position. */
swl_status swl_footprint_of(const swl_source *source, swl_box *footprint, swl_error *error);
/* The smallest window with all pixels that lie in the box. A box that misses the swath is an error. */
swl_status swl_window_of_box(const swl_source *source, swl_box box, swl_region *window, swl_error *error);
swl_path swl_format_box(swl_box box);
