/* The albedo under cloud, from the clear pixels that the survey finds nearby. Its cells are fixed in the swath. */
#pragma once
#include "arena.h"
#include "raster.h"
#include "tile.h"

/* A cell is this many pixels square, and feels clear pixels this many cells away. */
enum { SWL_SURVEY_CELL = 16, SWL_SURVEY_REACH = 8, SWL_SURVEY_BORDER = SWL_SURVEY_CELL * (SWL_SURVEY_REACH + 2) };

/* Land and sea are surveyed apart, the sea for its ice. Snow on land has sums of its own. */
enum { SWL_ALBEDO_COVERS = 3, SWL_ALBEDO_MOMENTS = 3 };
typedef float swl_albedo_sums[SWL_ALBEDO_COVERS][SWL_ALBEDO_MOMENTS];

/* The cells along a row of the surroundings, with one more on each side. */
typedef struct swl_albedo_cells {
    int first, count;
} swl_albedo_cells;

swl_albedo_cells swl_albedo_cells_of(swl_region surroundings);
/* Adds one surveyed row to its cells' sums. */
void swl_albedo_add_row(swl_albedo_cells cells, swl_region row, const uint32_t *level1_flags, const uint16_t *verdicts,
                        const uint16_t *albedos, swl_albedo_sums *sums);
/* Gives each cell its neighbours' sums along the row too. `spread` starts as zeros. */
void swl_albedo_spread(swl_albedo_cells cells, const swl_albedo_sums *sums, swl_albedo_sums *spread);
/* The rows of cells that a strip needs. They may lie outside the swath. */
void swl_albedo_rows_needed(swl_region strip, int *first, int *last);
/* Sets the albedo planes of a tile that has been read, from the spread sums of the swath's `row_count` rows of cells.
 */
swl_status swl_albedo_fill(swl_albedo_cells cells, swl_albedo_sums *const *rows, int row_count, swl_region strip,
                           const swl_tile *tile, swl_error *error);
