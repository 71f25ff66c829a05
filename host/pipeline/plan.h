/* Decides what a run makes, and loads everything that it needs before any pixel is touched. */
#pragma once
#include "albedo_map.h"
#include "backend.h"
#include "cloud_types.h"
#include "net_set.h"
#include "options.h"
#include "product_kind.h"
#include "source.h"

typedef struct swl_plan {
    swl_arena arena;
    const swl_options *options;
    swl_source *source;
    swl_region window, surroundings; /* the latter is all that is read */
    unsigned products;
    /* What a sink gets: strips of this shape, with these results. */
    swl_tile_shape strip;
    swl_result_list results;
    swl_result_list view_results; /* what the back end makes instead, where views are still to be combined */
    swl_grid grids[SWL_GRIDS];
    swl_provisions provisions;
    swl_cloud_types cloud_types;
    swl_quantity cloud_type; /* with their names */
    swl_albedo_map *albedo_map;
    swl_net_set nets;
    swl_path calibration;
    swl_slot slots[SWL_RESULT_IDS];
    swl_job job;
} swl_plan;

/* Takes over the source, also on failure. A table gets all diagnostics, and unpacked. */
swl_status swl_plan_create(swl_source *source, const swl_options *options, swl_plan **plan, swl_error *error);
/* Chooses the size and form of tiles. A new plan has those for a CPU. */
void swl_plan_tiles(swl_plan *plan, bool for_gpu);
/* Sets the rows of a strip, and sizes the tiles for them. */
void swl_plan_strips(swl_plan *plan, int rows);
/* What must be surveyed for a strip, in whole rows of cells. */
swl_region swl_surveyed_around(const swl_source *source, swl_region strip);
/* "name checksum" of each table, with semicolons between. */
swl_path swl_plan_tables(const swl_plan *plan);
/* Accepts NULL. */
void swl_plan_destroy(swl_plan *plan);
