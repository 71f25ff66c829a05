/* The training atmospheres: random aerosol, cirrus, pressure and wind, solved with polarisation over a rough sea. */
#pragma once
#include "aerosols.h"

#define SWL_TRAINING_SUN_DEG 76.0
#define SWL_TRAINING_VIEW_DEG 61.0
#define SWL_SEA_INDEX 1.34

/* Each atmosphere is seen from its own random zenith angles, every pair of them at several azimuths. */
enum { SWL_ZENITHS = 6, SWL_AZIMUTHS = 4 };

typedef struct swl_zenith_optics {
    float degrees;
    float direct[SWL_WAVELENGTH_NODES], total[SWL_WAVELENGTH_NODES]; /* transmittances */
} swl_zenith_optics;

typedef struct swl_path_optics {
    float azimuth_deg;                       /* 0 is backscatter */
    float reflectance[SWL_WAVELENGTH_NODES]; /* over a black sea, without the glint */
    float air_alone[SWL_WAVELENGTH_NODES];   /* the same with no particles, for a wind of 5 m/s */
} swl_path_optics;

typedef struct swl_atmosphere {
    float surface_hpa, wind_m_per_s;
    float aerosol_thickness[SWL_WAVELENGTH_NODES], spherical_albedo[SWL_WAVELENGTH_NODES];
    swl_zenith_optics sun[SWL_ZENITHS], view[SWL_ZENITHS];
    swl_path_optics paths[SWL_ZENITHS][SWL_ZENITHS][SWL_AZIMUTHS]; /* [sun][view] */
} swl_atmosphere;

/* Depends only on the seed and the number. */
swl_status swl_atmosphere_simulate(const swl_particles *particles, uint64_t seed, size_t number,
                                   swl_atmosphere *atmosphere, swl_error *error);
/* Weights that interpolate the logarithm of a quantity from the nodes to a wavelength. */
void swl_node_weights(double wavelength_nm, double weights[SWL_WAVELENGTH_NODES]);
