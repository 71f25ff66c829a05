#include "particles.h"

#include "curve.h"
#include "mie.h"

#include <math.h>
#include <string.h>

#define LARGEST_RADIUS_UM 20.0
enum { RADIUS_STEPS = 500 };

swl_status swl_particle_tables_read(swl_arena *arena, swl_inputs *inputs, swl_particle_tables *t, swl_error *error) {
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
static swl_status select_rows(swl_arena *arena, const swl_csv *table, const swl_particle *r, const char *column,
                              double **values, size_t *count, swl_error *error) {
    double *humidity = NULL;
    SWL_TRY(swl_csv_numbers(arena, table, column, values, error));
    if (r->source == SWL_SHETTLE_FENN)
        SWL_TRY(swl_csv_numbers(arena, table, "rh_percent", &humidity, error));
    *count = 0;
    for (size_t row = 0; row < table->rows; row++)
        if (strcmp(swl_csv_text(table, row, 0), r->component) == 0 &&
            (!humidity || humidity[row] == r->humidity_percent))
            (*values)[(*count)++] = (*values)[row];
    return *count ? SWL_OK : SWL_BAD_INPUT(error, "%s: no rows for %s", table->path, r->component);
}

static swl_status look_up_index(swl_arena *arena, const swl_csv *table, const swl_particle *r, double nm,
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

static swl_status look_up_sizes(swl_arena *arena, const swl_particle_tables *t, const swl_particle *r,
                                swl_size_distribution *sizes, swl_error *error) {
    double radius_um = r->radius_um, ln_width = r->ln_width, *values;
    size_t count;
    if (r->source == SWL_WCRP && strcmp(r->component, "h2so4_75") == 0) {
        *sizes = swl_gamma_sizes(4.0 / 18, 0.25); /* dN/dr = r exp(-18 r) */
        return SWL_OK;
    }
    if (r->source != SWL_LOGNORMAL) {
        SWL_TRY(select_rows(arena, &t->sizes[r->source], r, "r_mode_um", &values, &count, error));
        radius_um = values[0];
        SWL_TRY(select_rows(arena, &t->sizes[r->source], r, "sigma_log10", &values, &count, error));
        ln_width = values[0] * log(10);
    }
    /* Out to four deviations above the radius that holds the most area. */
    *sizes = swl_lognormal_sizes(radius_um, ln_width,
                                 fmin(radius_um * exp(ln_width * (2 * ln_width + 4)), LARGEST_RADIUS_UM));
    return SWL_OK;
}

swl_status swl_particle_optics_at(swl_arena *arena, const swl_particle_tables *tables, const swl_particle *particle,
                                  double wavelength_nm, swl_particle_optics *optics, swl_error *error) {
    swl_refractive_index index = {particle->real_index,
                                  particle->absorption_index * pow(550 / wavelength_nm, particle->absorption_exponent)};
    swl_size_distribution sizes;
    if (particle->source != SWL_LOGNORMAL)
        SWL_TRY(look_up_index(arena, &tables->indices[particle->source], particle, wavelength_nm, &index, error));
    SWL_TRY(look_up_sizes(arena, tables, particle, &sizes, error));
    sizes.steps = RADIUS_STEPS;
    SWL_TRY(swl_mie_population(arena, index, wavelength_nm * 1e-3, &sizes, &optics->scatterer,
                               &optics->extinction_per_um, error));
    /* For a log-normal. The one gamma law is never mixed, so its scale does not matter. */
    const double deviations = log(sizes.largest_um / sizes.radius_um) / sizes.width - 3 * sizes.width;
    optics->volume_um3 = 4 * SWL_PI / 3 * pow(sizes.radius_um, 3) * exp(4.5 * sizes.width * sizes.width);
    optics->cross_section_um2 = optics->extinction_per_um * optics->volume_um3 * erfc(-deviations / sqrt(2)) / 2;
    return SWL_OK;
}

swl_status swl_mixture_optics_at(swl_arena *arena, const swl_particle_tables *tables, const swl_mixture *mixture,
                                 double wavelength_nm, swl_scatterer *scatterer, double *extinction, swl_error *error) {
    swl_scatterer parts[SWL_MIXTURE_PARTS] = {{0}};
    double extinctions[SWL_MIXTURE_PARTS] = {0};
    *extinction = 0;
    for (int i = 0; i < SWL_MIXTURE_PARTS; i++) {
        if (mixture->amounts[i] == 0)
            continue;
        swl_particle_optics optics;
        SWL_TRY(swl_particle_optics_at(arena, tables, &mixture->parts[i], wavelength_nm, &optics, error));
        parts[i] = optics.scatterer;
        *extinction += extinctions[i] =
            mixture->amounts[i] * optics.cross_section_um2 / (mixture->by_number ? 1 : optics.volume_um3);
    }
    return swl_scatterer_mix(arena, parts, extinctions, SWL_MIXTURE_PARTS, scatterer, error);
}
