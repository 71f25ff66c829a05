#include "aerosols.h"

#include "csv.h"
#include "curve.h"
#include "mie.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const double SWL_NODE_NM[SWL_WAVELENGTH_NODES] = {400, 465, 550, 650, 760, 880, 1020};

#define LARGEST_RADIUS_UM 20.0
enum { RADIUS_STEPS = 500 };

typedef enum family { SHETTLE_FENN, WCRP, LOGNORMAL } family;

typedef struct recipe {
    family family;
    const char *component;
    int humidity_percent;
    /* Of a plain log-normal. Its absorption index goes as (550 nm / wavelength) to the exponent. */
    double radius_um, ln_width, real_index, absorption_index, absorption_exponent;
} recipe;

#define HUMID(name, percent)                                                                                           \
    { .family = SHETTLE_FENN, .component = (name), .humidity_percent = (percent) }
#define MODE(...)                                                                                                      \
    { LOGNORMAL, NULL, 0, __VA_ARGS__ }

/* Beyond the paper's models, the log-normals span the fine, coarse and absorbing modes that sun photometers find. */
static const recipe RECIPES[SWL_CIRRUS] = {
    HUMID("rural_small", 0),
    HUMID("rural_small", 70),
    HUMID("rural_small", 80),
    HUMID("rural_small", 90),
    HUMID("rural_small", 98),
    HUMID("urban_small", 50),
    HUMID("urban_small", 90),
    MODE(0.06, 0.45, 1.42, 0.002, 0),
    MODE(0.08, 0.42, 1.48, 0.012, 0),
    MODE(0.09, 0.48, 1.40, 0.001, 0),
    MODE(0.11, 0.42, 1.45, 0.005, 0),
    MODE(0.13, 0.45, 1.38, 0.001, 0),
    MODE(0.17, 0.45, 1.40, 0.003, 0),
    MODE(0.09, 0.45, 1.52, 0.02, 1),
    MODE(0.05, 0.6, 1.44, 0.004, 0),

    HUMID("oceanic", 50),
    HUMID("oceanic", 80),
    HUMID("oceanic", 90),
    HUMID("oceanic", 99),
    HUMID("rural_large", 70),
    MODE(0.7, 0.68, 1.37, 0.0001, 0),
    MODE(0.4, 0.65, 1.44, 0.0005, 0),
    MODE(0.6, 0.65, 1.53, 0.002, 2),
    MODE(0.35, 0.7, 1.50, 0.004, 1.5),

    {.family = WCRP, .component = "water_soluble"},
    {.family = WCRP, .component = "dust_like"},
    {.family = WCRP, .component = "soot"},
    {.family = WCRP, .component = "h2so4_75"},
};

typedef struct tables {
    swl_csv sizes[2], indices[2]; /* by family */
} tables;

static swl_status read_tables(swl_arena *arena, swl_inputs *inputs, tables *t, swl_error *error) {
    static const char *const stems[] = {"shettle_fenn", "wcrp112"};
    for (int f = 0; f < 2; f++) {
        SWL_TRY(swl_csv_read(arena, swl_input(inputs, swl_path_format("optics/data/%s_size.csv", stems[f]).text).text,
                             &t->sizes[f], error));
        SWL_TRY(swl_csv_read(arena, swl_input(inputs, swl_path_format("optics/data/%s_index.csv", stems[f]).text).text,
                             &t->indices[f], error));
    }
    return SWL_OK;
}

/* A column's values in the rows of one component. */
static swl_status select_rows(swl_arena *arena, const swl_csv *table, const recipe *r, const char *column,
                              double **values, size_t *count, swl_error *error) {
    double *humidity = NULL;
    SWL_TRY(swl_csv_numbers(arena, table, column, values, error));
    if (r->family == SHETTLE_FENN)
        SWL_TRY(swl_csv_numbers(arena, table, "rh_percent", &humidity, error));
    *count = 0;
    for (size_t row = 0; row < table->rows; row++)
        if (strcmp(swl_csv_text(table, row, 0), r->component) == 0 &&
            (!humidity || humidity[row] == r->humidity_percent))
            (*values)[(*count)++] = (*values)[row];
    return *count ? SWL_OK : SWL_BAD_INPUT(error, "%s: no rows for %s", table->path, r->component);
}

