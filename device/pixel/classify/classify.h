/* Sorts a pixel into cloud, water, land, or snow and ice. docs/classification.md gives the reasons for each test. */
#pragma once
#include "geometry.h"
#include "o2_band.h"

/* Rayleigh optical thickness at 1013.25 hPa. */
#define SWL_RAYLEIGH_BLUE 0.236f
#define SWL_RAYLEIGH_RED 0.0447f
#define SWL_RAYLEIGH_O2 0.0257f
#define SWL_RAYLEIGH_NEAR_INFRARED 0.0155f

/* Blue, red and near infrared have the air's own scattering roughly taken out. */
typedef struct swl_looks {
    swl_real blue, red, near_infrared, ice_slope;
} swl_looks;

/* Rules are tried in order, and the first that fits decides. */
typedef struct swl_verdict {
    swl_int pixel_class;
    swl_mask open;
} swl_verdict;

SWL_PIXEL void swl_rule(swl_verdict *verdict, swl_mask fits, int pixel_class) {
    verdict->pixel_class = swl_select_int(verdict->open & fits, pixel_class, verdict->pixel_class);
    verdict->open &= swl_not(fits);
}

/* `loss` is the inverse of the transmittance. */
SWL_PIXEL swl_real swl_rayleigh_reflectance(const swl_pixels *px, float standard_thickness, swl_real *loss) {
    const swl_real per_cosines = 1.0f / (swl_work(px, SWL_COS_SUN) * swl_work(px, SWL_COS_VIEW));
    const swl_real thickness = swl_work(px, SWL_SURFACE_HPA) * (standard_thickness / SWL_STANDARD_HPA_F);
    *loss = 1.0f + 0.5f * thickness * (swl_work(px, SWL_AIR_MASS) + 0.5f * thickness * per_cosines);
    /* Single scattering, with the loss on the way and the gain from higher orders in one factor. */
    return 0.1875f * thickness * (1.0f + swl_square(swl_work(px, SWL_COS_SCATTERING))) * per_cosines *
           (1.0f + 0.9f * thickness) / *loss;
}

SWL_PIXEL swl_real swl_under_air(const swl_pixels *px, int band, float standard_thickness) {
    swl_real loss;
    const swl_real air = swl_rayleigh_reflectance(px, standard_thickness, &loss);
    return (swl_reflectance(px, band) - air) * loss;
}

/* How far above the surface the light turned round, by the depth of the O2 band; NaN if that cannot be told. */
SWL_LARGE swl_real swl_lift_hpa(const swl_pixels *px) {
    if (!px->scene->has_o2_bands)
        return swl_all(SWL_NAN);
    swl_o2_signal signal;
    swl_o2_curves curves;
    swl_o2_curve warmed[SWL_MAX_O2_BANDS];
    const swl_mask measured = swl_o2_signal_of(px, 1, &signal);
    swl_o2_curves_of(px, 1, &curves);
    swl_o2_warm(&curves, swl_tie_value(px, (int)SWL_TIE_WARMING_KELVIN + SWL_LEVEL_500_HPA), warmed);
    const swl_real surface_hpa = swl_work(px, SWL_SURFACE_HPA);
    /* Light from the air itself turns round half way down, and would pass for a lift over dark ground. */
    swl_real loss, slope;
    const swl_real air = swl_min(swl_rayleigh_reflectance(px, SWL_RAYLEIGH_O2, &loss) / signal.continuum, 0.5f);
    const swl_real air_absorption = swl_o2_absorption(warmed, surface_hpa * (0.45f / SWL_STANDARD_HPA_F), &slope);
    const swl_real rest = (signal.transmittance[0] - air * swl_exp(-air_absorption)) / (1.0f - air);
    return swl_select(measured, surface_hpa - swl_apparent_hpa(warmed, swl_max(rest, 1e-3f)), SWL_NAN);
}

