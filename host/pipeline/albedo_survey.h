/* The albedo under cloud, from clear pixels nearby. Every eighth row is classified ahead of the tiles, on the CPU for
 * either back end. Its cells are fixed in the swath, so the result does not depend on tiles or windows. */
#pragma once
#include "plan.h"

/* A cell is this many pixels square, and feels clear pixels this many cells away. */
enum { SWL_SURVEY_CELL = 16, SWL_SURVEY_REACH = 8, SWL_SURVEY_BORDER = SWL_SURVEY_CELL * (SWL_SURVEY_REACH + 2) };

typedef struct swl_albedo_survey swl_albedo_survey;

/* The caller closes *survey, also after a failure. */
swl_status swl_albedo_survey_open(swl_plan *plan, size_t workers, swl_albedo_survey **survey, swl_error *error);
/* Sets the albedo planes of a tile that has been read. Different workers may call it at once. */
swl_status swl_albedo_survey_fill(swl_albedo_survey *survey, size_t worker, swl_region strip, const swl_tile *tile,
                                  swl_error *error);
/* A promise that no strip before this row is filled again. */
void swl_albedo_survey_release(swl_albedo_survey *survey, int row);
/* Accepts NULL. */
void swl_albedo_survey_close(swl_albedo_survey *survey);
