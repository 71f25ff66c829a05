/* The first pass over a swath, which runs ahead of the tiles. Each block of rows is judged once for each store, on
 * whichever of its workers first needs it. Cells are fixed in the swath and reach beyond the window, so nothing depends
 * on tiles or windows. */
#pragma once
#include "plan.h"

typedef struct swl_survey swl_survey;

/* The caller closes *survey, also after a failure. */
swl_status swl_survey_open(swl_plan *plan, swl_backend *backend, swl_survey **survey, swl_error *error);
/* Surveys all that a strip needs. It uses the worker's tile, so it comes before the strip is read. Different workers
 * may call it at once. */
swl_status swl_survey_reach(swl_survey *survey, size_t worker, swl_region strip, swl_error *error);
/* Accepts NULL. */
void swl_survey_close(swl_survey *survey);
