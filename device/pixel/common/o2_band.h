/* The O2 A-band of one pixel: what it measured, and how its own detector responds to pressure. */
#pragma once
#include "red_edge.h"

/* Channel 0 is the continuum; the others are the absorption bands. */
enum { SWL_CHANNELS = 1 + SWL_MAX_O2_BANDS };

/* Newton's method for an apparent pressure, in shares of 1013.25 hPa. */
enum { SWL_APPARENT_PRESSURE_ITERATIONS = 3 };
#define SWL_FIRST_APPARENT_SHARE 0.6f
#define SWL_LEAST_APPARENT_SHARE 0.02f
#define SWL_MOST_APPARENT_SHARE 1.5f
/* Where light turns round in haze, as a share of the surface pressure, and in cirrus, of 1013.25 hPa. */
#define SWL_HAZE_PRESSURE_SHARE 0.85f
#define SWL_CIRRUS_PRESSURE 0.3f
/* Of band over continuum. Beyond these a band is taken to be faulty. */
#define SWL_LEAST_BAND_RATIO 1e-3f
#define SWL_MOST_BAND_RATIO 1.2f

/* Absorption, -ln(band / continuum), above a reflector. */
typedef struct swl_o2_curve {
    swl_real coefficients[4];
} swl_o2_curve;

typedef struct swl_o2_curves {
    swl_o2_curve standard[SWL_MAX_O2_BANDS], per_kelvin[SWL_MAX_O2_BANDS];
} swl_o2_curves;

SWL_PIXEL swl_real swl_air_mass_coordinate(const swl_pixels *px) {
    return (swl_ln(swl_work(px, SWL_AIR_MASS)) - SWL_LN_AIR_MASS_FIRST) * (1.0f / SWL_LN_AIR_MASS_STEP);
}

/* The first `bands` absorption bands, at the pixel's wavelengths, widths and air mass: the spectral characterisation of
 * Fischer and Preusker (2015), section 3.3, and Dubuisson et al. (2009), section 3.1. The others absorb nothing. All
 * are moved by `offset_nm`. */
SWL_LARGE void swl_o2_curves_off(const swl_pixels *px, int bands, swl_real offset_nm, swl_o2_curves *curves) {
    const swl_scene *scene = px->scene;
    const swl_real air_mass = swl_air_mass_coordinate(px);
    SWL_EACH (k, SWL_MAX_O2_BANDS) {
        swl_real pair[1][2][4], scale = swl_all(1.0f);
        SWL_EACH (power, 4)
            pair[0][0][power] = pair[0][1][power] = swl_all(0.0f);
        if (k < bands) {
            const int band = scene->roles.first_o2 + k;
            const swl_real shift_nm = swl_wavelength_nm(px, band) - scene->mean_wavelength_nm[band] + offset_nm;
            const swl_real stretch = swl_detector_value(px, SWL_DETECTOR_WIDTH_NM, band) / scene->mean_width_nm[band];
            scale += swl_detector_value(px, SWL_DETECTOR_EXTRA_O2, band);
            swl_cursor at;
            swl_locate(px, SWL_GRID_ABSORPTION, (shift_nm - SWL_POSITION_FIRST_NM) * (1.0f / SWL_POSITION_STEP_NM),
                       air_mass, (stretch - SWL_WIDTH_FIRST) * (1.0f / SWL_WIDTH_STEP), &at);
            swl_fetch_pairs(&at, 3, swl_all_int(2 * k), 1, 0, 0, pair);
        }
        SWL_EACH (power, 4) {
            curves->standard[k].coefficients[power] = scale * pair[0][0][power];
            curves->per_kelvin[k].coefficients[power] = scale * pair[0][1][power];
        }
    }
}

SWL_PIXEL void swl_o2_curves_of(const swl_pixels *px, int bands, swl_o2_curves *curves) {
    swl_o2_curves_off(px, bands, swl_all(0.0f), curves);
}

SWL_PIXEL void swl_o2_warm(const swl_o2_curves *curves, swl_real warming_kelvin,
                           swl_o2_curve warmed[SWL_MAX_O2_BANDS]) {
    SWL_EACH (k, SWL_MAX_O2_BANDS)
        SWL_EACH (power, 4)
            warmed[k].coefficients[power] = swl_fma(warming_kelvin, curves->per_kelvin[k].coefficients[power],
                                                    curves->standard[k].coefficients[power]);
}

/* Our own fit to line-by-line absorption, a quartic that cloud_axes.h defines. Pressures are shares of 1013.25 hPa, and
 * so is the unit of `slope`. */
SWL_PIXEL swl_real swl_o2_absorption(const swl_o2_curve *curve, swl_real pressure, swl_real *slope) {
    const swl_real *c = curve->coefficients;
    const swl_real on_curve = swl_min(pressure, SWL_CURVE_END), bend = 1.0f / swl_fma(on_curve, SWL_CURVE_BEND, 1.0f),
                   s = on_curve * bend;
    /* Horner's scheme for the value and the derivative together. */
    const swl_real first = swl_fma(s, c[3], c[2]), second = swl_fma(s, first, c[1]), third = swl_fma(s, second, c[0]);
    *slope = swl_fma(s, swl_fma(s, swl_fma(s, c[3], first), second), third) * bend * bend;
    return swl_fma(*slope, pressure - on_curve, s * third);
}

