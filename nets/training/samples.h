/* Training pixels: a water under an atmosphere, as a noisy and imperfectly calibrated sensor would see it. */
#pragma once
#include "atmosphere_set.h"
#include "waters.h"

enum { SWL_CONDITIONS = 5, SWL_AOT_WAVELENGTHS = 4 };

/* All but the conditions are logarithms. Spectra are by band of the nets. */
typedef struct swl_sample {
    /* ln cos sza, ln cos vza, the cosines of the angles to the sun and to its mirror image, and ln(pressure / 1013.25).
     */
    float conditions[SWL_CONDITIONS];
    float measured[SWL_MAX_NET_BANDS], air[SWL_MAX_NET_BANDS], water[SWL_MAX_NET_BANDS];
    float path[SWL_MAX_NET_BANDS], down[SWL_MAX_NET_BANDS], up[SWL_MAX_NET_BANDS];
    float aerosol[SWL_AOT_WAVELENGTHS]; /* optical thickness at 443, 550, 778 and 865 nm */
    float glint_ratio;
    float chlorophyll, a_pigment, a_gd, b_total;
} swl_sample;

typedef struct swl_sampler {
    swl_training_bands bands;
    const swl_water_table *water_table;
    swl_water_limits limits;
} swl_sampler;

/* False if no water fits the limits. */
bool swl_sample_draw(const swl_sampler *sampler, const swl_atmosphere *atmospheres, size_t count, swl_random *random,
                     swl_sample *sample);
