/* A measurement of the O2 band with its errors: Sy = Se + Kb Sb Kb' (Fischer and Preusker 2015, section 3.4.2, the
 * second equation 11). Errors are one standard deviation. Sy is kept as its inverse, in which a missing band is a row
 * of zeros. */
#pragma once
#include "o2_band.h"

/* In ln(reflectance). Covers calibration and three-dimensional effects. */
#define SWL_CONTINUUM_SIGMA 0.04f
/* Photon noise of a band's ratio, as a share of it, at the reflectance in the band that follows. */
#define SWL_RATIO_NOISE 0.001f
#define SWL_NOISE_REFLECTANCE 0.4f
/* Stands for the unknown slope of the continuum. */
#define SWL_ONE_WINDOW_NOISE_FACTOR 10.0f
/* What the model leaves unexplained in each band on its own, as apparent pressure: their scatter over clear desert. */
#define SWL_BAND_RESIDUAL_HPA                                                                                          \
    { 5.0f, 5.0f, 12.0f }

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

/* With the errors of section 3.4.2 that do not depend on what is retrieved: noise (Se), residual and temperature. */
SWL_LARGE void swl_measure(const swl_pixels *px, const swl_o2_curves *curves, const swl_o2_signal *signal,
                           swl_real apparent_hpa, swl_measurement *measured) {
    const float residual_hpa[SWL_MAX_O2_BANDS] = SWL_BAND_RESIDUAL_HPA;
    const swl_real pressure = apparent_hpa * (1.0f / SWL_STANDARD_HPA_F);
    const swl_real noise2 =
        swl_square(swl_select(signal->one_window, SWL_ONE_WINDOW_NOISE_FACTOR * SWL_RATIO_NOISE, SWL_RATIO_NOISE)) *
        SWL_NOISE_REFLECTANCE / signal->continuum;
    swl_real by_kelvin[SWL_CHANNELS] = {swl_all(0.0f)}, slope;
    SWL_EACH (row, SWL_CHANNELS)
        SWL_EACH (c, SWL_CHANNELS)
            measured->weight[row][c] = swl_all(0.0f);
    measured->value[0] = swl_ln(signal->continuum);
    measured->weight[0][0] = swl_all(1.0f / (SWL_CONTINUUM_SIGMA * SWL_CONTINUUM_SIGMA));
    SWL_EACH (k, SWL_MAX_O2_BANDS) {
        const swl_real ratio = signal->transmittance[k];
        by_kelvin[1 + k] = swl_o2_absorption(&curves->per_kelvin[k], pressure, &slope);
        swl_o2_absorption(&curves->standard[k], pressure, &slope);
        const swl_real residual = slope * (residual_hpa[k] / SWL_STANDARD_HPA_F);
        measured->value[1 + k] = swl_select(swl_is_finite(ratio), swl_ln(ratio), 0.0f);
        measured->weight[1 + k][1 + k] =
            swl_select(swl_is_finite(ratio), ratio / (residual * residual * ratio + noise2), 0.0f);
    }
    swl_add_error(measured, by_kelvin, swl_tie_value(px, SWL_TIE_KELVIN_SIGMA));
}
