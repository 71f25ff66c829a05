/* Takes a plan's tiles through reader, back end and sink. Each worker does all three for a tile of its own. */
#pragma once
#include "plan.h"
#include "report.h"

typedef struct swl_finished_tile {
    swl_region strip;
    const void *results;           /* the plan's, in planes of its strips' capacity */
    const swl_chunk_place *chunks; /* unless NULL, `results` holds these instead, one for each that is not hidden */
    swl_positions positions;       /* NULL pointers for a table */
    size_t worker;
} swl_finished_tile;

typedef struct swl_sink {
    /* Called once the back end is chosen, before any tile. */
    swl_status (*begin)(void *context, const char *device, size_t workers, swl_error *error);
    /* Called from several threads at once, in no fixed order. */
    swl_status (*take)(void *context, const swl_finished_tile *tile, swl_error *error);
    void *context;
    bool takes_chunks; /* from a back end that can deflate */
} swl_sink;

typedef enum swl_device { SWL_ON_CPU, SWL_ON_GPU, SWL_ON_GPU_OR_CPU } swl_device;

/* Afterwards the source's notes are complete. */
swl_status swl_run(swl_plan *plan, swl_device device, const swl_sink *sink, swl_report *report, swl_error *error);
/* Only opens the back end, and closes it again. */
swl_status swl_try_device(swl_plan *plan, swl_device device, swl_error *error);
