#pragma once
#include "options.h"
#include "report.h"

/* Plans and runs a table of pixels. *results is NULL after a failure. */
swl_status swl_run_pixels(const swl_table *pixels, const swl_options *options, swl_table **results, swl_report *report,
                          swl_error *error);
/* Likewise, but does not note the defaults, which are counted over all parts. */
swl_status swl_run_part(const swl_table *pixels, const swl_options *options, swl_table **results, swl_report *report,
                        swl_error *error);
