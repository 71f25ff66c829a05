/* The chance that a pixel is cloud, and what it is otherwise. Each test sets a measured quantity against what clear sky
 * could give, within an error, and yields a chance. "And" is their product, and "or" the opposite.
 * docs/classification.md gives the reasons, and says which limits were set on which data. */
#pragma once
#include "appearance.h"

/* A spread is how far beyond a limit the odds have risen by a factor of e. Odds end here, so that products stay normal.
 */
#define SWL_MOST_LN_ODDS 12.0f

/* White reflectance beyond that of clear ground and of haze. */
#define SWL_LAND_WHITE 0.125f
#define SWL_LAND_WHITE_SPREAD 0.012f
#define SWL_SEA_WHITE 0.06f
#define SWL_SEA_WHITE_SPREAD 0.006f
/* Haze is brighter where sun and view are low: as the root of 1 / (cos cos), from this value of that root on. */
#define SWL_USUAL_ROOT_SLANT 1.4f
/* Blue that dark ground has, and that soil adds for each unit by which red exceeds it. */
#define SWL_DARK_GROUND_BLUE 0.03f
#define SWL_SOIL_BLUE_PER_REDNESS 0.8f
/* Fine haze is bluer than cloud, which is at most this much brighter in the blue than in the red. */
#define SWL_CLOUD_BLUE_PER_RED 1.1f
/* Each hPa of sure lift stands for this much white. */
#define SWL_WHITE_PER_HPA 5e-4f
/* Water has a colour of its own if it is redder than fine haze can make it, no bluer than white, or has the red edge of
 * skerries. */
#define SWL_SKERRY_RED_EDGE 0.002f
#define SWL_TURBID_RED_PER_INFRARED 1.5f
#define SWL_TURBID_RED 0.008f
#define SWL_CLEAR_SEA_BLUE_PER_RED 1.05f
/* On top of the most glint, for the error of Cox and Munk's slopes. */
#define SWL_GLINT_FACTOR 1.2f

/* Lift that haze cannot give over land, or over glint. Cloud that high is also at least this white. */
#define SWL_HIGH_LIFT_HPA 90.0f
#define SWL_HIGH_LIFT_OVER_GLINT_HPA 120.0f
#define SWL_HIGH_CLOUD_WHITE 0.05f
/* A plume lies this high, and is no brighter than this at 865 nm. Dust is yellow, and smoke blue. */
#define SWL_PLUME_LIFT_HPA 60.0f
#define SWL_PLUME_MOST_REFLECTANCE 0.45f
#define SWL_DUST_BLUE_PER_RED 0.8f
#define SWL_SMOKE_INFRARED_PER_RED 0.84f

/* A thickness of about 0.3, above about 2.5 km. */
#define SWL_THICK_PLUME_REFLECTANCE 0.025f
#define SWL_HIGH_PLUME_LIFT_HPA 250.0f
/* Of haze that is brighter than this at 765 nm, this share may pass for cirrus. Of a plume it is that of a layer at 5
 * km. */
#define SWL_HIGH_PLUME_SHARE 0.5f
#define SWL_CIRRUS_MOST_BACKGROUND 0.02f
#define SWL_HIGH_HAZE_SHARE 0.3f

/* The finest snow absorbs exp(SWL_LN_FINEST_SNOW + this times the vapour), since grains grow in mild air; cloud absorbs
 * less. The log-odds of cloud change by the next two for each unit of ln(absorption) and each hPa of lift. These four
 * were fitted to stations on Greenland. */
