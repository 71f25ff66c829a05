/* The O2 A-band as MERIS and OLCI see it: their bands, the spectrum, and its k-distribution. */
#pragma once
#include "cloud_axes.h"
#include "inputs.h"
#include "k_distribution.h"
#include "sensor.h"

enum { SWL_A_BAND_INSTRUMENTS = 2, SWL_WINDOW_BELOW = SWL_MAX_O2_BANDS, SWL_WINDOW_ABOVE, SWL_A_BAND_SLOTS };

/* Slots 0-2 hold the absorption bands that the instrument has; the windows follow. */
typedef struct swl_a_band_instrument {
    const swl_instrument *instrument;
    swl_response responses[SWL_A_BAND_SLOTS];
    const double *term_weights[SWL_A_BAND_SLOTS]; /* at the mean position and width; NULL in an empty slot */
} swl_a_band_instrument;

typedef struct swl_a_band {
    swl_curve sun;
    swl_o2_spectrum spectra[SWL_ATMOSPHERES];
    swl_k_distribution terms; /* of the standard atmosphere */
    swl_a_band_instrument instruments[SWL_A_BAND_INSTRUMENTS];
} swl_a_band;

/* Without `all_atmospheres`, only the standard one gets its spectrum. */
swl_status swl_a_band_load(swl_arena *arena, swl_inputs *inputs, bool all_atmospheres, swl_a_band *a_band,
                           swl_error *error);
/* The instrument's band in a slot, or -1. */
int swl_a_band_slot_band(const swl_instrument *instrument, int slot);
/* Weights of a slot's band, moved from its mean position and stretched from its mean width. */
void swl_a_band_weigh(const swl_a_band *a_band, const swl_a_band_instrument *view, int slot, double shift_nm,
                      double stretch, swl_band_weights *weights);
/* Linear in wavelength between the two windows. */
double swl_a_band_continuum(const swl_instrument *instrument, double below, double above, double wavelength_nm);