static swl_status look_up_index(swl_arena *arena, const swl_csv *table, const recipe *r, double nm,
                                swl_refractive_index *index, swl_error *error) {
    swl_curve real, imaginary;
    SWL_TRY(select_rows(arena, table, r, "wavelength_nm", &real.x, &real.count, error));
    SWL_TRY(select_rows(arena, table, r, "n", &real.y, &real.count, error));
    SWL_TRY(select_rows(arena, table, r, "k", &imaginary.y, &imaginary.count, error));
    imaginary.x = real.x;
    if (real.count < 2)
        return SWL_BAD_INPUT(error, "%s: only one wavelength for %s", table->path, r->component);
    *index = (swl_refractive_index){swl_curve_extended(&real, nm), swl_curve_extended(&imaginary, nm)};
    return SWL_OK;
}

static swl_status look_up_sizes(swl_arena *arena, const tables *t, const recipe *r, swl_size_distribution *sizes,
                                swl_error *error) {
    double radius_um = r->radius_um, ln_width = r->ln_width, *values;
    size_t count;
    if (r == &RECIPES[SWL_SULPHURIC_ACID]) {
        *sizes = swl_gamma_sizes(4.0 / 18, 0.25); /* dN/dr = r exp(-18 r) */
        return SWL_OK;
    }
    if (r->family != LOGNORMAL) {
        SWL_TRY(select_rows(arena, &t->sizes[r->family], r, "r_mode_um", &values, &count, error));
        radius_um = values[0];
        SWL_TRY(select_rows(arena, &t->sizes[r->family], r, "sigma_log10", &values, &count, error));
        ln_width = values[0] * log(10);
    }
    /* Out to four deviations above the radius that holds the most area. */
    *sizes = swl_lognormal_sizes(radius_um, ln_width,
                                 fmin(radius_um * exp(ln_width * (2 * ln_width + 4)), LARGEST_RADIUS_UM));
    return SWL_OK;
}

static swl_status scatter(swl_arena *arena, const tables *t, const recipe *r, double nm, swl_size_distribution *sizes,
                          swl_scatterer *scatterer, double *extinction_per_um, swl_error *error) {
    swl_refractive_index index = {r->real_index, r->absorption_index * pow(550 / nm, r->absorption_exponent)};
    if (r->family != LOGNORMAL)
        SWL_TRY(look_up_index(arena, &t->indices[r->family], r, nm, &index, error));
    SWL_TRY(look_up_sizes(arena, t, r, sizes, error));
    sizes->steps = RADIUS_STEPS;
    return swl_mie_population(arena, index, nm * 1e-3, sizes, scatterer, extinction_per_um, error);
}

swl_status swl_shettle_fenn(swl_arena *arena, swl_inputs *inputs, const char *component, int humidity_percent,
                            double wavelength_nm, swl_scatterer *scatterer, double *cross_section_um2,
                            swl_error *error) {
    tables t;
    swl_size_distribution sizes;
    SWL_TRY(read_tables(arena, inputs, &t, error));
    SWL_TRY(scatter(arena, &t, &(recipe)HUMID(component, humidity_percent), wavelength_nm, &sizes, scatterer,
                    cross_section_um2, error));
    const double deviations = log(sizes.largest_um / sizes.radius_um) / sizes.width - 3 * sizes.width;
    *cross_section_um2 *= 4 * SWL_PI / 3 * pow(sizes.radius_um, 3) * exp(4.5 * sizes.width * sizes.width) *
                          erfc(-deviations / sqrt(2)) / 2;
    return SWL_OK;
}

typedef struct job {
    tables tables;
    swl_particles *particles;
} job;

static swl_status compute_one(void *context, size_t kind, size_t worker, swl_error *error) {
    (void)worker;
    const job *j = context;
    swl_particles *p = j->particles;
    swl_size_distribution sizes;
    for (int node = 0; node < SWL_WAVELENGTH_NODES; node++)
        SWL_TRY(scatter(&p->arenas[kind], &j->tables, &RECIPES[kind], SWL_NODE_NM[node], &sizes,
                        &p->scatterers[node][kind], &p->extinction_per_um[node][kind], error));
    return SWL_OK;
}

swl_status swl_particles_compute(swl_inputs *inputs, const swl_workers *workers, swl_particles *particles,
                                 swl_error *error) {
    swl_arena *arena = &particles->arenas[SWL_CIRRUS];
    job j = {.particles = particles};
    swl_curve crystal;
    SWL_TRY(read_tables(arena, inputs, &j.tables, error));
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