/* Ice absorbs more at 885 than at 865 nm, and snow grains are large enough to show it. NaN if either is saturated. */
SWL_PIXEL swl_real swl_ice_slope(const swl_pixels *px) {
    const int first = px->scene->roles.near_infrared, second = px->scene->roles.ice_absorption;
    const swl_real at_865 = swl_reflectance(px, first), at_885 = swl_reflectance(px, second);
    return swl_select(swl_is_flagged(px, SWL_L1_SATURATED(first) | SWL_L1_SATURATED(second)), SWL_NAN,
                      (at_865 - at_885) / (at_865 + at_885));
}

/* Dust is yellow and smoke is blue, where cloud is white. */
SWL_PIXEL swl_mask swl_is_plume(const swl_looks *looks, swl_real lift_hpa) {
    const swl_mask dust = (looks->blue < 0.85f * looks->near_infrared) & (looks->blue > 0.4f * looks->near_infrared) &
                          (looks->red > 0.8f * looks->near_infrared);
    const swl_mask smoke = looks->near_infrared < 0.87f * looks->red;
    return (looks->near_infrared < 0.45f) & (lift_hpa > 60.0f) & (dust | smoke);
}

SWL_PIXEL swl_int swl_class_over_water(const swl_pixels *px, swl_mask open, const swl_looks *looks) {
    const swl_real blue = looks->blue, near_infrared = looks->near_infrared;
    swl_verdict verdict = {swl_all_int((int)SWL_CLASS_CLOUD), open};
    /* Turbid water is bright too, but darker in the near infrared than in the red. */
    swl_rule(&verdict, swl_not((near_infrared > 0.06f) & (near_infrared > 0.75f * looks->red)), SWL_CLASS_WATER);
    if (!swl_any(verdict.open))
        return verdict.pixel_class;
    /* Forecasts miss local calms and gusts. */
    const swl_real wind = swl_wind_m_per_s(px), lift_hpa = swl_lift_hpa(px);
    const swl_mask may_be_glint = near_infrared < 0.06f + 1.2f * swl_glint(px, 0.5f * wind, 1.3f * wind + 2.0f);
    swl_rule(&verdict, swl_is_plume(looks, lift_hpa), SWL_CLASS_WATER);
    swl_rule(&verdict, may_be_glint & (blue > 0.1f) & (lift_hpa > 250.0f), SWL_CLASS_CLOUD);
    swl_rule(&verdict, may_be_glint, SWL_CLASS_WATER);
    /* Tidal flats and shores that the land mask misses: darker in the blue than any cloud, and on the ground. */
    swl_rule(&verdict,
             (blue < 0.5f * near_infrared) |
                 ((blue < 0.9f * near_infrared) & (blue < 0.14f) & swl_not((blue > 0.08f) & (lift_hpa > 60.0f))),
             SWL_CLASS_LAND);
    /* Water vapour gives low clouds in warm air a little of the slope of ice. */
    const swl_mask cold =
        swl_tie_value(px, SWL_TIE_SEA_LEVEL_KELVIN) - 2.0f * swl_tie_value(px, SWL_TIE_KELVIN_SIGMA) < 279.0f;
    swl_rule(&verdict, cold & (blue > 0.2f) & (looks->ice_slope > 0.012f) & swl_not(lift_hpa > 150.0f), SWL_CLASS_SNOW);
    return verdict.pixel_class;
}

SWL_PIXEL swl_int swl_class_over_land(const swl_pixels *px, swl_mask open, const swl_looks *looks) {
    const swl_real blue = looks->blue, slope = looks->ice_slope;
    swl_verdict verdict = {swl_all_int((int)SWL_CLASS_LAND), open};
    /* MERIS has no flag for lakes, and no land is this dark in the near infrared. */
    swl_rule(&verdict, (looks->near_infrared < 0.05f) & (looks->near_infrared < looks->red + 0.005f), SWL_CLASS_WATER);
    swl_rule(&verdict, swl_not(blue > 0.14f), SWL_CLASS_LAND);
    /* Soil and sand are much redder than cloud or snow. */
    const swl_mask white = (blue > 0.75f * looks->red) & ((blue > 0.2f) | swl_is_flagged(px, SWL_L1_BRIGHT));
    /* Snow on sunlit peaks saturates the bands that would tell it from cloud. */
    const swl_mask like_snow =
        (slope > 0.006f) | (swl_not(swl_is_finite(slope)) & (swl_work(px, SWL_SURFACE_M) > 1500.0f));
    swl_rule(&verdict, white & swl_not(like_snow), SWL_CLASS_CLOUD);
    /* Ice clouds have the slope of snow, and thin ones the colour of the ground, but both are high up. */
    if (swl_any(verdict.open))
        swl_rule(&verdict, swl_lift_hpa(px) > swl_select(white, 250.0f, 150.0f), SWL_CLASS_CLOUD);
    swl_rule(&verdict, white, SWL_CLASS_SNOW);
    return verdict.pixel_class;
}