SWL_PIXEL swl_real swl_reflector_transmittance_at(const swl_o2_curve *curve, swl_real pressure) {
    swl_real slope;
    return swl_exp(-swl_o2_absorption(curve, pressure, &slope));
}

/* The pressure of a reflector that would give a band this transmittance. */
SWL_PIXEL swl_real swl_apparent_hpa(const swl_o2_curve *curve, swl_real transmittance) {
    const swl_real absorption = -swl_ln(transmittance);
    swl_real pressure = swl_all(SWL_FIRST_APPARENT_SHARE), slope;
    for (int newton = 0; newton < SWL_APPARENT_PRESSURE_ITERATIONS; newton++) {
        const swl_real reached = swl_o2_absorption(curve, pressure, &slope);
        pressure =
            swl_clamp(pressure + (absorption - reached) / slope, SWL_LEAST_APPARENT_SHARE, SWL_MOST_APPARENT_SHARE);
    }
    return pressure * SWL_STANDARD_HPA_F;
}

typedef struct swl_o2_signal {
    swl_real continuum;                       /* reflectance at SWL_CLOUD_WAVELENGTH_NM */
    swl_real transmittance[SWL_MAX_O2_BANDS]; /* NaN for a band that cannot be used */
    swl_mask one_window;
    swl_real averaged; /* the pixels in the strongest band's mean */
} swl_o2_signal;

/* The window of an instrument whose wide band takes in the narrow one (POLDER: Dubuisson et al. 2009, section 2.1). */
SWL_PIXEL swl_real swl_window_without_o2(const swl_pixels *px, swl_real wide, swl_real narrow) {
    const float share = px->scene->roles.o2_share_of_window;
    return (wide - share * narrow) / (1.0f - share);
}

/* The ratio R of Dubuisson et al. (2009), section 2.1, and of Fischer and Preusker (2015), section 3.2, but over a
 * continuum that is linear between two windows, but for what vegetation adds. False without a window or the strongest
 * band. Bright clouds can saturate one window, and then a flat continuum has to do. */
SWL_LARGE swl_mask swl_o2_signal_of(const swl_pixels *px, int bands, swl_o2_signal *signal) {
    const swl_band_roles *roles = &px->scene->roles;
    const swl_mask has_below = swl_is_usable(px, roles->window_below),
                   has_above = swl_is_usable(px, roles->window_above);
    const swl_real ozone = swl_slant_ozone_atm_cm(px), low_nm = swl_wavelength_nm(px, roles->window_below);
    const swl_real below = swl_select(has_below, swl_without_ozone(px, roles->window_below, ozone), SWL_NAN);
    const swl_real above = swl_select(has_above, swl_without_ozone(px, roles->window_above, ozone), SWL_NAN);
    const bool overlapping = roles->o2_share_of_window > 0.0f;
    const swl_real low = overlapping ? swl_window_without_o2(px, below, above) : swl_select(has_below, below, above);
    const swl_real per_nm =
        overlapping
            ? swl_all(0.0f)
            : swl_select(has_above, (above - low) / (swl_wavelength_nm(px, roles->window_above) - low_nm), 0.0f);
    swl_vegetation plants;
    swl_vegetation_of(px, ozone, below, above, &plants);
    signal->continuum = low + per_nm * (SWL_CLOUD_WAVELENGTH_NM - low_nm);
    signal->averaged = swl_all(1.0f);
    signal->one_window = has_below != has_above;
    SWL_EACH (k, SWL_MAX_O2_BANDS) {
        const int band = roles->first_o2 + k;
        signal->transmittance[k] = swl_all(SWL_NAN);
        if (k >= bands)
            continue;
        const swl_real beyond_nm = swl_wavelength_nm(px, band) - low_nm;
        const swl_real ratio = swl_band_over_continuum(px, &plants,
                                                       swl_without_ozone(px, band, ozone) +
                                                           swl_detector_value(px, SWL_DETECTOR_STRAY_LIGHT, band) * low,
                                                       low + per_nm * beyond_nm, beyond_nm);
        signal->transmittance[k] = swl_select(
            swl_is_usable(px, band) & swl_is_within(ratio, SWL_LEAST_BAND_RATIO, SWL_MOST_BAND_RATIO), ratio, SWL_NAN);
    }
    return (signal->continuum > 0.0f) & swl_is_finite(signal->transmittance[0]);
}

/* Whether a window or a band is lost, or a detector lies beyond the table's band positions. */
SWL_PIXEL swl_mask swl_is_o2_doubtful(const swl_pixels *px, const swl_o2_signal *signal) {
    const int band = px->scene->roles.first_o2;
    swl_mask doubtful =
        signal->one_window |
        (swl_abs(swl_wavelength_nm(px, band) - px->scene->mean_wavelength_nm[band]) > -SWL_POSITION_FIRST_NM);
    SWL_EACH (k, SWL_MAX_O2_BANDS)
        if (k < px->scene->roles.o2_count)
            doubtful |= swl_not(swl_is_finite(signal->transmittance[k]));
    return doubtful;
}
