/* The clear atmosphere of the aerosol tables, at one of their wavelengths. */
#pragma once
#include "aerosol_models.h"

enum { SWL_AEROSOL_STREAMS = 24, SWL_AEROSOL_LAYERS = 4, SWL_SPECTRUM_WAVELENGTHS = SWL_AT_865 + 1 };
enum {
    SWL_AEROSOL_AIR,
    SWL_AEROSOL_LOWEST,
    SWL_AEROSOL_UPPER,
    SWL_AEROSOL_SCATTERERS = SWL_AEROSOL_UPPER + SWL_UPPER_LAYERS
};

typedef struct swl_aerosol_spectrum {
    swl_scatterer scatterers[SWL_SPECTRUM_WAVELENGTHS];
    double thickness[SWL_SPECTRUM_WAVELENGTHS];
} swl_aerosol_spectrum;

/* Scaled to a thickness at one wavelength. */
swl_status swl_aerosol_spectrum_of(swl_arena *arena, const swl_particle_tables *tables, const swl_mixture *mixture,
                                   swl_spectrum_component at, double thickness, swl_aerosol_spectrum *spectrum,
                                   swl_error *error);

/* With `upper`, the three uniform layers of Santer (2008). With NULL, one aerosol with a scale height of 2 km. */
void swl_aerosol_column(swl_spectrum_component at, double lowest_thickness, const swl_aerosol_spectrum *upper,
                        swl_rt_layer layers[SWL_AEROSOL_LAYERS]);
