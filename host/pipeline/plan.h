/* Decides what a run makes, and loads everything that it needs before any pixel is touched. */
#pragma once
#include "backend.h"
#include "cloud_table.h"
#include "net_set.h"
#include "options.h"
#include "source.h"

typedef struct swl_plan {
    swl_arena arena;
    const swl_options *options;
    swl_source *source;
    swl_region window;
    unsigned products;
    swl_result_list results;
    swl_cloud_table clouds;
    swl_net_set nets;
    swl_path calibration;
    swl_slot slots[SWL_RESULT_IDS];
    swl_job job;
} swl_plan;

/* Takes over the source, also on failure. A table gets all diagnostics, and unpacked. */
swl_status swl_plan_create(swl_source *source, const swl_options *options, swl_plan **plan, swl_error *error);
/* Accepts NULL. */
void swl_plan_destroy(swl_plan *plan);