#define SWL_LN_FINEST_SNOW (-2.75f)
#define SWL_LN_FINEST_SNOW_PER_VAPOUR 10.0f
#define SWL_SNOW_ODDS_PER_LN_ABSORPTION 6.8f
#define SWL_SNOW_ODDS_PER_HPA 0.014f
/* The range of that fit, and its middle, for where vapour is not known. */
#define SWL_MOST_SNOW_VAPOUR 0.17f
#define SWL_USUAL_SNOW_VAPOUR 0.1f
/* What 885 nm implies of absorption may be too low by this, from the calibration between the bands. */
#define SWL_IMPLIED_ABSORPTION_ALLOWANCE 0.03f
/* Whole snow is this bright in the blue and at 865 nm. Where there is less, vegetation dilutes its absorption. */
#define SWL_SNOW_BLUE 0.9f
#define SWL_SNOW_NEAR_INFRARED 0.7f
/* Snow on sunlit peaks saturates the bands that would tell it from cloud. */
#define SWL_SATURATED_SNOW_M 1500.0f
/* Snow is white, and lies in air no warmer and moister than this. Sea ice needs it colder. */
#define SWL_SNOW_BLUE_PER_RED 0.86f
#define SWL_SNOW_MOST_KELVIN 293.0f
#define SWL_SEA_ICE_MOST_KELVIN 281.0f
#define SWL_SNOW_MOST_VAPOUR 0.25f
#define SWL_SEA_ICE_LEAST_BLUE 0.18f

/* Salt is a little yellow, has no red edge, and lies on the ground. */
#define SWL_SALT_BLUE_PER_RED 0.925f
#define SWL_SALT_RED_PER_INFRARED 0.93f
#define SWL_GROUND_LIFT_HPA 40.0f

/* Ground that the land mask misses is brighter than this at 865 nm, and there brighter than in the blue. */
#define SWL_SHORE_LEAST_INFRARED 0.06f
#define SWL_SHORE_BLUE_PER_INFRARED 0.85f
/* No land is this dark at 865 nm, and no darker in the red. MERIS has no flag for lakes. */
#define SWL_LAKE_MOST_INFRARED 0.05f
#define SWL_LAKE_RED_EDGE 0.005f
/* Algae at the surface are green and have a red edge, as land has, but the water around them absorbs. */
#define SWL_ALGAE_RED_EDGE 0.01f
#define SWL_ALGAE_ABSORPTION 0.1f
#define SWL_ALGAE_IMPLIED_ABSORPTION 0.3f
#define SWL_ALGAE_GREEN_PER_RED 1.1f

/* The spreads of ratios between bands, of reflectances of ground, and of vapour. */
#define SWL_RATIO_SPREAD 0.012f
#define SWL_REFLECTANCE_SPREAD 0.005f
#define SWL_VAPOUR_SPREAD 0.012f
/* The logistic function that is nearest to a normal error has this spread for each standard deviation. */
#define SWL_SPREAD_PER_SIGMA 0.59f

typedef struct swl_verdict {
    swl_real probability;
    swl_int clear_class;
    swl_mask floating_algae, high_plume, coloured;
    swl_real white;  /* the reflectance that cloud could account for, with any glint */
    swl_real veil;   /* the same over water, as a measure of contrast; NaN elsewhere */
    swl_real cirrus; /* as in swl_height_signs, less what a plume accounts for */
} swl_verdict;

/* That a quantity is above a limit; 0 if it is not known. */
SWL_PIXEL swl_real swl_chance_of(swl_real excess, swl_real spread) {
    return swl_select(swl_is_finite(excess),
                      1.0f / (1.0f + swl_exp(swl_clamp(-excess / spread, -SWL_MOST_LN_ODDS, SWL_MOST_LN_ODDS))), 0.0f);
}
#define swl_chance_above(value, limit, spread) swl_chance_of((value) - (limit), swl_all(spread))
#define swl_chance_below(value, limit, spread) swl_chance_of((limit) - (value), swl_all(spread))

SWL_PIXEL swl_real swl_either(swl_real a, swl_real b) {
    return a + b - a * b;
}

/* The lift less one standard deviation, or 0. */
SWL_PIXEL swl_real swl_sure_lift_hpa(const swl_height_signs *signs) {
    return swl_max(signs->lift_hpa - signs->lift_sigma_hpa, 0.0f);
}

SWL_PIXEL swl_real swl_chance_higher(const swl_height_signs *signs, float lift_hpa) {
    return swl_chance_above(signs->lift_hpa, lift_hpa + 2.0f * signs->lift_sigma_hpa,
                            SWL_SPREAD_PER_SIGMA * signs->lift_sigma_hpa);
}

