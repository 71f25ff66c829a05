/* How far the aerosol's slope and thickness can be believed, and what is made of them where they cannot. Santer (2008)
 * has neither; all here is ours. */
#pragma once
#include "sea_surface.h"

#define SWL_LN_865_OVER_779 0.105039f
/* Of one band against the other, and of both: as shares of the air's reflectance, which is what they leave behind. */
#define SWL_SLOPE_GAIN_SIGMA 0.015f
#define SWL_LEVEL_GAIN_SIGMA 0.04f
/* Of the light from land and from the water, as shares of it: in their slope, and in their level. */
#define SWL_LAND_SLOPE_SIGMA 0.2f
#define SWL_WATER_SLOPE_SIGMA 0.15f
#define SWL_REMOVED_LIGHT_SIGMA 0.35f
/* The spread of the Angstrom exponent about the prior's. */
#define SWL_PRIOR_ANGSTROM_SIGMA 0.6f
/* Of the thickness, for a wrong model: where the slope has chosen it, and where the prior has. */
#define SWL_CHOSEN_MODEL_SIGMA 0.17f
#define SWL_PRIOR_MODEL_SIGMA 0.25f
/* The nets have seen little beyond this thickness at 865 nm, and are heard less from there on. */
#define SWL_NETS_MOST_AOT 0.5f
#define SWL_OUT_OF_RANGE_SIGMA_FACTOR 3.0f
/* A weight under this is none. */
#define SWL_LEAST_SLOPE_WEIGHT 0.05f

typedef struct swl_thickness {
    swl_real aot, sigma;
} swl_thickness;

/* The weight of the measured slope against the prior's, by their variances. It grows slowly with the aerosol's
 * reflectance, so that the change of model never outweighs the rise of the signal. */
SWL_PIXEL swl_real swl_slope_weight(const swl_pixels *px, const swl_sea_surface *sea, swl_real air, swl_real aerosol) {
    const swl_real signal = swl_max(aerosol, 0.0f), noise2 = 2.0f * px->scene->noise.continuum *
                                                             px->scene->noise.continuum * (air + signal) /
                                                             swl_work(px, SWL_COS_SUN);
    const swl_real variance =
        swl_square(SWL_SLOPE_GAIN_SIGMA * air) + noise2 + swl_square(SWL_LN_865_OVER_779 * 0.5f * sea->sigma) +
        swl_square(SWL_LAND_SLOPE_SIGMA * sea->land) + swl_square(SWL_WATER_SLOPE_SIGMA * sea->water[SWL_SHORT]);
    const swl_real prior = swl_square(SWL_PRIOR_ANGSTROM_SIGMA * SWL_LN_865_OVER_779 * signal);
    return swl_max(prior / (prior + variance) - SWL_LEAST_SLOPE_WEIGHT, 0.0f) *
           (1.0f / (1.0f - SWL_LEAST_SLOPE_WEIGHT));
}

/* Weighs the tables' thickness, which may be negative, with that of the nets, which use no wind. What is left at or
 * under 0 is bent to stay above it, as the mean of all that is possible would. */
SWL_PIXEL swl_thickness swl_best_thickness(const swl_pixels *px, const swl_sea_surface *sea, swl_real air, swl_real aot,
                                           swl_real aot_per_reflectance, swl_real slope_weight) {
    const swl_real of_light2 = swl_square(sea->sigma) + swl_square(SWL_LEVEL_GAIN_SIGMA * air) +
                               swl_square(SWL_REMOVED_LIGHT_SIGMA * (sea->land + sea->water[SWL_LONG]));
    const swl_real by_light = aot_per_reflectance * swl_sqrt(of_light2),
                   bent = 0.5f * (aot + swl_sqrt(aot * aot + by_light * by_light));
    const swl_mask heard = swl_nets_know_aerosol(px, sea);
    const swl_real of_nets = swl_select(heard, swl_stored(px, SWL_NET_AOT_865), bent);
    const swl_real by_model = swl_blend(swl_all(SWL_PRIOR_MODEL_SIGMA), swl_all(SWL_CHOSEN_MODEL_SIGMA), slope_weight),
                   variance = by_light * by_light + swl_square(by_model * swl_min(bent, 2.0f * of_nets));
    const swl_real thick = swl_square(swl_max(aot - 2.0f * by_light, 0.0f) * (1.0f / SWL_NETS_MOST_AOT));
    const swl_real nets_sigma =
        swl_stored(px, SWL_NET_AOT_865_UNCERTAINTY) * (1.0f + thick * thick) *
        swl_select(swl_has_any(px, SWL_WATER_FLAGS, SWL_WATER_OUT_OF_RANGE), SWL_OUT_OF_RANGE_SIGMA_FACTOR, 1.0f);
    const swl_real share = swl_select(heard, variance / (variance + nets_sigma * nets_sigma), 0.0f);
    /* A wrong model misleads the tables and the nets alike, so their mean is no surer of it. */
    const swl_real mean = swl_blend(bent, of_nets, share);
    const swl_thickness best = {mean, swl_sqrt((1.0f - share) * by_light * by_light + swl_square(by_model * mean))};
    return best;
}
