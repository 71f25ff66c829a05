/* Sorts a pixel into cloud, water, land, or snow and ice. docs/classification.md gives the reasons for each test. */
#pragma once
#include "o2_band.h"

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

/* Ice absorbs more at 885 than at 865 nm, and snow grains are large enough to show it. */
SWL_PIXEL bool swl_is_snow(const swl_scene *scene, const swl_span *span, int pixel, swl_colour colour) {
    const float at_865 = swl_reflectance(scene, span, scene->roles.near_infrared, pixel);
    const float at_885 = swl_reflectance(scene, span, scene->roles.ice_absorption, pixel);
    const bool saturated = swl_level1_flags(span, pixel) & (SWL_L1_SATURATED(scene->roles.near_infrared) |
                                                            SWL_L1_SATURATED(scene->roles.ice_absorption));
    if (saturated || !(colour.blue > 0.2f && (at_865 - at_885) / (at_865 + at_885) > 0.008f))
        return false;
    /* Ice clouds show the same slope, but high up. */
    return !(swl_lift_hpa(scene, span, pixel) > 200.0f);
}

SWL_PIXEL int swl_class_over_water(const swl_scene *scene, const swl_span *span, int pixel, swl_colour colour) {
    /* Turbid water is bright too, but darker in the near infrared than in the red, and darker still in the blue. */
    const bool bright_and_white = colour.near_infrared > 0.06f && colour.blue > 0.06f &&
                                  colour.near_infrared > 0.75f * colour.red &&
                                  colour.blue > 0.6f * colour.near_infrared;
    if (!bright_and_white)
        return SWL_CLASS_WATER;
    if (swl_is_snow(scene, span, pixel, colour))
        return SWL_CLASS_SNOW;
    const bool beyond_glint = colour.near_infrared > 0.06f + 1.2f * swl_most_glint(scene, span, pixel);
    return beyond_glint || swl_lift_hpa(scene, span, pixel) > 200.0f ? SWL_CLASS_CLOUD : SWL_CLASS_WATER;
}

SWL_PIXEL int swl_class_over_land(const swl_scene *scene, const swl_span *span, int pixel, swl_colour colour) {
    /* MERIS has no flag for lakes, and no land is this dark in the near infrared. */
    if (colour.near_infrared < 0.05f && colour.near_infrared < colour.red + 0.005f)
        return SWL_CLASS_WATER;
    if (!(colour.blue > 0.14f))
        return SWL_CLASS_LAND;
    if (swl_is_snow(scene, span, pixel, colour))
        return SWL_CLASS_SNOW;
    /* Soil and sand are much redder than cloud. */
    const bool bright = colour.blue > 0.2f || (swl_level1_flags(span, pixel) & SWL_L1_BRIGHT);
    if (bright && colour.blue > 0.75f * colour.red)
        return SWL_CLASS_CLOUD;
    return swl_lift_hpa(scene, span, pixel) > 150.0f ? SWL_CLASS_CLOUD : SWL_CLASS_LAND;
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
