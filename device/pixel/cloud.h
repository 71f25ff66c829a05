/* The cloud retrieval of one pixel (Fischer and Preusker 2015), from reflectances to stored results. */
#pragma once
#include "atmosphere.h"
#include "cloud_solve.h"

/* Errors, as standard deviations. The continuum's covers calibration, particle size and three-dimensional effects. */
#define SWL_CONTINUUM_SIGMA 0.04f
#define SWL_RATIO_NOISE 0.001f
/* Of each band on its own, as apparent pressure: their scatter over clear land, which comes from wavelength,
 * temperature profile and spectroscopy. The weakest band feels all three most. */
#define SWL_BAND_SIGMA_HPA swl_f4_of(0.0f, 12.0f, 12.0f, 30.0f)

/* Surface albedo at 765 nm where the input gives none. */
#define SWL_SEA_ALBEDO 0.04f
#define SWL_LAND_ALBEDO 0.25f
#define SWL_KNOWN_ALBEDO_SIGMA 0.02f
#define SWL_LAND_ALBEDO_SIGMA 0.1f

/* A top colder than this is taken to be ice. */
#define SWL_GLACIATION_KELVIN 250.0f
#define SWL_POOR_FIT_COST 15.0f

SWL_PIXEL float swl_surface_albedo(const swl_scene *scene, const swl_span *span, int pixel, float *sigma) {
    const float given = swl_tie_value(scene, span, SWL_TIE_ALBEDO, pixel);
    const bool known = swl_is_within(given, 0.0f, 1.0f);
    const bool land = (swl_level1_flags(span, pixel) & (SWL_L1_LAND | SWL_L1_INLAND_WATER)) == SWL_L1_LAND;
    *sigma = land && !known ? SWL_LAND_ALBEDO_SIGMA : SWL_KNOWN_ALBEDO_SIGMA;
    return known ? given : land ? SWL_LAND_ALBEDO : SWL_SEA_ALBEDO;
}

/* False if the strongest absorption band is missing. */
SWL_PIXEL bool swl_cloud_measure(const swl_o2_curve *curve, const swl_o2_signal *signal, float apparent_hpa,
                                 swl_cloud_measurement *measured) {
    swl_f4 slope, ratios = signal->transmittance;
    swl_o2_absorption(curve, swl_f4_all(apparent_hpa / SWL_STANDARD_HPA_F), &slope);
    const swl_f4 model_sigma = slope * (SWL_BAND_SIGMA_HPA / SWL_STANDARD_HPA_F);
    const float noise = signal->one_window ? 10.0f * SWL_RATIO_NOISE : SWL_RATIO_NOISE;
    measured->weight = 1.0f / (model_sigma * model_sigma + noise * noise / ratios);
    measured->weight[0] = 1.0f / (SWL_CONTINUUM_SIGMA * SWL_CONTINUUM_SIGMA);
    ratios[0] = signal->continuum;
    SWL_UNROLL for (int lane = 1; lane < 4; lane++) if (!swl_is_finite(ratios[lane])) {
        ratios[lane] = 1.0f;
        measured->weight[lane] = 0.0f;
    }
    measured->value = swl_f4_ln(ratios);
    return measured->weight[1] > 0.0f;
}

/* Optical thickness from a two-stream cloud over the surface, and a top that leaves room for light to sink in. */
SWL_PIXEL void swl_cloud_first_guess(const swl_cloud_setting *setting, float continuum, float apparent_hpa,
                                     float state[SWL_STATE_SIZE]) {
    const float albedo = setting->albedo, reflectance = swl_min(continuum, 0.9f);
    const float cot = swl_max(11.0f * (reflectance - albedo) / ((1.0f - reflectance) * (1.0f - 0.9f * albedo)), 1.5f);
    state[SWL_LN_COT] = swl_min(swl_ln(cot), swl_state_ceiling(SWL_LN_COT));
    state[SWL_LN_DEPTH] = swl_min(swl_prior_ln_depth(state[SWL_LN_COT]), 0.0f);
    const float sinking = 0.22f, apparent = apparent_hpa / (setting->surface_share * SWL_STANDARD_HPA_F);
    state[SWL_TOP] = swl_clamp((apparent - sinking) / (1.0f - sinking), 0.15f, 0.95f);
}

SWL_PIXEL void swl_store_cloud(const swl_scene *scene, const swl_span *span, int pixel, const swl_cloud_fit *fit,
                               float albedo_sigma) {
    const float surface_hpa = swl_work(span, SWL_SURFACE_HPA, pixel), top_hpa = fit->state[SWL_TOP] * surface_hpa;
    const float base_hpa = top_hpa + swl_exp(fit->state[SWL_LN_DEPTH]) * (surface_hpa - top_hpa);
    const float sea_level_hpa = swl_work(span, SWL_SEA_LEVEL_HPA, pixel),
                kelvin = swl_work(span, SWL_SEA_LEVEL_KELVIN, pixel);
    const float top_m = swl_altitude_at_m(sea_level_hpa, kelvin, top_hpa), cot = swl_exp(fit->state[SWL_LN_COT]);
    swl_store(scene, span, SWL_CTP, pixel, top_hpa);
    swl_store(scene, span, SWL_CTP_UNCERTAINTY, pixel, surface_hpa * swl_state_sigma(fit, SWL_TOP, albedo_sigma));
    swl_store(scene, span, SWL_CLOUD_TOP_HEIGHT, pixel, top_m);
    swl_store(scene, span, SWL_COT, pixel, cot);
    swl_store(scene, span, SWL_COT_UNCERTAINTY, pixel, cot * swl_state_sigma(fit, SWL_LN_COT, albedo_sigma));
    swl_store(scene, span, SWL_CLOUD_THICKNESS, pixel, top_m - swl_altitude_at_m(sea_level_hpa, kelvin, base_hpa));
    swl_store(scene, span, SWL_CTP_COST, pixel, fit->cost);
}

