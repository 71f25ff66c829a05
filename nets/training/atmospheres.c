#include "atmospheres.h"

#include "random.h"
#include "rayleigh.h"
#include "solver.h"

enum { STREAMS = 20, LAYERS = 4 };
enum { AIR, BOUNDARY, ALOFT, PLUME, SCATTERERS };

/* Layer bases as shares of the surface pressure: the stratosphere with the cirrus, then two of free air, then 2 km. */
static const double BASES[LAYERS] = {0.3, 0.58, 0.8, 1};

/* At 550 nm, as in Doerffer (2011), section 9.2. */
#define MOST_THICKNESS 1.17

/* Optical thickness at 550 nm of each kind of particle. */
typedef struct loading {
    double boundary[SWL_PARTICLES], aloft[SWL_PARTICLES], plume[SWL_PARTICLES];
    size_t plume_layer;
    double scale_height_ratio; /* the air's over the boundary aerosol's */
} loading;

/* The total is drawn first and then shared out (Doerffer 2011, section 9.2). Drawing each part on its own would pile
 * the totals, and the Angstrom exponents, up in the middle of their ranges. */
static loading draw_loading(const swl_particles *particles, swl_random *random) {
    loading l = {.scale_height_ratio = 8 / swl_log_uniform(random, 1, 3.5)};
    double left = 0.008 + 0.6 * pow(swl_uniform(random, 0, 1), 1.4);
    /* A plume lies over thinner haze, mostly in the lower free air. */
    if (swl_chance(random, 0.18)) {
        left = 0.008 + 0.4 * (left - 0.008);
        l.plume[SWL_PLUME_PARTICLE[swl_random_index(random, SWL_PLUME_PARTICLES)]] =
            0.03 + (MOST_THICKNESS - 0.03 - left) * pow(swl_uniform(random, 0, 1), 1.5);
        l.plume_layer = (size_t[]){0, 1, 1, 2, 2, 2, 3, 3}[swl_random_index(random, 8)];
    }
    left -= l.aloft[SWL_SULPHURIC_ACID] = swl_uniform(random, 0, 0.006);
    left -= l.aloft[SWL_CIRRUS] = swl_chance(random, 0.2) ? left * swl_uniform(random, 0, 0.5) : 0;
    const double continental = swl_chance(random, 0.3) ? left * swl_uniform(random, 0, 0.3) : 0;
    left -= continental;
    /* WCRP's continental aerosol is mixed by volume. */
    const double *per_um = particles->extinction_per_um[SWL_NODE_550];
    const double parts[] = {0.29 * per_um[SWL_WATER_SOLUBLE], 0.7 * per_um[SWL_DUST_LIKE], 0.01 * per_um[SWL_SOOT]};
    for (int i = 0; i < 3; i++)
        l.boundary[SWL_WATER_SOLUBLE + i] = continental * parts[i] / (parts[0] + parts[1] + parts[2]);
    const double fine = fmin(swl_uniform(random, 0.02, 1.08), 1);
    /* Two of each, so that the optical properties form a continuum and not a set of models to be recognised. */
    for (int mode = 0; mode < 2; mode++) {
        const double thickness = left * (mode ? 1 - fine : fine), share = fmin(swl_uniform(random, 0.5, 1.3), 1);
        const size_t first = mode ? SWL_FINE_PARTICLES : 0, kinds = mode ? SWL_COARSE_PARTICLES : SWL_FINE_PARTICLES;
        l.boundary[first + swl_random_index(random, kinds)] += thickness * share;
        l.boundary[first + swl_random_index(random, kinds)] += thickness * (1 - share);
    }
    return l;
}

static swl_status mix(swl_arena *arena, const swl_particles *particles, int node, const double *at_550,
                      swl_scatterer *mixture, double *thickness, swl_error *error) {
    double extinctions[SWL_PARTICLES];
    *thickness = 0;
    for (int kind = 0; kind < SWL_PARTICLES; kind++)
        *thickness += extinctions[kind] =
            at_550[kind] * particles->extinction_per_um[node][kind] / particles->extinction_per_um[SWL_NODE_550][kind];
    return swl_scatterer_mix(arena, particles->scatterers[node], extinctions, SWL_PARTICLES, mixture, error);
}

