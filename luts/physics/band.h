/* An instrument band, as weights on a wavenumber grid. */
#pragma once
#include "o2_lines.h"

typedef struct swl_response {
    swl_curve curve; /* by vacuum nm */
    double centroid_nm, width_nm;
} swl_response;

swl_status swl_response_read(swl_arena *arena, const char *path, const char *band, swl_response *response,
                             swl_error *error);

typedef struct swl_band_weights {
    double *weights;   /* [grid point], summing to 1; the caller allocates them */
    size_t first, end; /* zero outside */
} swl_band_weights;

/* Response times sunlight, with the response stretched about its centroid and then shifted. */
void swl_band_weigh(const swl_response *response, const swl_curve *sun, const swl_wavenumber_grid *grid,
                    double shift_nm, double stretch, swl_band_weights *band);
double swl_band_mean(const swl_band_weights *band, const double *spectrum);

/* Monochromatic transmittance down to a reflector and back. */
void swl_reflector_transmittance(const swl_o2_spectrum *spectrum, double pressure_hpa, double air_mass,
                                 double *transmittance);
