#include "shim.h"

#include "atmosphere.h"

float shim_exp(float x) {
    return swl_exp(x);
}

float shim_ln(float x) {
    return swl_ln(x);
}

float shim_atan2(float y, float x) {
    return swl_atan2(y, x);
}

float shim_pressure_at_hpa(float sea_level_hpa, float sea_level_kelvin, float altitude_m) {
    return swl_pressure_at_hpa(sea_level_hpa, sea_level_kelvin, altitude_m);
}

float shim_altitude_at_m(float sea_level_hpa, float sea_level_kelvin, float pressure_hpa) {
    return swl_altitude_at_m(sea_level_hpa, sea_level_kelvin, pressure_hpa);
}

swl_status shim_maritime_aerosol(swl_arena *arena, swl_inputs *inputs, int humidity_percent, double wavelength_nm,
                                 swl_scatterer *mixture, swl_error *error) {
    swl_scatterer parts[2];
    double cross_sections[2];
    SWL_TRY(swl_shettle_fenn(arena, inputs, "rural_small", humidity_percent, wavelength_nm, &parts[0],
                             &cross_sections[0], error));
    SWL_TRY(swl_shettle_fenn(arena, inputs, "oceanic", humidity_percent, wavelength_nm, &parts[1], &cross_sections[1],
                             error));
    return swl_scatterer_mix(arena, parts, (double[]){0.99 * cross_sections[0], 0.01 * cross_sections[1]}, 2, mixture,
                             error);
}
