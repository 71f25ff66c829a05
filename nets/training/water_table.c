#include "water_table.h"

#include "atmospheres.h"
#include "legendre.h"
#include "mie.h"
#include "rayleigh.h"
#include "solver.h"

#include <math.h>

#define ZENITH_STEP_DEG 20.0
#define AZIMUTH_STEP_DEG 45.0
#define ROOT_U_STEP 0.07
/* The share of diffuse upward light that the surface sends back down. */
#define INTERNAL_REFLECTANCE 0.48
#define WATER_DEPOLARISATION 0.039
enum { STREAMS = 24, HALF_SPHERE_NODES = 200 };

/* Marine particles follow a power law in size. With this slope and index they scatter 1 to 2 % backward. */
static double junge_density(const swl_size_distribution *sizes, double radius_um) {
    return radius_um < sizes->radius_um ? 0 : pow(radius_um, -sizes->width);
}

static double backward_share(const swl_scatterer *scatterer) {
    double cosines[HALF_SPHERE_NODES], weights[HALF_SPHERE_NODES], sum = 0;
    swl_gauss_legendre(HALF_SPHERE_NODES, -1, 0, cosines, weights);
    for (int i = 0; i < HALF_SPHERE_NODES; i++)
        sum += weights[i] * swl_legendre_series(scatterer->moments, scatterer->moment_count, cosines[i]) / 2;
    return sum;
}

static void keep(const swl_rt_solver *solver, const double *surface_transmittance, double u, int brightness, int mix,
                 swl_water_table *table) {
    for (size_t sun = 0; sun < SWL_WATER_ANGLES; sun++)
        for (size_t view = 0; view < SWL_WATER_ANGLES; view++)
            for (int azimuth = 0; azimuth < SWL_WATER_ANGLES; azimuth++) {
                const double below =
                    swl_rt_radiance(solver, SWL_RT_UP, view, sun, (180 - AZIMUTH_STEP_DEG * azimuth) * SWL_RAD_PER_DEG);
                const double above = below * surface_transmittance[sun] * surface_transmittance[view] /
                                     (SWL_SEA_INDEX * SWL_SEA_INDEX) /
                                     (1 - INTERNAL_REFLECTANCE * swl_rt_flux(solver, SWL_RT_UP, sun));
                table->slices[sun][view][azimuth].factor[brightness][mix] = (float)(above / u);
            }
}

static swl_status build(swl_arena *arena, swl_water_table *table, swl_error *error) {
    swl_rayleigh_moments moments;
    swl_scatterer scatterers[2] = {swl_rayleigh_scatterer(WATER_DEPOLARISATION, &moments)};
    const swl_size_distribution sizes = {junge_density, 0.03, 3.7, 8, 600};
    SWL_TRY(swl_mie_population(arena, (swl_refractive_index){1.11, 0}, 0.55 / SWL_SEA_INDEX, &sizes, &scatterers[1],
                               NULL, error));
    const double particles_backward = backward_share(&scatterers[1]);
    double cosines[SWL_WATER_ANGLES], surface_transmittance[SWL_WATER_ANGLES];
    for (int i = 0; i < SWL_WATER_ANGLES; i++) {
        const double zenith = ZENITH_STEP_DEG * i * SWL_RAD_PER_DEG;
        cosines[i] = sqrt(1 - pow(sin(zenith) / SWL_SEA_INDEX, 2));
        /* A low sun gives much of its light through the sky, which enters more easily than the beam. */
        surface_transmittance[i] = 1 - swl_fresnel(SWL_SEA_INDEX, fmax(cos(zenith), 0.35));
    }
    swl_rt_solver *solver =
        swl_rt_create(arena, &(swl_rt_setup){STREAMS, cosines, SWL_WATER_ANGLES, scatterers, 2, false, NULL});
    if (!solver)
        return SWL_NO_MEMORY(error);
    for (int brightness = 0; brightness < SWL_WATER_BRIGHTNESSES; brightness++)
        for (int mix = 0; mix < SWL_WATER_MIXES; mix++) {
            const double u = fmax(pow(ROOT_U_STEP * brightness, 2), 1e-5),
                         molecular = (double)mix / (SWL_WATER_MIXES - 1), depth = 100;
            const swl_rt_layer sea = {{depth * u * molecular / 0.5, depth * u * (1 - molecular) / particles_backward},
                                      depth * (1 - u)};
            swl_rt_solve(solver, &(swl_rt_scene){.layers = &sea, .layer_count = 1});
            keep(solver, surface_transmittance, u, brightness, mix, table);
        }
    return SWL_OK;
}

swl_status swl_water_table_build(swl_water_table *table, swl_error *error) {
    swl_arena arena = {0};
    const swl_status status = build(&arena, table, error);
    swl_arena_free(&arena);
    return status;
}

static int cell_of(double position, int nodes, float *weight) {
    const int cell = SWL_MIN((int)position, nodes - 2);
    *weight = (float)(position - cell);
    return cell;
}

swl_water_slice swl_water_slice_at(const swl_water_table *table, double sun_deg, double view_deg, double azimuth_deg) {
    float w[3];
    const int cell[3] = {cell_of(sun_deg / ZENITH_STEP_DEG, SWL_WATER_ANGLES, &w[0]),
                         cell_of(view_deg / ZENITH_STEP_DEG, SWL_WATER_ANGLES, &w[1]),
                         cell_of(azimuth_deg / AZIMUTH_STEP_DEG, SWL_WATER_ANGLES, &w[2])};
    swl_water_slice slice = {{{0}}};
    for (int corner = 0; corner < 8; corner++) {
        const int i = corner & 1, j = corner >> 1 & 1, k = corner >> 2;
        const float weight = (i ? w[0] : 1 - w[0]) * (j ? w[1] : 1 - w[1]) * (k ? w[2] : 1 - w[2]);
        const swl_water_slice *node = &table->slices[cell[0] + i][cell[1] + j][cell[2] + k];
        for (int brightness = 0; brightness < SWL_WATER_BRIGHTNESSES; brightness++)
            for (int mix = 0; mix < SWL_WATER_MIXES; mix++)
                slice.factor[brightness][mix] += weight * node->factor[brightness][mix];
    }
    return slice;
}

double swl_water_reflectance(const swl_water_slice *slice, double absorption, double molecular_backscatter,
                             double particle_backscatter) {
    const double backscatter = molecular_backscatter + particle_backscatter,
                 u = backscatter / (absorption + backscatter);
    float brighter, purer, by_brightness[2];
    const int brightness = cell_of(sqrt(u) / ROOT_U_STEP, SWL_WATER_BRIGHTNESSES, &brighter);
    const int mix = cell_of(molecular_backscatter / backscatter * (SWL_WATER_MIXES - 1), SWL_WATER_MIXES, &purer);
    for (int i = 0; i < 2; i++)
        by_brightness[i] =
            (1 - purer) * slice->factor[brightness + i][mix] + purer * slice->factor[brightness + i][mix + 1];
    return u * ((1 - brighter) * by_brightness[0] + brighter * by_brightness[1]);
}
