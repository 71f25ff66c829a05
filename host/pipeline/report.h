#pragma once
#include "backend.h"

struct swl_report {
    int64_t pixels[SWL_CLASSES], converged;
    double seconds, tile_seconds; /* on the clock: in all, and from the first tile to the last */
    double waiting_seconds;       /* for its turn, which `seconds` leaves out */
    int threads;
    char device[sizeof((swl_backend *)0)->name];
    swl_stage_totals stages;
};

/* For a run in parts. `sum` starts zeroed. */
void swl_report_add(swl_report *sum, const swl_report *part);
/* Hands a copy to the caller if the run succeeded and they asked for one; NULL if there is no memory for it. */
swl_status swl_report_deliver(swl_report report, double start_seconds, swl_status status, swl_report **destination);
