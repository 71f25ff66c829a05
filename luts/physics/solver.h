/* Plane-parallel radiative transfer by adding and doubling. Forward peaks are truncated (delta-M, Wiscombe 1977) and
 * single scattering is exact (Nakajima and Tanaka 1988). One solve gives every pair of the chosen zenith angles.
 * Radiances are reflectances, pi L / (mu0 F0). Azimuth is 0 on the glint side and pi with the sun behind the sensor. */
#pragma once
#include "arena.h"
#include "scatterer.h"
#include "sea.h"

enum { SWL_RT_MAX_SCATTERERS = 5 };

/* Optical thicknesses of a homogeneous layer. */
typedef struct swl_rt_layer {
    double extinction[SWL_RT_MAX_SCATTERERS];
    double gas_absorption;
} swl_rt_layer;

typedef struct swl_rt_setup {
    size_t streams;        /* both hemispheres together; even */
    const double *cosines; /* of the sun and view zenith angles wanted */
    size_t cosine_count;
    const swl_scatterer *scatterers;
    size_t scatterer_count;
    bool polarised;           /* carries Q and U inside; sunlight and all results are intensities */
    const swl_sea_modes *sea; /* under the scene's Lambertian surface; NULL for none */
} swl_rt_setup;

typedef struct swl_rt_scene {
    const swl_rt_layer *layers; /* from the top */
    size_t layer_count;
    size_t observer_level; /* the number of layers above the observer */
    double surface_albedo; /* Lambertian */
} swl_rt_scene;

typedef enum swl_rt_direction { SWL_RT_UP, SWL_RT_DOWN } swl_rt_direction;

typedef struct swl_rt_solver swl_rt_solver;

/* NULL when out of memory. The solver refers to the setup's arrays, and serves one thread. */
swl_rt_solver *swl_rt_create(swl_arena *arena, const swl_rt_setup *setup);
/* The queries below describe the last scene solved, whose layers must still exist. */
void swl_rt_solve(swl_rt_solver *solver, const swl_rt_scene *scene);

/* `view` and `sun` index the setup's cosines. */
double swl_rt_radiance(const swl_rt_solver *solver, swl_rt_direction direction, size_t view, size_t sun,
                       double azimuth_rad);
/* The share of the beam that reaches the surface unscattered, or scattered only within a truncated peak. */
double swl_rt_direct(const swl_rt_solver *solver, size_t zenith);
/* The part of the upward radiance that is the beam's own reflection in the sea. */
double swl_rt_glint(const swl_rt_solver *solver, size_t view, size_t sun, double azimuth_rad);
/* All but the glint and the light scattered exactly once in the atmosphere. */
double swl_rt_multiple(const swl_rt_solver *solver, swl_rt_direction direction, size_t view, size_t sun,
                       double azimuth_rad);
/* Light scattered once by one scatterer, for each unit of its phase function, at any angles. */
double swl_rt_single(const swl_rt_solver *solver, swl_rt_direction direction, size_t scatterer, double mu_view,
                     double mu_sun);
/* Flux at the observer as a share of the incident flux; the downward one includes the direct beam. */
double swl_rt_flux(const swl_rt_solver *solver, swl_rt_direction direction, size_t sun);

/* The atmosphere without its surface, valid with the observer at the top. A Lambertian floor can be added afterwards,
 * as A t(sun) t(view) / (1 - A s). */
double swl_rt_multiple_over_black(const swl_rt_solver *solver, size_t view, size_t sun, double azimuth_rad);
double swl_rt_transmittance(const swl_rt_solver *solver, size_t zenith);
double swl_rt_spherical_albedo(const swl_rt_solver *solver);

double swl_rt_scattering_cosine(swl_rt_direction direction, double mu_view, double mu_sun, double azimuth_rad);
