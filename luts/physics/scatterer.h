#pragma once
#include "arena.h"
#include "status.h"

/* Single scattering by one kind of particle. The phase function is the sum of moments[l] P_l(cos angle), with the
 * factor 2l+1 inside the moments, and averages to 1 over the sphere. */
typedef struct swl_scatterer {
    const double *moments;
    size_t moment_count;
    double single_scattering_albedo;
    /* The scattering matrix in Wigner's functions: F22 +- F33 has (alpha2 +- alpha3) d(2, +-2), and F12 has beta1 d(0,
     * 2). NULL for a scatterer that depolarises fully. Circular polarisation is left out. */
    const double *alpha2, *alpha3, *beta1;
} swl_scatterer;

typedef struct swl_scattering_matrix {
    double f11, f12, f22, f33; /* F12 is negative for molecules */
} swl_scattering_matrix;

/* Expands and normalises a matrix given at `count` Gauss-Legendre cosines from -1 to 1, into as many moments. */
swl_status swl_scatterer_expand(swl_arena *arena, const swl_scattering_matrix *matrix, size_t count,
                                double single_scattering_albedo, swl_scatterer *scatterer, swl_error *error);
/* An external mixture, by each part's extinction. */
swl_status swl_scatterer_mix(swl_arena *arena, const swl_scatterer *parts, const double *extinctions, size_t count,
                             swl_scatterer *mixture, swl_error *error);
double swl_phase_function(const swl_scatterer *scatterer, double cosine);
/* The share of the scattering that a solver with these streams takes to go straight on. */
double swl_peak_fraction(const swl_scatterer *scatterer, size_t streams);
