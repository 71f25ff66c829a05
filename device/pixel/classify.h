/* Sorts a pixel into cloud, water, land, or snow and ice. docs/classification.md gives the reasons for each test. */
#pragma once
#include "surface_pressure.h"

/* Rayleigh optical thickness at 1013.25 hPa. */
#define SWL_RAYLEIGH_BLUE 0.236f
#define SWL_RAYLEIGH_RED 0.0447f
#define SWL_RAYLEIGH_O2 0.0257f
#define SWL_RAYLEIGH_NEAR_INFRARED 0.0155f

/* Reflectances with the air's own scattering roughly taken out. */
typedef struct swl_colour {
    float blue, red, near_infrared;
} swl_colour;

SWL_PIXEL float swl_rayleigh_reflectance(const swl_span *span, int pixel, float standard_thickness,
                                         float *transmittance) {
    const float per_sun = 1.0f / swl_work(span, SWL_COS_SUN, pixel),
                per_view = 1.0f / swl_work(span, SWL_COS_VIEW, pixel);
    const float thickness = standard_thickness * swl_work(span, SWL_SURFACE_HPA, pixel) * (1.0f / SWL_STANDARD_HPA_F);
    *transmittance = 1.0f / ((1.0f + 0.5f * thickness * per_sun) * (1.0f + 0.5f * thickness * per_view));
    /* Single scattering, with the loss on the way and the gain from higher orders in one factor. */
    const float single =
        0.1875f * thickness * (1.0f + swl_square(swl_scattering_cosine(span, pixel))) * per_sun * per_view;
    return single * (1.0f + 0.9f * thickness) * *transmittance;
}

SWL_PIXEL float swl_under_air(const swl_span *span, int band, int pixel, float standard_thickness) {
    float transmittance;
    const float air = swl_rayleigh_reflectance(span, pixel, standard_thickness, &transmittance);
    return (swl_work(span, SWL_REFLECTANCE + band, pixel) - air) / transmittance;
}

/* The most glint (Cox and Munk 1954) that a wind near the given one can make; forecasts miss local calms and gusts. */
SWL_PIXEL float swl_most_glint(const swl_scene *scene, const swl_span *span, int pixel) {
    const float cos_sun = swl_work(span, SWL_COS_SUN, pixel), cos_view = swl_work(span, SWL_COS_VIEW, pixel);
    const float cos2_incidence = 0.5f * (1.0f - swl_scattering_cosine(span, pixel));
    const float per_cos2_tilt = 4.0f * cos2_incidence / swl_square(cos_sun + cos_view),
                tan2_tilt = per_cos2_tilt - 1.0f;
    const float wind = swl_wind_m_per_s(scene, span, pixel);
    const float variance =
        swl_clamp(tan2_tilt, 0.003f + 0.00512f * 0.5f * wind, 0.003f + 0.00512f * (1.3f * wind + 2.0f));
    const float grazing = 1.0f - sqrtf(cos2_incidence),
                fresnel = 0.0205f + 0.98f * grazing * swl_square(swl_square(grazing));
    return fresnel * swl_exp(-tan2_tilt / variance) * swl_square(per_cos2_tilt) /
           (4.0f * cos_sun * cos_view * variance);
}

/* How far above the surface the light turned round, by the depth of the O2 band; NaN if that cannot be told. */
SWL_PIXEL float swl_lift_hpa(const swl_scene *scene, const swl_span *span, int pixel) {
    swl_o2_signal signal;
    if (!scene->has_o2_bands || !swl_o2_signal_of(scene, span, pixel, 1, &signal) ||
        !swl_is_finite(signal.transmittance[1]))
        return SWL_NAN;
    const swl_o2_curve curve = swl_o2_curve_of(scene, span, pixel, 1);
    const float surface_hpa = swl_work(span, SWL_SURFACE_HPA, pixel);
    /* Light from the air itself turns round half way down, and would pass for a lift over dark ground. */
    float transmittance;
    swl_f4 slope;
    const float air =
        swl_min(swl_rayleigh_reflectance(span, pixel, SWL_RAYLEIGH_O2, &transmittance) / signal.continuum, 0.5f);
    const swl_f4 air_absorption =
        swl_o2_absorption(&curve, swl_f4_all(0.45f * surface_hpa / SWL_STANDARD_HPA_F), &slope);
    const float rest = (signal.transmittance[1] - air * swl_exp(-air_absorption[1])) / (1.0f - air);
    return surface_hpa - swl_apparent_hpa(&curve, -swl_ln(swl_max(rest, 1e-3f)));
}

/* Ice absorbs more at 885 than at 865 nm, and snow grains are large enough to show it. NaN if either is saturated. */
SWL_PIXEL float swl_ice_slope(const swl_scene *scene, const swl_span *span, int pixel) {
    const int first = scene->roles.near_infrared, second = scene->roles.ice_absorption;
    const float at_865 = swl_reflectance(scene, span, first, pixel),
                at_885 = swl_reflectance(scene, span, second, pixel);
    const bool saturated = swl_level1_flags(span, pixel) & (SWL_L1_SATURATED(first) | SWL_L1_SATURATED(second));
    return saturated ? SWL_NAN : (at_865 - at_885) / (at_865 + at_885);
}