typedef struct simulation {
    const swl_particles *particles;
    loading loading;
    double cosines[2 * SWL_ZENITHS], whitecaps; /* suns, then views */
    swl_sea_modes sea, usual_sea;
    swl_atmosphere *atmosphere;
} simulation;

static void keep_paths(const swl_rt_solver *solver, int node, bool air_alone, swl_atmosphere *a) {
    for (size_t sun = 0; sun < SWL_ZENITHS; sun++)
        for (size_t view = 0; view < SWL_ZENITHS; view++)
            for (swl_path_optics *path = a->paths[sun][view]; path < a->paths[sun][view] + SWL_AZIMUTHS; path++) {
                const double azimuth = (180 - path->azimuth_deg) * SWL_RAD_PER_DEG;
                (air_alone ? path->air_alone : path->reflectance)[node] =
                    (float)(swl_rt_radiance(solver, SWL_RT_UP, SWL_ZENITHS + view, sun, azimuth) -
                            swl_rt_glint(solver, SWL_ZENITHS + view, sun, azimuth));
            }
}

static swl_status solve_node(swl_arena *arena, const simulation *s, int node, swl_error *error) {
    swl_atmosphere *a = s->atmosphere;
    swl_rayleigh_moments air_moments;
    swl_scatterer scatterers[SCATTERERS] = {
        swl_rayleigh_scatterer(swl_rayleigh_depolarisation(SWL_NODE_NM[node]), &air_moments)};
    const double air = swl_rayleigh_optical_thickness(SWL_NODE_NM[node]) * a->surface_hpa / SWL_STANDARD_PRESSURE_HPA;
    double boundary, aloft, plume = 0;
    SWL_TRY(mix(arena, s->particles, node, s->loading.boundary, &scatterers[BOUNDARY], &boundary, error));
    SWL_TRY(mix(arena, s->particles, node, s->loading.aloft, &scatterers[ALOFT], &aloft, error));
    scatterers[PLUME] = scatterers[BOUNDARY];
    for (int kind = 0; kind < SWL_PARTICLES; kind++)
        if (s->loading.plume[kind] > 0)
            SWL_TRY(mix(arena, s->particles, node, s->loading.plume, &scatterers[PLUME], &plume, error));
    swl_rt_layer layers[LAYERS];
    for (int i = 0; i < LAYERS; i++) {
        const double top = i ? BASES[i - 1] : 0, ratio = s->loading.scale_height_ratio;
        layers[i] = (swl_rt_layer){.extinction = {[AIR] = air * (BASES[i] - top),
                                                  [BOUNDARY] = boundary * (pow(BASES[i], ratio) - pow(top, ratio)),
                                                  [ALOFT] = i ? 0 : aloft,
                                                  [PLUME] = (size_t)i == s->loading.plume_layer ? plume : 0}};
    }
    swl_rt_solver *solver = swl_rt_create(
        arena, &(swl_rt_setup){STREAMS, s->cosines, SWL_COUNT(s->cosines), scatterers, SCATTERERS, true, &s->sea});
    swl_rt_solver *air_solver = swl_rt_create(
        arena, &(swl_rt_setup){STREAMS, s->cosines, SWL_COUNT(s->cosines), scatterers, 1, true, &s->usual_sea});
    if (!solver || !air_solver)
        return SWL_NO_MEMORY(error);
    const swl_rt_layer only_air = {.extinction = {air}};
    swl_rt_solve(solver, &(swl_rt_scene){layers, LAYERS, 0, s->whitecaps});
    swl_rt_solve(air_solver, &(swl_rt_scene){&only_air, 1, 0, 0});
    keep_paths(solver, node, false, a);
    keep_paths(air_solver, node, true, a);
    for (size_t i = 0; i < SWL_COUNT(s->cosines); i++) {
        swl_zenith_optics *zenith = i < SWL_ZENITHS ? &a->sun[i] : &a->view[i - SWL_ZENITHS];
        zenith->direct[node] = (float)swl_rt_direct(solver, i);
        zenith->total[node] = (float)swl_rt_transmittance(solver, i);
    }
    a->aerosol_thickness[node] = (float)(boundary + aloft + plume);
    a->spherical_albedo[node] = (float)swl_rt_spherical_albedo(solver);
    return SWL_OK;
}

