/* Finds the pixels on which the shadows of surveyed clouds fall. The survey has the way there in metres. */
#pragma once
#include "albedo_survey.h"
#include "source.h"

/* In pixels; a shadow that falls further away is not found. */
enum { SWL_SHADOW_REACH = 104 };

/* From a cloud to its shadow. */
typedef struct swl_shadow_step {
    int8_t columns, rows;
} swl_shadow_step;

typedef struct swl_shadows {
    swl_region region;       /* of the clouds: one row of the survey's cells */
    swl_shadow_step *steps;  /* [row][column]; zeros where there is no cloud */
    int first_row, last_row; /* that they reach */
} swl_shadows;

/* `east` and `north` are the survey's planes for shadows->region. */
swl_status swl_shadows_aim(swl_source *source, const uint16_t *east, const uint16_t *north, swl_shadows *shadows,
                           swl_error *error);
/* Sets SWL_VERDICT_SHADOW in the verdicts of a strip. They have a border, which is left as it is. */
void swl_shadows_cast(const swl_shadows *shadows, swl_region strip, uint16_t *verdicts);
