/* The cloud forward model on its own, for the simulator and for checks of the tables. */
#pragma once
#include "cloud_table.h"

typedef struct swl_cloud_probe {
    float sun_deg, view_deg, azimuth_deg; /* azimuth 0 is backscatter */
    float surface_hpa, sea_level_kelvin, albedo;
    float wavelength_nm[SWL_MAX_O2_BANDS], width_nm[SWL_MAX_O2_BANDS];
    swl_cloud_model model;
    float top_hpa, optical_thickness, depth; /* the share of the air below the top that is cloud */
} swl_cloud_probe;

/* Lane 0 is ln(continuum reflectance); the others are ln(band / continuum). */
typedef struct swl_probe_signal {
    float value[4];
    float by_state[3][4]; /* by top / surface pressure, ln(optical thickness) and ln(depth) */
} swl_probe_signal;

swl_probe_signal swl_probe_cloud(const swl_cloud_table *table, const swl_instrument *instrument,
                                 const swl_cloud_probe *probe);
/* Band over continuum, for a reflector at `top_hpa`. */
void swl_probe_reflector(const swl_cloud_table *table, const swl_instrument *instrument, const swl_cloud_probe *probe,
                         float transmittance[SWL_MAX_O2_BANDS]);
