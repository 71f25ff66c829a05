/* The first pass over a swath, which runs ahead of the tiles. Each block of rows is judged once, on the back end of
 * whichever worker first needs it, and kept until no tile does. Blocks are fixed in the swath and reach beyond the
 * window, so nothing depends on tiles or windows. */
#pragma once
#include "albedo_survey.h"
#include "plan.h"

typedef struct swl_survey swl_survey;

/* The caller closes *survey, also after a failure. */
swl_status swl_survey_open(swl_plan *plan, swl_backend *backend, swl_survey **survey, swl_error *error);
/* Surveys all that a strip needs. It uses the worker's tile, so it comes before the strip is read. Different workers
 * may call it at once, like the next. */
swl_status swl_survey_reach(swl_survey *survey, size_t worker, swl_region strip, swl_error *error);
/* Gives a tile that has been read its surveyed planes, with their shadows, and its albedo. */
swl_status swl_survey_fill(const swl_survey *survey, swl_region strip, const swl_tile *tile, swl_error *error);
/* A promise that no strip before this row is filled again. */
void swl_survey_release(swl_survey *survey, int row);
/* Accepts NULL. */
void swl_survey_close(swl_survey *survey);