SWL_PIXEL swl_real swl_haze_factor(const swl_pixels *px) {
    return swl_max((1.0f / SWL_USUAL_ROOT_SLANT) / swl_sqrt(swl_work(px, SWL_COS_SUN) * swl_work(px, SWL_COS_VIEW)),
                   1.0f);
}

/* That something bright is snow or ice, and not cloud. */
SWL_LARGE swl_real swl_chance_of_snow(const swl_pixels *px, const swl_appearance *seen, const swl_height_signs *signs,
                                      swl_real most_kelvin) {
    const swl_real vapour = swl_select(swl_is_finite(seen->vapour), swl_clamp(seen->vapour, 0.0f, SWL_MOST_SNOW_VAPOUR),
                                       SWL_USUAL_SNOW_VAPOUR);
    const swl_real snow_share = swl_clamp(seen->blue * (SWL_SNOW_NEAR_INFRARED / SWL_SNOW_BLUE) / seen->near_infrared,
                                          0.5f, 1.0f),
                   patchy = swl_select(seen->near_infrared > 0.9f * seen->red, snow_share, 1.0f);
    const swl_real absorption =
        seen->absorption + swl_select(seen->absorption_is_direct, 0.0f, SWL_IMPLIED_ABSORPTION_ALLOWANCE);
    const swl_real coarser =
        swl_ln(swl_max(absorption, 0.01f) / patchy) - SWL_LN_FINEST_SNOW - SWL_LN_FINEST_SNOW_PER_VAPOUR * vapour;
    const swl_real by_grains = swl_select(swl_is_finite(absorption), SWL_SNOW_ODDS_PER_LN_ABSORPTION * coarser,
                                          swl_select(swl_work(px, SWL_SURFACE_M) > SWL_SATURATED_SNOW_M, 2.0f, -2.0f));
    const swl_real lift_hpa =
        swl_select(swl_is_finite(signs->lift_hpa), signs->lift_hpa, 0.0f) *
        swl_select(signs->lift_sigma_hpa > 50.0f, 2500.0f / swl_square(signs->lift_sigma_hpa), 1.0f);
    const swl_real kelvin =
                       swl_tie_value(px, SWL_TIE_SEA_LEVEL_KELVIN) - SWL_LAPSE_K_PER_M * swl_work(px, SWL_SURFACE_M),
                   sigma_kelvin = swl_tie_value(px, SWL_TIE_KELVIN_SIGMA);
    const swl_real mild =
        swl_either(swl_chance_above(kelvin, most_kelvin + 2.0f * sigma_kelvin, SWL_SPREAD_PER_SIGMA * sigma_kelvin),
                   swl_chance_above(seen->vapour, SWL_SNOW_MOST_VAPOUR, SWL_VAPOUR_SPREAD));
    return swl_chance_of(by_grains - SWL_SNOW_ODDS_PER_HPA * lift_hpa, swl_all(1.0f)) * (1.0f - mild) *
           swl_chance_above(seen->blue / seen->red, SWL_SNOW_BLUE_PER_RED, SWL_RATIO_SPREAD);
}

SWL_PIXEL swl_real swl_chance_of_salt(const swl_appearance *seen, const swl_height_signs *signs) {
    return swl_chance_below(seen->blue / seen->red, SWL_SALT_BLUE_PER_RED, SWL_RATIO_SPREAD) *
           swl_chance_above(seen->red / seen->near_infrared, SWL_SALT_RED_PER_INFRARED, SWL_RATIO_SPREAD) *
           (1.0f - swl_chance_above(signs->lift_hpa, SWL_GROUND_LIFT_HPA + signs->lift_sigma_hpa,
                                    SWL_SPREAD_PER_SIGMA * signs->lift_sigma_hpa));
}

