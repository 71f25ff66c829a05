#pragma once
#include <stddef.h>

/* Single scattering by one kind of particle. The phase function is the sum of moments[l] P_l(cos angle), with the
 * factor 2l+1 inside the moments, and averages to 1 over the sphere. */
typedef struct swl_scatterer {
    const double *moments;
    size_t moment_count;
    double single_scattering_albedo;
} swl_scatterer;