SWL_PIXEL swl_int swl_class_of(const swl_pixels *px) {
    const swl_band_roles *roles = &px->scene->roles;
    /* The sun must be 2 degrees above the horizon. */
    swl_mask valid = swl_not(swl_is_flagged(px, SWL_L1_INVALID)) & (swl_work(px, SWL_COS_SUN) > 0.035f) &
                     (swl_work(px, SWL_COS_VIEW) > 0.035f);
    if (px->scene->forced_class != SWL_CLASSIFY)
        return swl_select_int(valid, px->scene->forced_class, (int)SWL_CLASS_INVALID);
    const swl_looks looks = {swl_under_air(px, roles->blue, SWL_RAYLEIGH_BLUE),
                             swl_under_air(px, roles->red, SWL_RAYLEIGH_RED),
                             swl_under_air(px, roles->near_infrared, SWL_RAYLEIGH_NEAR_INFRARED), swl_ice_slope(px)};
    valid &= swl_is_finite(looks.blue + looks.red + looks.near_infrared);
    const swl_mask water = swl_not(swl_is_flagged(px, SWL_L1_LAND)) | swl_is_flagged(px, SWL_L1_INLAND_WATER);
    const swl_int over_water = swl_class_over_water(px, valid & water, &looks),
                  over_land = swl_class_over_land(px, valid & swl_not(water), &looks);
    return swl_select_int(valid, swl_select_int(water, over_water, over_land), (int)SWL_CLASS_INVALID);
}

/* At 765 nm, taking the ground to be Lambertian. NaN if a window is lost. */
SWL_PIXEL swl_real swl_clear_albedo(const swl_pixels *px) {
    const swl_real seen = 0.55f * swl_under_air(px, px->scene->roles.window_below, SWL_RAYLEIGH_O2) +
                          0.45f * swl_under_air(px, px->scene->roles.window_above, SWL_RAYLEIGH_O2);
    /* A saturated window is a lower bound, and on snow a close one. */
    return swl_select(swl_is_finite(seen), swl_clamp(seen / (1.0f + SWL_RAYLEIGH_O2 * seen), 0.0f, 0.96f), SWL_NAN);
}

/* Stores the class, and tells which lists the pixel goes on. */
SWL_PIXEL void swl_classify(const swl_pixels *px, swl_mask listed[SWL_LISTS]) {
    const swl_scene *scene = px->scene;
    const swl_int pixel_class = swl_class_of(px);
    const swl_mask water = pixel_class == (int)SWL_CLASS_WATER;
    swl_store_int(px, SWL_PIXEL_CLASS, swl_when(true), pixel_class);
    if (swl_is_wanted(px, SWL_SURFACE_ALBEDO))
        swl_store(px, SWL_SURFACE_ALBEDO, pixel_class >= (int)SWL_CLASS_LAND, swl_clear_albedo(px));
    const swl_int class_bit = 1 << pixel_class;
    SWL_EACH (list, SWL_LISTS)
        listed[list] = (class_bit & scene->list_classes[list]) != 0;
    swl_mask usable = listed[SWL_NET_LIST];
    for (int band = 0; band < SWL_MAX_BANDS && swl_any(usable); band++)
        if (scene->water_bands >> band & 1U)
            usable &= swl_is_usable(px, band);
    if (swl_any(water & swl_not(usable)))
        swl_store(px, SWL_WATER_FLAGS, water & swl_not(usable), swl_all((float)SWL_WATER_BAD_RADIANCE));
    listed[SWL_NET_LIST] = usable;
}