SWL_PIXEL swl_real swl_chance_of_plume(const swl_appearance *seen, const swl_height_signs *signs) {
    const swl_real dust = swl_chance_below(seen->blue / seen->red, SWL_DUST_BLUE_PER_RED, SWL_RATIO_SPREAD) *
                          swl_chance_above(seen->red / seen->near_infrared, SWL_DUST_BLUE_PER_RED, SWL_RATIO_SPREAD),
                   smoke =
                       swl_chance_below(seen->near_infrared / seen->red, SWL_SMOKE_INFRARED_PER_RED, SWL_RATIO_SPREAD);
    return swl_either(dust, smoke) *
           swl_chance_below(seen->near_infrared, SWL_PLUME_MOST_REFLECTANCE, SWL_REFLECTANCE_SPREAD) *
           swl_chance_above(signs->lift_hpa, SWL_PLUME_LIFT_HPA, SWL_SPREAD_PER_SIGMA * SWL_LIFT_SIGMA_HPA);
}

SWL_LARGE void swl_judge_land(const swl_pixels *px, const swl_appearance *seen, const swl_height_signs *signs,
                              swl_real snow, swl_verdict *verdict) {
    const swl_real white = swl_min(seen->blue, SWL_CLOUD_BLUE_PER_RED * seen->red) - SWL_DARK_GROUND_BLUE -
                           SWL_SOIL_BLUE_PER_REDNESS * swl_max(seen->red - seen->blue, 0.0f),
                   haze = swl_haze_factor(px);
    const swl_real bright =
        swl_chance_above(white + SWL_WHITE_PER_HPA * swl_min(swl_sure_lift_hpa(signs), SWL_HIGH_LIFT_HPA),
                         SWL_LAND_WHITE * haze, SWL_LAND_WHITE_SPREAD * haze);
    const swl_real high = swl_chance_higher(signs, SWL_HIGH_LIFT_HPA) *
                          swl_chance_above(swl_min(seen->blue, seen->near_infrared),
                                           SWL_DARK_GROUND_BLUE + SWL_HIGH_CLOUD_WHITE, SWL_REFLECTANCE_SPREAD);
    const swl_real salt = swl_chance_of_salt(seen, signs), on_ground = swl_either(snow, salt);
    verdict->probability = swl_either(bright * (1.0f - on_ground), high);
    verdict->clear_class = swl_select_int((bright > 0.5f) & (snow > salt), (int)SWL_CLASS_SNOW, (int)SWL_CLASS_LAND);
    verdict->white = white;
}

SWL_LARGE void swl_judge_water(const swl_pixels *px, const swl_appearance *seen, const swl_height_signs *signs,
                               swl_real snow, swl_real plume, swl_verdict *verdict) {
    /* Turbid water is brighter in the red than at 865 nm, and algae than at 1020 nm. */
    const swl_real infrared = swl_min(seen->far_infrared * SWL_CLOUD_BLUE_PER_RED, seen->near_infrared),
                   visible = swl_min(seen->blue, seen->red) * SWL_CLOUD_BLUE_PER_RED -
                             SWL_SOIL_BLUE_PER_REDNESS * swl_max(seen->red - seen->blue, 0.0f);
    const swl_real white = swl_min(visible, swl_min(infrared, 2.0f * seen->near_infrared - seen->red)),
                   haze = swl_haze_factor(px);
    const swl_real spread = SWL_SEA_WHITE_SPREAD * haze + 0.1f * seen->glint;
    const swl_real bright = swl_chance_above(white, SWL_SEA_WHITE * haze + SWL_GLINT_FACTOR * seen->glint, spread),
                   high = swl_chance_higher(signs, SWL_HIGH_LIFT_OVER_GLINT_HPA) *
                          swl_chance_above(white, SWL_SEA_WHITE * haze, SWL_SEA_WHITE_SPREAD * haze);
    const swl_real ice = snow * swl_chance_above(seen->blue, SWL_SEA_ICE_LEAST_BLUE + SWL_GLINT_FACTOR * seen->glint,
                                                 SWL_LAND_WHITE_SPREAD);
    verdict->probability = swl_either(bright, high) * (1.0f - ice) * (1.0f - plume);
    verdict->clear_class = swl_select_int(ice > 0.5f, (int)SWL_CLASS_SNOW, (int)SWL_CLASS_WATER);
    verdict->white = white;
    verdict->veil = swl_min(infrared, SWL_CLOUD_BLUE_PER_RED * seen->red);
    verdict->coloured = (seen->red > SWL_TURBID_RED_PER_INFRARED * seen->near_infrared + SWL_TURBID_RED) |
                        (seen->blue < SWL_CLEAR_SEA_BLUE_PER_RED * seen->red) |
                        (seen->near_infrared > seen->red + SWL_SKERRY_RED_EDGE);
}

