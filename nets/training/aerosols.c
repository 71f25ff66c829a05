#include "aerosols.h"

#include "curve.h"
#include "particles.h"

const double SWL_NODE_NM[SWL_WAVELENGTH_NODES] = {400, 465, 550, 650, 760, 880, 1020};

/* Beyond the paper's models, the log-normals span the fine, coarse and absorbing modes that sun photometers find. */
static const swl_particle RECIPES[SWL_CIRRUS] = {
    SWL_HUMID("rural_small", 0),
    SWL_HUMID("rural_small", 70),
    SWL_HUMID("rural_small", 80),
    SWL_HUMID("rural_small", 90),
    SWL_HUMID("rural_small", 98),
    SWL_HUMID("urban_small", 50),
    SWL_HUMID("urban_small", 90),
    SWL_MODE(0.06, 0.45, 1.42, 0.002, 0),
    SWL_MODE(0.08, 0.42, 1.48, 0.012, 0),
    SWL_MODE(0.09, 0.48, 1.40, 0.001, 0),
    SWL_MODE(0.11, 0.42, 1.45, 0.005, 0),
    SWL_MODE(0.13, 0.45, 1.38, 0.001, 0),
    SWL_MODE(0.17, 0.45, 1.40, 0.003, 0),
    SWL_MODE(0.09, 0.45, 1.52, 0.02, 1),
    SWL_MODE(0.05, 0.6, 1.44, 0.004, 0),

    SWL_HUMID("oceanic", 50),
    SWL_HUMID("oceanic", 80),
    SWL_HUMID("oceanic", 90),
    SWL_HUMID("oceanic", 99),
    SWL_HUMID("rural_large", 70),
    SWL_MODE(0.7, 0.68, 1.37, 0.0001, 0),
    SWL_MODE(0.4, 0.65, 1.44, 0.0005, 0),
    SWL_MODE(0.6, 0.65, 1.53, 0.002, 2),
    SWL_MODE(0.35, 0.7, 1.50, 0.004, 1.5),

    SWL_DRY("water_soluble"),
    SWL_DRY("dust_like"),
    SWL_DRY("soot"),
    SWL_DRY("h2so4_75"),
};

const int SWL_PLUME_PARTICLE[SWL_PLUME_PARTICLES] = {8, 10, 13, SWL_FINE_PARTICLES + 7, SWL_FINE_PARTICLES + 8};

typedef struct job {
    swl_particle_tables tables;
    swl_particles *particles;
} job;

static swl_status compute_one(void *context, size_t kind, size_t worker, swl_error *error) {
    (void)worker;
    const job *j = context;
    swl_particles *p = j->particles;
    for (int node = 0; node < SWL_WAVELENGTH_NODES; node++) {
        swl_particle_optics optics;
        SWL_TRY(
            swl_particle_optics_at(&p->arenas[kind], &j->tables, &RECIPES[kind], SWL_NODE_NM[node], &optics, error));
        p->scatterers[node][kind] = optics.scatterer;
        p->extinction_per_um[node][kind] = optics.extinction_per_um;
    }
    return SWL_OK;
}

swl_status swl_particles_compute(swl_inputs *inputs, const swl_workers *workers, swl_particles *particles,
                                 swl_error *error) {
    swl_arena *arena = &particles->arenas[SWL_CIRRUS];
    job j = {.particles = particles};
    swl_curve crystal;
    SWL_TRY(swl_particle_tables_read(arena, inputs, &j.tables, error));
    SWL_TRY(swl_curve_read(arena, swl_input(inputs, "o2/data/particles/ice_modis6_moments.csv").text, NULL, "l",
                           "beta_755nm", &crystal, error));
    /* Crystals are so large that they are grey. */
    for (int node = 0; node < SWL_WAVELENGTH_NODES; node++) {
        particles->scatterers[node][SWL_CIRRUS] =
            (swl_scatterer){.moments = crystal.y, .moment_count = crystal.count, .single_scattering_albedo = 1};
        particles->extinction_per_um[node][SWL_CIRRUS] = 1;
    }
    return swl_parallel_for(workers, SWL_CIRRUS, compute_one, &j, error);
}

void swl_particles_free(swl_particles *particles) {
    for (int kind = 0; kind < SWL_PARTICLES; kind++)
        swl_arena_free(&particles->arenas[kind]);
}
