/* Completes a column's temperatures from whatever is known of them. */
#pragma once
#include "tile.h"

/* NaN, or an absurd value, is unknown. */
typedef struct swl_known_temperatures {
    const double *level_kelvin; /* SWL_LEVELS of them, or NULL */
    double sea_level_kelvin, latitude_deg, northern_summer;
} swl_known_temperatures;

/* From 0 in late January to 1 in late July. */
double swl_northern_summer(double unix_s);
void swl_set_temperatures(const swl_known_temperatures *known, double fields[SWL_TIE_FIELDS]);