SWL_PIXEL int swl_class_over_water(const swl_scene *scene, const swl_span *span, int pixel, swl_colour colour) {
    /* Turbid water is bright too, but darker in the near infrared than in the red. */
    if (!(colour.near_infrared > 0.06f && colour.near_infrared > 0.75f * colour.red))
        return SWL_CLASS_WATER;
    if (colour.near_infrared < 0.06f + 1.2f * swl_most_glint(scene, span, pixel))
        return colour.blue > 0.1f && swl_lift_hpa(scene, span, pixel) > 250.0f ? SWL_CLASS_CLOUD : SWL_CLASS_WATER;
    /* Tidal flats and shores that the land mask misses: darker in the blue than any cloud, and on the ground. */
    if (colour.blue < 0.5f * colour.near_infrared ||
        (colour.blue < 0.9f * colour.near_infrared && colour.blue < 0.14f &&
         !(colour.blue > 0.08f && swl_lift_hpa(scene, span, pixel) > 60.0f)))
        return SWL_CLASS_LAND;
    /* Water vapour gives low clouds in warm air a little of the slope of ice. */
    const bool cold = !(swl_tie_value(scene, span, SWL_TIE_SEA_LEVEL_KELVIN, pixel) > 283.0f);
    if (cold && colour.blue > 0.2f && swl_ice_slope(scene, span, pixel) > 0.012f &&
        !(swl_lift_hpa(scene, span, pixel) > 150.0f))
        return SWL_CLASS_SNOW;
    return SWL_CLASS_CLOUD;
}

SWL_PIXEL int swl_class_over_land(const swl_scene *scene, const swl_span *span, int pixel, swl_colour colour) {
    /* MERIS has no flag for lakes, and no land is this dark in the near infrared. */
    if (colour.near_infrared < 0.05f && colour.near_infrared < colour.red + 0.005f)
        return SWL_CLASS_WATER;
    if (!(colour.blue > 0.14f))
        return SWL_CLASS_LAND;
    /* Soil and sand are much redder than cloud or snow. */
    const bool white =
        colour.blue > 0.75f * colour.red && (colour.blue > 0.2f || (swl_level1_flags(span, pixel) & SWL_L1_BRIGHT));
    const float slope = swl_ice_slope(scene, span, pixel);
    /* Snow on sunlit peaks saturates the bands that would tell it from cloud. */
    const bool like_snow = slope > 0.006f || (!swl_is_finite(slope) && swl_work(span, SWL_SURFACE_M, pixel) > 1500.0f);
    if (white && !like_snow)
        return SWL_CLASS_CLOUD;
    /* Ice clouds have the slope of snow, and thin ones the colour of the ground, but both are high up. */
    if (swl_lift_hpa(scene, span, pixel) > (white ? 250.0f : 150.0f))
        return SWL_CLASS_CLOUD;
    return white ? SWL_CLASS_SNOW : SWL_CLASS_LAND;
}

SWL_PIXEL int swl_class_of(const swl_scene *scene, const swl_span *span, int pixel) {
    const uint32_t flags = swl_level1_flags(span, pixel);
    /* The sun must be 2 degrees above the horizon. */
    if ((flags & SWL_L1_INVALID) ||
        !(swl_work(span, SWL_COS_SUN, pixel) > 0.035f && swl_work(span, SWL_COS_VIEW, pixel) > 0.035f))
        return SWL_CLASS_INVALID;
    if (scene->forced_class != SWL_CLASSIFY)
        return scene->forced_class;
    const swl_colour colour = {swl_under_air(span, scene->roles.blue, pixel, SWL_RAYLEIGH_BLUE),
                               swl_under_air(span, scene->roles.red, pixel, SWL_RAYLEIGH_RED),
                               swl_under_air(span, scene->roles.near_infrared, pixel, SWL_RAYLEIGH_NEAR_INFRARED)};
    if (!swl_is_finite(colour.blue + colour.red + colour.near_infrared))
        return SWL_CLASS_INVALID;
    const bool water = !(flags & SWL_L1_LAND) || (flags & SWL_L1_INLAND_WATER);
    return water ? swl_class_over_water(scene, span, pixel, colour) : swl_class_over_land(scene, span, pixel, colour);
}

/* Stores the class, and returns it if the pixel goes on that class's list for a retrieval; otherwise SWL_CLASS_INVALID.
 */
SWL_PIXEL int swl_classify(const swl_scene *scene, const swl_span *span, int pixel) {
    const int pixel_class = swl_class_of(scene, span, pixel);
    swl_store(scene, span, SWL_PIXEL_CLASS, pixel, (float)pixel_class);
    if (pixel_class >= SWL_CLASS_LAND && scene->slots[SWL_O2_SURFACE_PRESSURE].plane_offset >= 0)
        swl_store(scene, span, SWL_O2_SURFACE_PRESSURE, pixel, swl_o2_surface_hpa(scene, span, pixel));
    if (pixel_class == SWL_CLASS_CLOUD && scene->makes_cloud)
        return SWL_CLASS_CLOUD;
    if (pixel_class != SWL_CLASS_WATER || !scene->makes_water)
        return SWL_CLASS_INVALID;
    bool usable = true;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (scene->water_bands >> band & 1U)
            usable &= swl_is_usable(span, band, pixel);
    if (!usable)
        swl_store(scene, span, SWL_WATER_FLAGS, pixel, (float)SWL_WATER_BAD_RADIANCE);
    return usable ? SWL_CLASS_WATER : SWL_CLASS_INVALID;
}
