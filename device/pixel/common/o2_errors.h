/* A measurement of the O2 band with its errors: Sy = Se + Kb Sb Kb' (Fischer and Preusker 2015, section 3.4.2, the
 * second equation 11). Errors are one standard deviation. Sy is kept as its inverse, in which a missing band is a row
 * of zeros. */
#pragma once
#include "o2_band.h"

/* In ln(reflectance). Covers calibration and three-dimensional effects. */
#define SWL_CONTINUUM_SIGMA 0.04f
/* Of the ratios, for the unknown slope of the continuum where a window is lost. */
#define SWL_ONE_WINDOW_SIGMA 0.01f
/* What the model leaves unexplained in each band on its own, as apparent pressure. */
#define SWL_BAND_RESIDUAL_HPA 3.0f
/* Between bands, where the detector and so its absorption scale is not known: the spread of those scales. */
#define SWL_UNKNOWN_DETECTOR_GAIN_SIGMA 0.012f
/* Absorption is near enough linear in the band's position over this much. */
#define SWL_LINEAR_SHIFT_NM 0.2f

typedef struct swl_measurement {
    swl_real value[SWL_CHANNELS]; /* as in swl_modelled */
    swl_real weight[SWL_CHANNELS][SWL_CHANNELS];
} swl_measurement;

SWL_PIXEL void swl_weigh(const swl_measurement *measured, const swl_real x[SWL_CHANNELS],
                         swl_real weighted[SWL_CHANNELS]) {
    SWL_EACH (c, SWL_CHANNELS)
        weighted[c] = swl_dot(measured->weight[c], x, SWL_CHANNELS);
}

/* Adds one term of Kb Sb Kb': an error that changes the signal by `slope` times `sigma`. The inverse follows by the
 * formula of Sherman and Morrison. */
SWL_LARGE void swl_add_error(swl_measurement *measured, const swl_real slope[SWL_CHANNELS], swl_real sigma) {
    swl_real pull[SWL_CHANNELS];
    swl_weigh(measured, slope, pull);
    const swl_real variance = sigma * sigma,
                   share = -variance / swl_fma(variance, swl_dot(pull, slope, SWL_CHANNELS), 1.0f);
    SWL_EACH (row, SWL_CHANNELS)
        SWL_EACH (c, row + 1)
            measured->weight[c][row] = measured->weight[row][c] =
                swl_fma(share * pull[row], pull[c], measured->weight[row][c]);
}

/* The change of the signal with the share of the light that turns round at this pressure, as a share of 1013.25 hPa. */
SWL_PIXEL void swl_effect_of_high_light(const swl_o2_curve curves[SWL_MAX_O2_BANDS], const swl_o2_signal *signal,
                                        swl_real pressure, swl_real effect[SWL_CHANNELS]) {
    effect[0] = swl_all(0.0f);
    SWL_EACH (k, SWL_MAX_O2_BANDS)
        effect[1 + k] =
            swl_select(swl_is_finite(signal->transmittance[k]),
                       swl_reflector_transmittance_at(&curves[k], pressure) / signal->transmittance[k] - 1.0f, 0.0f);
}

SWL_PIXEL swl_mask swl_is_position_unknown(const swl_pixels *px) {
    return swl_detector_value(px, SWL_DETECTOR_POSITION_SIGMA_NM, px->scene->roles.first_o2) > SWL_LINEAR_SHIFT_NM;
}

/* All bands of a detector shift together. A small shift is one error; a large one is two, since the strongest band
 * absorbs less on either side. `absorption` is that at the assumed position. */
