/* A sink that keeps results in memory. */
#pragma once
#include "run.h"

/* Keeps the first `pixels` of the window in a table, with a column for each result that is shown. The caller destroys
 * *results, also after a failure. */
swl_status swl_run_to_table(swl_plan *plan, swl_device device, size_t pixels, swl_table **results, swl_report *report,
                            swl_error *error);
