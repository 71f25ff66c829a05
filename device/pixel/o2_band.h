/* The O2 A-band of one pixel: what it measured, and how its own detector responds to pressure.
 * In every vector here, lane 0 is the continuum and lanes 1-3 are the absorption bands. */
#pragma once
#include "access.h"
#include "grid_fetch.h"

/* Absorption, -ln(band / continuum), above a reflector. */
typedef struct swl_o2_curve {
    swl_f4 coefficients[4];
} swl_o2_curve;

SWL_PIXEL float swl_air_mass_coordinate(float air_mass) {
    return (swl_ln(air_mass) - SWL_LN_AIR_MASS_FIRST) / SWL_LN_AIR_MASS_STEP;
}

/* The first `bands` absorption bands, at the pixel's wavelengths, widths, air mass and temperature. */
SWL_PIXEL swl_o2_curve swl_o2_curve_of(const swl_scene *scene, const swl_span *span, int pixel, int bands) {
    const float nodes[SWL_ATMOSPHERES] = SWL_ATMOSPHERE_KELVIN;
    const float kelvin = swl_work(span, SWL_SEA_LEVEL_KELVIN, pixel);
    int atmosphere = 0;
    float warmer = 0.0f;
    SWL_UNROLL for (int i = 0; i < SWL_ATMOSPHERES - 1; i++) if (kelvin >= nodes[i]) {
        atmosphere = i;
        warmer = swl_min((kelvin - nodes[i]) / (nodes[i + 1] - nodes[i]), 1.0f);
    }
    const float air_mass = swl_air_mass_coordinate(swl_air_mass(span, pixel));
    swl_f4 by_band[SWL_MAX_O2_BANDS];
    SWL_UNROLL for (int k = 0; k < SWL_MAX_O2_BANDS; k++) {
        by_band[k] = swl_f4_all(0.0f);
        if (k >= bands)
            continue;
        const int band = scene->roles.first_o2 + k, slab = atmosphere * SWL_MAX_O2_BANDS + k;
        const float shift_nm =
            swl_detector_value(scene, span, SWL_DETECTOR_WAVELENGTH_NM, band, pixel) - scene->mean_wavelength_nm[band];
        const float stretch =
            swl_detector_value(scene, span, SWL_DETECTOR_WIDTH_NM, band, pixel) / scene->mean_width_nm[band];
        const swl_cursor at =
            swl_locate(&scene->grids[SWL_GRID_ABSORPTION], (shift_nm - SWL_POSITION_FIRST_NM) / SWL_POSITION_STEP_NM,
                       air_mass, (stretch - SWL_WIDTH_FIRST) / SWL_WIDTH_STEP);
        const swl_f4 cold = swl_fetch(&at, 3, slab);
        by_band[k] = scene->o2_scale[k] * (cold + warmer * (swl_fetch(&at, 3, slab + SWL_MAX_O2_BANDS) - cold));
    }
    swl_o2_curve curve;
    SWL_UNROLL for (int power = 0; power < 4; power++) curve.coefficients[power] =
        swl_f4_of(0.0f, by_band[0][power], by_band[1][power], by_band[2][power]);
    return curve;
}

/* Pressures are shares of 1013.25 hPa, and so is the unit of `slope`. */
SWL_PIXEL swl_f4 swl_o2_absorption(const swl_o2_curve *curve, swl_f4 pressure, swl_f4 *slope) {
    const swl_f4 *c = curve->coefficients;
    const swl_f4 on_curve = swl_f4_min(pressure, SWL_CURVE_END), bend = 1.0f / (1.0f + SWL_CURVE_BEND * on_curve),
                 s = on_curve * bend;
    *slope = (c[0] + s * (2.0f * c[1] + s * (3.0f * c[2] + s * 4.0f * c[3]))) * bend * bend;
    return s * (c[0] + s * (c[1] + s * (c[2] + s * c[3]))) + *slope * (pressure - on_curve);
}

/* The pressure of a reflector that would give the strongest band this absorption. */
SWL_PIXEL float swl_apparent_hpa(const swl_o2_curve *curve, float absorption) {
    float pressure = 0.6f;
    for (int newton = 0; newton < 3; newton++) {
        swl_f4 slope;
        const swl_f4 reached = swl_o2_absorption(curve, swl_f4_all(pressure), &slope);
        pressure = swl_clamp(pressure + (absorption - reached[1]) / slope[1], 0.02f, 1.5f);
    }
    return pressure * SWL_STANDARD_HPA_F;
}

/* Ozone is taken out only where it is given: an assumed column would distort simulated spectra that have none. */
SWL_PIXEL float swl_without_ozone(const swl_scene *scene, const swl_span *span, int band, int pixel,
                                  float slant_atm_cm) {
    const float depth = scene->ozone_per_atm_cm[band] * slant_atm_cm;
    return swl_work(span, SWL_REFLECTANCE + band, pixel) * (1.0f + depth * (1.0f + 0.5f * depth));
}

typedef struct swl_o2_signal {
    float continuum;      /* reflectance at SWL_CLOUD_WAVELENGTH_NM */
    swl_f4 transmittance; /* NaN for a band that cannot be used */
    bool one_window;
} swl_o2_signal;

/* False if no window can be used. Bright clouds can saturate one, and then a flat continuum has to do. */
SWL_PIXEL bool swl_o2_signal_of(const swl_scene *scene, const swl_span *span, int pixel, int bands,
                                swl_o2_signal *signal) {
    const int below = scene->roles.window_below, above = scene->roles.window_above;
    const bool has_below = swl_is_usable(span, below, pixel), has_above = swl_is_usable(span, above, pixel);
    if (!has_below && !has_above)
        return false;
    const float ozone = swl_within_or(swl_tie_value(scene, span, SWL_TIE_OZONE_DU, pixel), 0.0f, 1000.0f, 0.0f) *
                        1e-3f * swl_air_mass(span, pixel);
    const float low = swl_without_ozone(scene, span, has_below ? below : above, pixel, ozone);
    const float high = swl_without_ozone(scene, span, has_above ? above : below, pixel, ozone);
    const float low_nm = swl_detector_value(scene, span, SWL_DETECTOR_WAVELENGTH_NM, below, pixel);
    const float per_nm =
        (high - low) / (swl_detector_value(scene, span, SWL_DETECTOR_WAVELENGTH_NM, above, pixel) - low_nm);
    signal->continuum = low + per_nm * (SWL_CLOUD_WAVELENGTH_NM - low_nm);
    signal->one_window = has_below != has_above;
    signal->transmittance = swl_f4_of(1.0f, SWL_NAN, SWL_NAN, SWL_NAN);
    SWL_UNROLL for (int k = 0; k < SWL_MAX_O2_BANDS; k++) {
        const int band = scene->roles.first_o2 + k;
        if (k >= bands || !swl_is_usable(span, band, pixel))
            continue;
        const float stray = swl_detector_value(scene, span, SWL_DETECTOR_STRAY_LIGHT, band, pixel) * low;
        const float continuum =
            low + per_nm * (swl_detector_value(scene, span, SWL_DETECTOR_WAVELENGTH_NM, band, pixel) - low_nm);
        signal->transmittance[1 + k] = swl_within_or(
            (swl_without_ozone(scene, span, band, pixel, ozone) + stray) / continuum, 1e-3f, 1.2f, SWL_NAN);
    }
    return signal->continuum > 0.0f;
}
