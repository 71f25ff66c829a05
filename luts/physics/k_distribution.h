/* Reduces a line-by-line spectrum to a few absorption profiles ("terms") that all bands share.
 *
 * Wavenumbers are clustered by the transmittances they give, not sorted by one coefficient: line centres, wings and
 * hot lines absorb at different heights, which a correlated-k ordering would mix up. Each band's weights are then
 * fitted to its line-by-line transmittance along paths like those in a cloudy atmosphere. */
#pragma once
#include "band.h"

enum { SWL_K_TERMS = 36, SWL_K_MAX_BANDS = 16 };

typedef struct swl_k_distribution {
    double depth[SWL_K_TERMS][SWL_O2_LEVELS]; /* vertical optical depth from the top */
    double weight[SWL_K_MAX_BANDS][SWL_K_TERMS];
    double largest_error; /* in transmittance, over the fitted paths and all bands */
} swl_k_distribution;

swl_status swl_k_distribution_fit(const swl_o2_spectrum *spectrum, const swl_band_weights *bands, size_t band_count,
                                  swl_k_distribution *terms, swl_error *error);
