/* The cloud forward model on its own, for the simulator and for checks of the tables. */
#pragma once
#include "cloud_table.h"

typedef struct swl_cloud_probe {
    float sun_deg, view_deg, azimuth_deg;      /* azimuth 0 is backscatter */
    float surface_hpa, warming_kelvin, albedo; /* the albedo is negative for the rough sea */
    float wavelength_nm[SWL_MAX_O2_BANDS], width_nm[SWL_MAX_O2_BANDS];
    int model;
    float top_hpa, optical_thickness; /* 0 for a clear sky */
    float depth;                      /* the share of the air below the top that is cloud */
} swl_cloud_probe;

/* Component 0 is ln(continuum reflectance); the others are ln(band / continuum). */
typedef struct swl_probe_signal {
    float value[4];
    float by_state[3][4]; /* by top / surface pressure, ln(optical thickness) and ln(depth) */
} swl_probe_signal;

/* `grids` are those of the absorption and cloud tables. */
swl_probe_signal swl_probe_cloud(const swl_grid *grids, const swl_instrument *instrument, const swl_cloud_probe *probe);
