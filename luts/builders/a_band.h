/* The O2 A-band as OLCI, MERIS and PARASOL see it: their bands, the spectrum, and its k-distribution. */
#pragma once
#include "cloud_axes.h"
#include "inputs.h"
#include "k_distribution.h"
#include "sensor.h"

enum { SWL_A_BAND_INSTRUMENTS = 3, SWL_WINDOW_BELOW = SWL_MAX_O2_BANDS, SWL_WINDOW_ABOVE, SWL_A_BAND_SLOTS };

/* Slots 0-2 hold the absorption bands that the instrument has; the windows follow. */
typedef struct swl_a_band_instrument {
    const swl_instrument *instrument;
    swl_response responses[SWL_A_BAND_SLOTS];
    const double *term_weights[SWL_A_BAND_SLOTS]; /* at the mean position and width; NULL in an empty slot */
} swl_a_band_instrument;

typedef struct swl_a_band {
    swl_curve sun;
    swl_o2_spectroscopy o2;
    swl_curve standard_profile;
    swl_o2_spectrum spectrum; /* of the US standard atmosphere, like the terms */
    swl_k_distribution terms;
    swl_a_band_instrument instruments[SWL_A_BAND_INSTRUMENTS];
    size_t count;
} swl_a_band;

/* PARASOL comes last. Its wide band needs a wider and so a coarser spectrum. */
swl_status swl_a_band_load(swl_arena *arena, swl_inputs *inputs, bool with_parasol, swl_a_band **a_band,
                           swl_error *error);
/* The spectrum of an atmosphere that is warmer than `profile` at all heights. */
swl_status swl_a_band_spectrum(swl_arena *arena, const swl_a_band *a_band, const swl_curve *profile,
                               double warming_kelvin, swl_o2_spectrum *spectrum, swl_error *error);
/* The instrument's band in a slot, or -1. */
int swl_a_band_slot_band(const swl_instrument *instrument, int slot);
/* Weights of a slot's band, moved from its mean position and stretched from its mean width. */
void swl_a_band_weigh(const swl_a_band *a_band, const swl_a_band_instrument *view, int slot, double shift_nm,
                      double stretch, swl_band_weights *weights);
/* Linear in wavelength between the two windows, or a wide band without its absorbed part. */
double swl_a_band_continuum(const swl_instrument *instrument, double below, double above, double wavelength_nm);
