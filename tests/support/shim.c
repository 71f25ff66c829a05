/* As the CPU back end runs it: on packs, of which the first lane is returned. */
#define SWL_ISA portable
#include "shim.h"
#include "grid_fetch.h"

#include "atmosphere.h"

float shim_exp(float x) {
    return swl_exp(swl_all(x))[0];
}

float shim_ln(float x) {
    return swl_ln(swl_all(x))[0];
}

float shim_atan2(float y, float x) {
    return swl_atan2(swl_all(y), swl_all(x))[0];
}

float shim_pressure_at_hpa(float sea_level_hpa, float sea_level_kelvin, float altitude_m) {
    return swl_pressure_at_hpa(swl_all(sea_level_hpa), swl_all(sea_level_kelvin), swl_all(altitude_m))[0];
}

float shim_height_m(float warming_kelvin, float hpa) {
    swl_profile profile;
    for (int level = 0; level < SWL_LEVELS; level++)
        profile.warming[level] = swl_all(warming_kelvin);
    return swl_height_m(&profile, swl_all(hpa))[0];
}

swl_status shim_maritime_aerosol(swl_arena *arena, swl_inputs *inputs, int humidity_percent, double wavelength_nm,
                                 swl_scatterer *mixture, swl_error *error) {
    const swl_mixture maritime = {
        true, {0.99, 0.01}, {SWL_HUMID("rural_small", humidity_percent), SWL_HUMID("oceanic", humidity_percent)}};
    swl_particle_tables tables;
    double extinction;
    SWL_TRY(swl_particle_tables_read(arena, inputs, &tables, error));
    return swl_mixture_optics_at(arena, &tables, &maritime, wavelength_nm, mixture, &extinction, error);
}