static void draw_conditions(simulation *s, swl_random *random) {
    swl_atmosphere *a = s->atmosphere;
    /* Mostly the sea, and some lakes up to 4 km. */
    a->surface_hpa =
        (float)(swl_chance(random, 0.85) ? swl_uniform(random, 985, 1042) : swl_uniform(random, 600, 1000));
    a->wind_m_per_s = (float)(1 + 7 * swl_uniform(random, 0, 1) + 6 * pow(swl_uniform(random, 0, 1), 2));
    /* At one wind speed, foam varies several times over with fetch and temperature. */
    s->whitecaps = swl_whitecap_reflectance(a->wind_m_per_s) * swl_uniform(random, 0, 1.2);
    s->loading = draw_loading(s->particles, random);
    for (int i = 0; i < SWL_ZENITHS; i++) {
        /* Polar orbiters hardly ever have the sun within 15 degrees of the zenith. */
        a->sun[i].degrees = (float)(swl_chance(random, 0.96) ? swl_uniform(random, 15, SWL_TRAINING_SUN_DEG)
                                                             : swl_uniform(random, 0, 15));
        a->view[i].degrees = (float)swl_uniform(random, 0, SWL_TRAINING_VIEW_DEG);
        s->cosines[i] = cos(a->sun[i].degrees * SWL_RAD_PER_DEG);
        s->cosines[SWL_ZENITHS + i] = cos(a->view[i].degrees * SWL_RAD_PER_DEG);
        for (int view = 0; view < SWL_ZENITHS; view++)
            for (int k = 0; k < SWL_AZIMUTHS; k++)
                a->paths[i][view][k].azimuth_deg = (float)(swl_uniform(random, k, k + 1) * 180 / SWL_AZIMUTHS);
    }
}

swl_status swl_atmosphere_simulate(const swl_particles *particles, uint64_t seed, size_t number,
                                   swl_atmosphere *atmosphere, swl_error *error) {
    swl_random random = swl_random_stream(seed, number);
    simulation s = {.particles = particles, .atmosphere = atmosphere};
    draw_conditions(&s, &random);
    swl_arena shared = {0};
    const swl_ordinates ordinates = swl_ordinates_create(&shared, STREAMS, true, s.cosines, SWL_COUNT(s.cosines));
    /* How much waves shadow each other is uncertain, so both extremes are trained on. */
    s.sea = swl_sea_expand(&shared, &(swl_sea){atmosphere->wind_m_per_s, SWL_SEA_INDEX, swl_chance(&random, 0.5)},
                           &ordinates, STREAMS);
    s.usual_sea = swl_sea_expand(&shared, &(swl_sea){5, SWL_SEA_INDEX, true}, &ordinates, STREAMS);
    swl_status status = shared.failed ? SWL_NO_MEMORY(error) : SWL_OK;
    for (int node = 0; node < SWL_WAVELENGTH_NODES && status == SWL_OK; node++) {
        swl_arena arena = {0};
        status = solve_node(&arena, &s, node, error);
        swl_arena_free(&arena);
    }
    swl_arena_free(&shared);
    return status;
}

void swl_node_weights(double wavelength_nm, double weights[SWL_WAVELENGTH_NODES]) {
    /* A cubic in ln(wavelength) through the four nearest nodes. */
    int first = 0;
    while (first + 4 < SWL_WAVELENGTH_NODES && wavelength_nm > SWL_NODE_NM[first + 2])
        first++;
    for (int i = 0; i < SWL_WAVELENGTH_NODES; i++) {
        weights[i] = i >= first && i < first + 4;
        for (int j = first; j < first + 4; j++)
            weights[i] *= j == i ? 1 : log(wavelength_nm / SWL_NODE_NM[j]) / log(SWL_NODE_NM[i] / SWL_NODE_NM[j]);
    }
}
