/* What classification measures of a pixel: its colours under the air, how much ice and vapour absorb, and how high up
 * its light turned round. */
#pragma once
#include "atmosphere.h"
#include "geometry.h"
#include "o2_band.h"

/* Rayleigh optical thickness at 1013.25 hPa (Bodhaine et al. 1999). */
#define SWL_RAYLEIGH_BLUE 0.236f
#define SWL_RAYLEIGH_GREEN 0.0900f
#define SWL_RAYLEIGH_RED 0.0447f
#define SWL_RAYLEIGH_O2 0.0257f
#define SWL_RAYLEIGH_NEAR_INFRARED 0.0155f
#define SWL_RAYLEIGH_1020 0.0080f
/* Light that the air itself scatters turns round at this share of the surface pressure. */
#define SWL_AIR_PRESSURE_SHARE 0.45f
/* Over clear land the lift comes out this much under 0, since light also goes to and fro between ground and air. */
#define SWL_CLEAR_LIFT_HPA (-15.0f)
/* Its error: of the model; for each metre of an altitude that is given for each pixel, or on a coarse grid. */
#define SWL_LIFT_SIGMA_HPA 15.0f
#define SWL_LIFT_SIGMA_HPA_PER_M 0.005f
#define SWL_COARSE_LIFT_SIGMA_HPA_PER_M 0.02f
/* Snow absorbs as the root of ice's absorption coefficient (Warren and Brandt 2008). These are the steps in that root
 * from 865 to 885 nm, and from 885 to 900 and 940 nm, as shares of the step from 865 to 1020 nm. */
#define SWL_ICE_SHARE_885 0.125f
#define SWL_ICE_SHARE_900 0.05f
#define SWL_ICE_SHARE_940 0.135f
/* Vapour's absorption at 885 nm over the square of that at 900 nm, and that at 900 over that at 940 nm, on real scenes.
 */
#define SWL_VAPOUR_885_PER_900_SQUARED 0.065f
#define SWL_VAPOUR_900_PER_940 0.27f

/* Each is NaN where its bands are missing. Reflectances have ozone and the air's own scattering taken out. */
typedef struct swl_appearance {
    swl_real blue, green, red, red_edge, near_infrared, far_infrared; /* 443, 560, 665, 754, 865 and 1020 nm */
    swl_real absorption; /* by ice or liquid water: ln(865 / 1020 nm), or what 885 nm implies of it */
    swl_mask absorption_is_direct;
    swl_real vapour; /* its absorption at 900 nm over the root of the air mass; 0.1 is about 0.5 cm */
    swl_real glint;  /* the most that the wind allows */
} swl_appearance;

/* By the depth of the strongest O2 band. */
typedef struct swl_height_signs {
    swl_real lift_hpa, lift_sigma_hpa; /* how far above the surface a single reflector would lie */
    swl_real cirrus, cirrus_sigma;     /* the reflectance that must lie in the upper troposphere if the rest is haze */
    swl_real continuum;
    swl_real reflectance, transmittance; /* of the continuum and the band, without the air's own light */
    swl_o2_curve curve;
} swl_height_signs;

/* `loss` is the inverse of the transmittance. */
SWL_PIXEL swl_real swl_rayleigh_reflectance(const swl_pixels *px, swl_real thickness, swl_real *loss) {
    const swl_real per_cosines = 1.0f / (swl_work(px, SWL_COS_SUN) * swl_work(px, SWL_COS_VIEW));
    *loss = 1.0f + 0.5f * thickness * (swl_work(px, SWL_AIR_MASS) + 0.5f * thickness * per_cosines);
    /* Single scattering, with the loss on the way and the gain from higher orders in one factor. */
    return 0.1875f * thickness * (1.0f + swl_square(swl_work(px, SWL_COS_SCATTERING))) * per_cosines *
           (1.0f + 0.9f * thickness) / *loss;
}

SWL_PIXEL swl_real swl_air_thickness(const swl_pixels *px, float standard_thickness) {
    return swl_work(px, SWL_SURFACE_HPA) * (standard_thickness / SWL_STANDARD_HPA_F);
}

