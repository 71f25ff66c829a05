/* Training pixels: a water under an atmosphere, as a noisy and imperfectly calibrated sensor would see it. */
#pragma once
#include "atmosphere_set.h"
#include "waters.h"

enum { SWL_CONDITIONS = 5, SWL_AOT_WAVELENGTHS = 4 };

/* Keeps the logarithm of no land from counting for much. */
#define SWL_LAND_SHARE_FLOOR 0.1

/* All but the conditions are logarithms. Spectra are by band of the nets. */
typedef struct swl_sample {
    /* ln cos sza, ln cos vza, the cosines of the angles to the sun and to its mirror image, and ln(pressure / 1013.25).
     */
    float conditions[SWL_CONDITIONS];
    float measured[SWL_MAX_NET_BANDS], air[SWL_MAX_NET_BANDS], water[SWL_MAX_NET_BANDS];
    float path[SWL_MAX_NET_BANDS], down[SWL_MAX_NET_BANDS], up[SWL_MAX_NET_BANDS];
    float aerosol[SWL_AOT_WAVELENGTHS]; /* optical thickness at 443, 550, 778 and 865 nm */
    /* At 865 nm, with thin cloud counted as more of the same aerosol. No band tells it from coarse aerosol, and a net
     * that is asked to would read all coarse aerosol a third too thin. */
    float aerosol_and_cloud;
    float glint_ratio;
    float land_share;   /* of the reflectance at 865 nm, with SWL_LAND_SHARE_FLOOR added */
    float sea_state[2]; /* temperature and salinity as a user would give them; not logarithms */
    float chlorophyll, a_pigment, a_gd, b_total;
} swl_sample;

typedef struct swl_sampler {
    swl_training_bands bands;
    const swl_water_table *water_table;
    swl_water_limits limits;
} swl_sampler;

/* One standard deviation of ln(reflectance) at full resolution, as between OLCI's pixels over calm sea. */
double swl_shot_noise(double ln_reflectance);
/* False if no water fits the limits. */
bool swl_sample_draw(const swl_sampler *sampler, const swl_atmosphere *atmospheres, size_t count, swl_random *random,
                     swl_sample *sample);
