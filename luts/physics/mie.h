/* Scattering by homogeneous spheres (Bohren and Huffman 1983). The index is real + i imaginary; imaginary > 0 absorbs.
 */
#pragma once
#include "arena.h"
#include "scatterer.h"
#include "status.h"

typedef struct swl_refractive_index {
    double real, imaginary;
} swl_refractive_index;

typedef struct swl_mie_efficiencies {
    double extinction, scattering, asymmetry;
} swl_mie_efficiencies;

typedef struct swl_mie_amplitudes {
    double s1_real, s1_imaginary, s2_real, s2_imaginary;
} swl_mie_amplitudes;

/* One sphere, with amplitudes at `angles` cosines of the scattering angle. */
swl_status swl_mie_sphere(swl_refractive_index index, double size_parameter, swl_mie_efficiencies *efficiencies,
                          size_t angles, const double *cosines, swl_mie_amplitudes *amplitudes, swl_error *error);

typedef struct swl_size_distribution {
    /* dN/dr, on any scale */
    double (*number_density)(const struct swl_size_distribution *sizes, double radius_um);
    double radius_um, width; /* the law's two parameters */
    double largest_um;
    int steps; /* of the integration over radius */
} swl_size_distribution;

/* The gamma law of Hansen and Travis (1974). */
swl_size_distribution swl_gamma_sizes(double effective_radius_um, double effective_variance);
swl_size_distribution swl_lognormal_sizes(double median_radius_um, double ln_width, double largest_um);

/* The mean over a size distribution, with every moment that is not zero. `extinction_per_um`, which may be NULL, is the
 * cross-section over the volume. */
swl_status swl_mie_population(swl_arena *arena, swl_refractive_index index, double wavelength_um,
                              const swl_size_distribution *sizes, swl_scatterer *scatterer, double *extinction_per_um,
                              swl_error *error);