/* The albedo of Lambertian ground that would look the same. */
SWL_PIXEL swl_real swl_under_air(const swl_pixels *px, int band, float standard_thickness, swl_real ozone) {
    swl_real loss;
    const swl_real thickness = swl_air_thickness(px, standard_thickness),
                   air = swl_rayleigh_reflectance(px, thickness, &loss);
    const swl_real seen = (swl_without_ozone(px, band, ozone) - air) * loss;
    return seen / (1.0f + swl_max(seen, 0.0f) * thickness / (1.0f + 1.6f * thickness));
}

/* NaN unless both bands can be used, and differ. */
SWL_PIXEL swl_real swl_ln_ratio(const swl_pixels *px, int band, int other) {
    return swl_select(swl_when(band != other) & swl_is_usable(px, band) & swl_is_usable(px, other),
                      swl_ln(swl_reflectance(px, band) / swl_reflectance(px, other)), SWL_NAN);
}

SWL_PIXEL void swl_measure_absorption(const swl_pixels *px, swl_appearance *seen) {
    const swl_band_roles *roles = &px->scene->roles;
    const swl_real at_885 = swl_ln_ratio(px, roles->near_infrared, roles->ice_absorption),
                   at_900 = swl_ln_ratio(px, roles->ice_absorption, roles->water_vapour),
                   at_940 = swl_ln_ratio(px, roles->ice_absorption, roles->deep_vapour);
    const swl_real direct = swl_ln(seen->near_infrared / seen->far_infrared),
                   implied =
                       (at_885 - SWL_VAPOUR_885_PER_900_SQUARED * swl_square(swl_within_or(at_900, 0.0f, 2.0f, 0.0f))) *
                       (1.0f / SWL_ICE_SHARE_885);
    seen->absorption_is_direct = swl_is_finite(direct) & swl_is_usable(px, roles->near_infrared);
    seen->absorption = swl_select(seen->absorption_is_direct, direct, implied);
    const swl_real ice = swl_max(seen->absorption, 0.0f), by_900 = at_900 - SWL_ICE_SHARE_900 * ice,
                   by_940 = SWL_VAPOUR_900_PER_940 * (at_940 - SWL_ICE_SHARE_940 * ice);
    seen->vapour =
        swl_select(swl_is_finite(by_940), 0.5f * (by_900 + by_940), by_900) / swl_sqrt(swl_work(px, SWL_AIR_MASS));
}

SWL_LARGE void swl_appearance_of(const swl_pixels *px, swl_mask over_water, swl_appearance *seen) {
    const swl_band_roles *roles = &px->scene->roles;
    /* Here a usual column is better than none. */
    const swl_real given = swl_slant_ozone_atm_cm(px),
                   ozone = swl_select(given > 0.0f, given,
                                      (SWL_USUAL_OZONE_DU * SWL_ATM_CM_PER_DU) * swl_work(px, SWL_AIR_MASS));
    seen->blue = swl_under_air(px, roles->blue, SWL_RAYLEIGH_BLUE, ozone);
    seen->green = swl_under_air(px, roles->green, SWL_RAYLEIGH_GREEN, ozone);
    seen->red = swl_under_air(px, roles->red, SWL_RAYLEIGH_RED, ozone);
    seen->red_edge = swl_under_air(px, roles->window_below, SWL_RAYLEIGH_O2, ozone);
    seen->near_infrared = swl_under_air(px, roles->near_infrared, SWL_RAYLEIGH_NEAR_INFRARED, ozone);
    seen->far_infrared = swl_select(swl_when(roles->far_ice_absorption != roles->ice_absorption) &
                                        swl_is_usable(px, roles->far_ice_absorption),
                                    swl_under_air(px, roles->far_ice_absorption, SWL_RAYLEIGH_1020, ozone), SWL_NAN);
    swl_measure_absorption(px, seen);
    /* Forecasts miss local calms and gusts. */
    const swl_real wind = swl_wind_m_per_s(px);
    seen->glint = swl_any(over_water) ? swl_glint(px, 0.5f * wind, 1.3f * wind + 2.0f) : swl_all(0.0f);
}

