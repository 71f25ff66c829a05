/* Where a swath lies. Both functions read it through a reader of their own. */
#pragma once
#include "options.h"
#include "source.h"

/* The box around all its pixels. `is_set` is false if none has a position. */
swl_status swl_footprint_of(const swl_source *source, swl_box *footprint, swl_error *error);
/* That of the options, or the smallest with all pixels in their box or polygon. One that misses the swath is an error.
 */
swl_status swl_choose_window(swl_source *source, const swl_options *options, swl_region *window, swl_error *error);
swl_path swl_format_box(swl_box box);