SWL_PIXEL void swl_add_position_error(const swl_pixels *px, swl_real pressure,
                                      const swl_real absorption[SWL_MAX_O2_BANDS], swl_measurement *measured) {
    const swl_band_roles *roles = &px->scene->roles;
    const swl_real sigma_nm = swl_detector_value(px, SWL_DETECTOR_POSITION_SIGMA_NM, roles->first_o2),
                   step_nm = swl_max(sigma_nm, SWL_POSITION_STEP_NM);
    const swl_mask large = swl_is_position_unknown(px);
    /* Toward the mean first, where the table is sure to go on. */
    swl_real offset_nm = swl_select(
        swl_wavelength_nm(px, roles->first_o2) > px->scene->mean_wavelength_nm[roles->first_o2], -step_nm, step_nm);
    for (int side = 0; side < 2 && swl_any(side ? large : sigma_nm > 0.0f); side++) {
        swl_o2_curves moved;
        swl_real effect[SWL_CHANNELS] = {swl_all(0.0f)}, slope;
        swl_o2_curves_off(px, roles->o2_count, offset_nm, &moved);
        SWL_EACH (k, SWL_MAX_O2_BANDS)
            effect[1 + k] = swl_o2_absorption(&moved.standard[k], pressure, &slope) - absorption[k];
        swl_add_error(measured, effect, swl_select(large, sqrtf(0.5f), side ? swl_all(0.0f) : sigma_nm / step_nm));
        offset_nm = -offset_nm;
    }
}

/* With the errors of section 3.4.2 that do not depend on what is retrieved: noise (Se), gains, residual, temperature
 * and band position. */
SWL_LARGE void swl_measure(const swl_pixels *px, const swl_o2_curves *curves, const swl_o2_signal *signal,
                           swl_real apparent_hpa, swl_measurement *measured) {
    const swl_scene *scene = px->scene;
    const swl_real pressure = apparent_hpa * (1.0f / SWL_STANDARD_HPA_F),
                   per_light = 1.0f / (signal->continuum * swl_work(px, SWL_COS_SUN));
    const swl_real gain2 =
        swl_square(swl_select(swl_is_position_unknown(px), SWL_UNKNOWN_DETECTOR_GAIN_SIGMA, scene->o2_gain_sigma));
    swl_real by_kelvin[SWL_CHANNELS] = {swl_all(0.0f)}, by_continuum[SWL_CHANNELS] = {swl_all(0.0f)},
             absorption[SWL_MAX_O2_BANDS], slope;
    SWL_EACH (row, SWL_CHANNELS)
        SWL_EACH (c, SWL_CHANNELS)
            measured->weight[row][c] = swl_all(0.0f);
    measured->value[0] = swl_ln(signal->continuum);
    measured->weight[0][0] = swl_all(1.0f / (SWL_CONTINUUM_SIGMA * SWL_CONTINUUM_SIGMA));
    SWL_EACH (k, SWL_MAX_O2_BANDS) {
        const swl_real ratio = signal->transmittance[k];
        by_continuum[1 + k] = swl_all(1.0f);
        by_kelvin[1 + k] = swl_o2_absorption(&curves->per_kelvin[k], pressure, &slope);
        absorption[k] = swl_o2_absorption(&curves->standard[k], pressure, &slope);
        const swl_real steady2 = swl_square(slope * (SWL_BAND_RESIDUAL_HPA / SWL_STANDARD_HPA_F)) + gain2;
        measured->value[1 + k] = swl_select(swl_is_finite(ratio), swl_ln(ratio), 0.0f);
        measured->weight[1 + k][1 + k] =
            swl_select(swl_is_finite(ratio),
                       ratio / (steady2 * ratio + scene->noise.bands[k] * scene->noise.bands[k] *
                                                      (k ? per_light : per_light / signal->averaged)),
                       0.0f);
    }
    /* The windows' own noise and gains are common to all ratios. */
    swl_add_error(measured, by_continuum,
                  swl_select(signal->one_window, SWL_ONE_WINDOW_SIGMA,
                             swl_sqrt(scene->noise.continuum * scene->noise.continuum * per_light + 0.5f * gain2)));
    swl_add_error(measured, by_kelvin, swl_tie_value(px, SWL_TIE_KELVIN_SIGMA));
    swl_add_position_error(px, pressure, absorption, measured);
}
