/* What OLCI would measure above a place of the simulated landscape. */
#pragma once
#include "cloud_table.h"
#include "landscape.h"
#include "sen3_writer.h"

#define SWL_SKY_OZONE_DU 320.0f
#define SWL_SKY_WIND_M_PER_S 3.0f
#define SWL_SKY_SEA_LEVEL_KELVIN 288.2f

enum { SWL_SKY_SAMPLES = 12 };
/* The usual air, and that with the thickest haze or dust added. */
enum { SWL_USUAL_AIR, SWL_HAZY_AIR, SWL_DUSTY_AIR, SWL_AIRS };

/* A clear atmosphere over a Lambertian surface. */
typedef struct swl_clear_air {
    float path, transmittance, spherical_albedo;
} swl_clear_air;

typedef struct swl_sky {
    const swl_instrument *instrument;
    swl_grid grids[SWL_CLOUD_GRIDS];
    swl_clear_air air[SWL_AIRS][SWL_SKY_SAMPLES][SWL_MAX_BANDS]; /* across the swath */
} swl_sky;

/* The same for a whole column. */
typedef struct swl_view {
    swl_sen3_angles angles;
    float glint;
    swl_clear_air air[SWL_AIRS][SWL_MAX_BANDS];
    float o2_above[SWL_AIRS][SWL_MAX_O2_BANDS]; /* the transmittance down to what is added, and back */
    float gas_transmittance[SWL_MAX_BANDS], wavelength_nm[SWL_MAX_BANDS], width_nm[SWL_MAX_BANDS];
} swl_view;

/* `across` runs from 0 to 1 over the swath, which is tilted as OLCI's is. */
swl_sen3_angles swl_sky_angles(double across);
swl_status swl_sky_create(swl_arena *arena, const swl_instrument *instrument, swl_sky *sky, swl_error *error);
swl_view swl_sky_view(const swl_sky *sky, double across, const swl_detectors *detectors, int detector);
void swl_sky_reflectance(const swl_sky *sky, const swl_view *view, const swl_place *place,
                         float reflectance[SWL_MAX_BANDS]);