SWL_LARGE void swl_height_signs_of(const swl_pixels *px, swl_height_signs *signs) {
    const swl_scene *scene = px->scene;
    signs->continuum = signs->lift_hpa = signs->lift_sigma_hpa = signs->cirrus = signs->cirrus_sigma =
        signs->reflectance = signs->transmittance = swl_all(SWL_NAN);
    SWL_EACH (power, 4)
        signs->curve.coefficients[power] = swl_all(SWL_NAN);
    if (!scene->has_o2_bands)
        return;
    swl_o2_signal signal;
    swl_o2_curves curves;
    swl_o2_curve warmed[SWL_MAX_O2_BANDS];
    const swl_mask measured = swl_o2_signal_of(px, 1, &signal);
    swl_o2_curves_of(px, 1, &curves);
    swl_o2_warm(&curves, swl_tie_value(px, (int)SWL_TIE_WARMING_KELVIN + SWL_LEVEL_500_HPA), warmed);
    signs->curve = warmed[0];
    signs->continuum = signal.continuum;
    swl_real loss, slope;
    const swl_real surface = swl_work(px, SWL_SURFACE_HPA) * (1.0f / SWL_STANDARD_HPA_F),
                   air = swl_rayleigh_reflectance(px, swl_air_thickness(px, SWL_RAYLEIGH_O2), &loss);
    const swl_real of_haze = swl_exp(-swl_o2_absorption(warmed, SWL_HAZE_PRESSURE_SHARE * surface, &slope)),
                   contrast = swl_reflector_transmittance_at(warmed, swl_all(SWL_CIRRUS_PRESSURE)) - of_haze;
    const swl_real continuum = signal.continuum - air,
                   band = signal.continuum * signal.transmittance[0] -
                          air * swl_reflector_transmittance_at(warmed, SWL_AIR_PRESSURE_SHARE * surface);
    signs->reflectance = swl_max(continuum, SWL_LEAST_REFLECTANCE);
    signs->transmittance = swl_clamp(band / signs->reflectance, SWL_LEAST_BAND_RATIO, 1.0f);
    signs->cirrus = swl_select(measured, (band - continuum * of_haze) / contrast, SWL_NAN);
    signs->lift_hpa = swl_select(
        measured, swl_work(px, SWL_SURFACE_HPA) - swl_apparent_hpa(warmed, signs->transmittance) - SWL_CLEAR_LIFT_HPA,
        SWL_NAN);
    /* Errors of the band's reflectance: noise, and what a wrong position does to all its light. */
    const swl_real hpa_per_reflectance = SWL_STANDARD_HPA_F / (slope * of_haze * signs->reflectance);
    const swl_real position_hpa =
        scene->noise.hpa_per_nm * swl_detector_value(px, SWL_DETECTOR_POSITION_SIGMA_NM, scene->roles.first_o2);
    const swl_real band_variance =
        scene->noise.bands[0] * scene->noise.bands[0] * signal.continuum * signal.transmittance[0] /
            swl_work(px, SWL_COS_SUN) +
        swl_square(position_hpa * signal.continuum * slope * of_haze * (1.0f / SWL_STANDARD_HPA_F));
    const float per_m = scene->coarse_altitude ? SWL_COARSE_LIFT_SIGMA_HPA_PER_M : SWL_LIFT_SIGMA_HPA_PER_M;
    signs->cirrus_sigma = swl_sqrt(band_variance) / contrast;
    signs->lift_sigma_hpa =
        swl_sqrt(SWL_LIFT_SIGMA_HPA * SWL_LIFT_SIGMA_HPA + swl_square(per_m * swl_work(px, SWL_SURFACE_M)) +
                 band_variance * swl_square(hpa_per_reflectance));
}

/* At 765 nm, taking the ground to be Lambertian. NaN if a window is lost. */
SWL_PIXEL swl_real swl_clear_albedo(const swl_pixels *px) {
    const swl_real ozone = swl_slant_ozone_atm_cm(px);
    const swl_real seen = 0.55f * swl_under_air(px, px->scene->roles.window_below, SWL_RAYLEIGH_O2, ozone) +
                          0.45f * swl_under_air(px, px->scene->roles.window_above, SWL_RAYLEIGH_O2, ozone);
    /* A saturated window is a lower bound, and on snow a close one. */
    return swl_select(swl_is_finite(seen), swl_clamp(seen, 0.0f, 0.96f), SWL_NAN);
}
