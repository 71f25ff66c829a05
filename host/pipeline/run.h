/* Takes a plan's tiles through reader, back end and sink. Each worker does all three for a tile of its own. */
#pragma once
#include "plan.h"
#include "report.h"

typedef struct swl_finished_tile {
    swl_region strip;
    const void *results;
    swl_positions positions; /* NULL pointers for a table */
    size_t worker;
} swl_finished_tile;

typedef struct swl_sink {
    /* Called once the back end is chosen, before any tile. */
    swl_status (*begin)(void *context, const char *device, size_t workers, swl_error *error);
    /* Called from several threads at once, in no fixed order. */
    swl_status (*take)(void *context, const swl_finished_tile *tile, swl_error *error);
    void *context;
} swl_sink;

swl_status swl_run(swl_plan *plan, const swl_sink *sink, swl_report *report, swl_error *error);
/* Keeps the first `pixels` of the window in a table, with a column for each result that is shown. The caller destroys
 * *results, also after a failure. */
swl_status swl_run_to_table(swl_plan *plan, size_t pixels, swl_table **results, swl_report *report, swl_error *error);
/* Plans and runs a table of pixels. *results is NULL after a failure. */
swl_status swl_run_pixels(const swl_table *pixels, const swl_options *options, swl_table **results, swl_report *report,
                          swl_error *error);
