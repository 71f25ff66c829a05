/* What training needs to know of each band that an instrument's nets use. */
#pragma once
#include "atmospheres.h"
#include "sensor.h"

enum { SWL_MAX_NET_BANDS = 16 };

/* Pigment absorption is amplitude * chlorophyll ^ exponent (Bricaud et al. 1998). */
typedef struct swl_pigment_law {
    double amplitude, exponent;
} swl_pigment_law;

typedef struct swl_training_band {
    int band;
    double wavelength_nm, ozone_per_atm_cm;
    double node_weights[SWL_WAVELENGTH_NODES];
    /* Of pure water, in 1/m at 20 degrees Celsius: absorption with its slopes, and scattering at a salinity of 35. */
    double absorption, absorption_per_celsius, absorption_per_salinity, scattering;
    swl_pigment_law pigment;
} swl_training_band;

typedef struct swl_training_bands {
    const swl_instrument *instrument;
    int count, green; /* the position of 560 nm */
    swl_training_band bands[SWL_MAX_NET_BANDS];
    swl_pigment_law pigment_443;
} swl_training_bands;

swl_status swl_training_bands_read(swl_inputs *inputs, const swl_instrument *instrument, swl_training_bands *bands,
                                   swl_error *error);
