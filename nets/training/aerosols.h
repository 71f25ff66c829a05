/* The particles of the training atmosphere, from Mie theory, at the wavelengths where radiative transfer is solved. */
#pragma once
#include "inputs.h"
#include "parallel.h"
#include "scatterer.h"

/* The atmosphere is smooth in wavelength, so bands are interpolated from these. */
enum { SWL_WAVELENGTH_NODES = 7, SWL_NODE_550 = 2 };
extern const double SWL_NODE_NM[SWL_WAVELENGTH_NODES];

enum { SWL_FINE_PARTICLES = 15, SWL_COARSE_PARTICLES = 9 };
/* The fine and the coarse ones come first. */
enum {
    SWL_WATER_SOLUBLE = SWL_FINE_PARTICLES + SWL_COARSE_PARTICLES,
    SWL_DUST_LIKE,
    SWL_SOOT,
    SWL_SULPHURIC_ACID,
    SWL_CIRRUS,
    SWL_PARTICLES
};

/* Those among the fine and coarse ones that make plumes: three of smoke, and two of dust. */
enum { SWL_PLUME_PARTICLES = 5 };
extern const int SWL_PLUME_PARTICLE[SWL_PLUME_PARTICLES];

typedef struct swl_particles {
    swl_scatterer scatterers[SWL_WAVELENGTH_NODES][SWL_PARTICLES];
    double extinction_per_um[SWL_WAVELENGTH_NODES][SWL_PARTICLES];
    swl_arena arenas[SWL_PARTICLES];
} swl_particles;

/* Free them whether or not this succeeds. */
swl_status swl_particles_compute(swl_inputs *inputs, const swl_workers *workers, swl_particles *particles,
                                 swl_error *error);
void swl_particles_free(swl_particles *particles);