SWL_PIXEL int swl_fit_flags(const swl_cloud_fit *fit, bool converged) {
    bool at_edge = false;
    SWL_UNROLL for (int i = SWL_TOP; i <= SWL_LN_COT; i++) at_edge |=
        fit->state[i] <= swl_state_floor(i) || fit->state[i] >= swl_state_ceiling(i);
    return (converged ? 0 : SWL_CLOUD_NOT_CONVERGED) | (at_edge ? SWL_CLOUD_TABLE_EDGE : 0) |
           (fit->cost < SWL_POOR_FIT_COST ? 0 : SWL_CLOUD_POOR_FIT);
}

/* A detector beyond the table's band positions is given the nearest one. */
SWL_PIXEL bool swl_is_band_off_table(const swl_scene *scene, const swl_span *span, int pixel) {
    const int band = scene->roles.first_o2;
    return fabsf(swl_detector_value(scene, span, SWL_DETECTOR_WAVELENGTH_NM, band, pixel) -
                 scene->mean_wavelength_nm[band]) > -SWL_POSITION_FIRST_NM;
}

/* The tables end at sun 80 and view 60 degrees. */
SWL_PIXEL bool swl_angles_in_table(const swl_span *span, int pixel) {
    return swl_work(span, SWL_COS_SUN, pixel) >= 0.1736f && swl_work(span, SWL_COS_VIEW, pixel) >= 0.4999f;
}

/* Stores everything but the flags, which it returns. */
SWL_PIXEL int swl_retrieve_cloud(const swl_scene *scene, const swl_span *span, int pixel) {
    if (!swl_angles_in_table(span, pixel))
        return SWL_CLOUD_ANGLES_OUTSIDE;
    swl_o2_signal signal;
    if (!swl_o2_signal_of(scene, span, pixel, scene->roles.o2_count, &signal))
        return SWL_CLOUD_BAD_RADIANCE;
    float albedo_sigma;
    swl_cloud_setting setting;
    swl_cloud_setting_of(scene, span, pixel, swl_surface_albedo(scene, span, pixel, &albedo_sigma), &setting);
    const float apparent_hpa = swl_apparent_hpa(&setting.curve, -swl_ln(signal.transmittance[1]));
    swl_cloud_measurement measured;
    if (!swl_cloud_measure(&setting.curve, &signal, apparent_hpa, &measured))
        return SWL_CLOUD_BAD_RADIANCE;
    bool doubtful = signal.one_window || swl_is_dubious(span, pixel) || swl_is_band_off_table(scene, span, pixel);
    SWL_UNROLL for (int k = 0; k < SWL_MAX_O2_BANDS; k++) if (k < scene->roles.o2_count) {
        swl_store(scene, span, SWL_O2_TRANSMITTANCE + scene->roles.first_o2 + k, pixel, signal.transmittance[1 + k]);
        doubtful |= measured.weight[1 + k] == 0.0f;
    }

    swl_cloud_fit fit;
    memset(&fit, 0, sizeof fit);
    swl_cloud_first_guess(&setting, signal.continuum, apparent_hpa, fit.state);
    const float surface_hpa = swl_work(span, SWL_SURFACE_HPA, pixel);
    const float ice_above = swl_pressure_where_hpa(swl_work(span, SWL_SEA_LEVEL_HPA, pixel),
                                                   swl_work(span, SWL_SEA_LEVEL_KELVIN, pixel), SWL_GLACIATION_KELVIN) /
                            surface_hpa;
    swl_store(scene, span, SWL_CTP_FIRST_GUESS, pixel, fit.state[SWL_TOP] * surface_hpa);
    int iterations = 0;
    bool converged;
    /* Thin cirrus can start out looking low, so a liquid cloud that ends up cold is solved again as ice. */
    do {
        swl_cloud_choose_model(&setting, fit.state[SWL_TOP] < ice_above ? SWL_CLOUD_ICE : SWL_CLOUD_LIQUID);
        converged = swl_cloud_solve(&setting, &measured, &fit, &iterations);
    } while (setting.model == SWL_CLOUD_LIQUID && fit.state[SWL_TOP] < ice_above);

    swl_store_cloud(scene, span, pixel, &fit, albedo_sigma);
    swl_store(scene, span, SWL_CTP_ITERATIONS, pixel, (float)iterations);
    return swl_fit_flags(&fit, converged) | (doubtful ? SWL_CLOUD_DOUBTFUL_INPUT : 0) |
           (setting.model == SWL_CLOUD_ICE ? SWL_CLOUD_ICE_MODEL : 0);
}

SWL_PIXEL void swl_process_cloud(const swl_scene *scene, const swl_span *span, int pixel) {
    swl_store(scene, span, SWL_CLOUD_FLAGS, pixel, (float)swl_retrieve_cloud(scene, span, pixel));
}