/* The mask says which test applies, but for lakes and shores that it misses. */
SWL_PIXEL void swl_judge(const swl_pixels *px, swl_mask masked_water, const swl_appearance *seen,
                         const swl_height_signs *signs, swl_verdict *verdict) {
    const swl_mask lake =
        (seen->near_infrared < SWL_LAKE_MOST_INFRARED) & (seen->near_infrared < seen->red + SWL_LAKE_RED_EDGE);
    const swl_mask algae = masked_water & (seen->red_edge > seen->red + SWL_ALGAE_RED_EDGE) &
                           (seen->absorption > swl_select(seen->absorption_is_direct, SWL_ALGAE_ABSORPTION,
                                                          SWL_ALGAE_IMPLIED_ABSORPTION)) &
                           (seen->green > SWL_ALGAE_GREEN_PER_RED * seen->red) &
                           swl_not(swl_is_flagged(px, SWL_L1_TIDAL | SWL_L1_COASTLINE));
    const swl_mask bright = swl_min(seen->blue, seen->red) > 0.5f * SWL_LAND_WHITE;
    const swl_real plume = swl_any(masked_water & (seen->near_infrared > SWL_CIRRUS_MOST_BACKGROUND))
                               ? swl_select(masked_water & (seen->near_infrared > SWL_CIRRUS_MOST_BACKGROUND),
                                            swl_chance_of_plume(seen, signs), 0.0f)
                               : swl_all(0.0f);
    const swl_mask shore = (seen->near_infrared > SWL_SHORE_LEAST_INFRARED + SWL_GLINT_FACTOR * seen->glint) &
                           (seen->near_infrared > 0.75f * seen->red) &
                           (seen->blue < SWL_SHORE_BLUE_PER_INFRARED * seen->near_infrared) & (plume < 0.5f);
    const swl_mask as_land = (masked_water & shore) | swl_not(masked_water | lake);
    swl_real snow = swl_all(0.0f);
    if (swl_any(bright))
        snow = swl_select(bright,
                          swl_chance_of_snow(px, seen, signs,
                                             swl_select(masked_water, SWL_SEA_ICE_MOST_KELVIN, SWL_SNOW_MOST_KELVIN)),
                          0.0f);
    swl_verdict land, water;
    memset(&land, 0, sizeof land);
    water = land;
    if (swl_any(as_land))
        swl_judge_land(px, seen, signs, snow, &land);
    if (swl_any(swl_not(as_land)))
        swl_judge_water(px, seen, signs, snow, plume, &water);
    verdict->probability = swl_select(as_land, land.probability, water.probability);
    verdict->white = swl_select(as_land, land.white, water.white);
    verdict->coloured = water.coloured;
    verdict->veil = swl_select(as_land, SWL_NAN, water.veil);
    verdict->clear_class =
        swl_select_int(as_land, swl_select_int(algae, (int)SWL_CLASS_WATER, land.clear_class), water.clear_class);
    verdict->floating_algae = algae & (verdict->clear_class == (int)SWL_CLASS_WATER);
    verdict->high_plume = swl_not(as_land) & (signs->reflectance > SWL_THICK_PLUME_REFLECTANCE) &
                          (swl_sure_lift_hpa(signs) > SWL_HIGH_PLUME_LIFT_HPA);
    /* The brighter the haze, the less it may be assumed to lie low. */
    verdict->cirrus = signs->cirrus -
                      swl_max(swl_max(signs->reflectance - SWL_CIRRUS_MOST_BACKGROUND, 0.0f) * SWL_HIGH_HAZE_SHARE,
                              plume * SWL_HIGH_PLUME_SHARE * (signs->reflectance - 0.5f * SWL_CIRRUS_MOST_BACKGROUND));
}
