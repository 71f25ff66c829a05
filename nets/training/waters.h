/* The bio-optical model: random waters made of the five components of Doerffer (2011, section 9.2), each with a
 * spectral shape that varies. docs/training.md lists the distributions. */
#pragma once
#include "bands.h"
#include "random.h"
#include "water_table.h"

/* Coefficients in 1/m at 443 nm; chlorophyll in mg/m3. */
typedef struct swl_water {
    double chlorophyll, a_pigment, a_yellow, a_detritus, b_particles, b_white;
    double scum_share; /* of the surface that algae cover; they count in the chlorophyll */
    double celsius, salinity;
} swl_water;

/* What a region's waters can hold; draws beyond it are drawn again. */
typedef struct swl_water_limits {
    double chlorophyll[2], suspended_g_per_m3[2], a_gd[2];
} swl_water_limits;

/* Dry weight for each unit of scattering at 443 nm, as in ESA's MERIS processor. */
#define SWL_GRAMS_PER_SCATTERING 1.73

/* False if the limits leave next to nothing. */
bool swl_water_draw(const swl_training_bands *bands, const swl_water_limits *limits, swl_random *random,
                    swl_water *water);
/* Draws the spectral shapes, and gives the reflectance in each band. */
void swl_water_spectrum(const swl_training_bands *bands, const swl_water_slice *slice, const swl_water *water,
                        swl_random *random, double *reflectance);
