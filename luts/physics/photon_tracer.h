/* The Monte Carlo photon tracer of Doerffer (2011, section 10), as an independent check on the solver: it shares none
 * of its truncation, quadrature or Fourier series. Like the paper's, it is unpolarised. */
#pragma once
#include "solver.h"

typedef struct swl_tracer_setup {
    const swl_scatterer *scatterers;
    size_t scatterer_count;
    swl_rt_scene scene; /* the observer is at the top */
    const swl_sea *sea; /* without shadowing; NULL for none */
    double mu_sun, mu_view, azimuth_rad;
    size_t photons;
    uint64_t seed;
} swl_tracer_setup;

typedef struct swl_estimate {
    double mean, standard_error;
} swl_estimate;

typedef struct swl_tracer_result {
    swl_estimate path;       /* reflectance, but for the glint */
    swl_estimate glint;      /* photons that the sea reflected and the air never scattered */
    swl_estimate irradiance; /* on the surface, as a share of that at the top */
} swl_tracer_result;

swl_status swl_trace_photons(const swl_tracer_setup *setup, swl_tracer_result *result, swl_error *error);
