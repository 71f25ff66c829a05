/* Aerosol particles and their mixtures, from recipes to Mie optics. */
#pragma once
#include "csv.h"
#include "inputs.h"
#include "scatterer.h"

typedef enum swl_particle_source { SWL_SHETTLE_FENN, SWL_WCRP, SWL_LOGNORMAL } swl_particle_source;

typedef struct swl_particle {
    swl_particle_source source;
    const char *component;
    int humidity_percent;
    /* Of a plain log-normal. Its absorption index goes as (550 nm / wavelength) to the exponent. */
    double radius_um, ln_width, real_index, absorption_index, absorption_exponent;
} swl_particle;

#define SWL_HUMID(name, percent)                                                                                       \
    { .source = SWL_SHETTLE_FENN, .component = (name), .humidity_percent = (percent) }
#define SWL_DRY(name)                                                                                                  \
    { .source = SWL_WCRP, .component = (name) }
#define SWL_MODE(...)                                                                                                  \
    { SWL_LOGNORMAL, NULL, 0, __VA_ARGS__ }

typedef struct swl_particle_tables {
    swl_csv sizes[2], indices[2]; /* by source */
} swl_particle_tables;

swl_status swl_particle_tables_read(swl_arena *arena, swl_inputs *inputs, swl_particle_tables *tables,
                                    swl_error *error);

/* Radii are cut off at 20 um. */
typedef struct swl_particle_optics {
    swl_scatterer scatterer;
    double extinction_per_um;             /* cross-section over volume, of what is not cut off */
    double cross_section_um2, volume_um3; /* of the mean particle; the volume is with what is cut off */
} swl_particle_optics;

swl_status swl_particle_optics_at(swl_arena *arena, const swl_particle_tables *tables, const swl_particle *particle,
                                  double wavelength_nm, swl_particle_optics *optics, swl_error *error);

enum { SWL_MIXTURE_PARTS = 3 };
typedef struct swl_mixture {
    bool by_number; /* otherwise by volume */
    double amounts[SWL_MIXTURE_PARTS];
    swl_particle parts[SWL_MIXTURE_PARTS];
} swl_mixture;

/* `extinction` is on a scale of the mixture's own. */
swl_status swl_mixture_optics_at(swl_arena *arena, const swl_particle_tables *tables, const swl_mixture *mixture,
                                 double wavelength_nm, swl_scatterer *scatterer, double *extinction, swl_error *error);
