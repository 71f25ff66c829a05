#include "absorption_grid.h"

#include "builders.h"
#include "cloud_table.h"

#include <math.h>

/* Reflectors at 50, 100 ... 1100 hPa. */
enum { PRESSURES = 22, SHAPES = SWL_POSITION_NODES * SWL_WIDTH_NODES };

#define WARMING_KELVIN 12.0
enum { STANDARD, COLDER, WARMER, ATMOSPHERES };

typedef struct builder {
    const swl_o2_spectrum *spectra; /* [atmosphere] */
    const swl_a_band *a_band;
    const swl_a_band_instrument *view;
    swl_band_weights bands[SHAPES][SWL_A_BAND_SLOTS];
    double absorption[SHAPES][SWL_MAX_O2_BANDS][PRESSURES];
    double *transmittance;
} builder;

static double pressure_share(int index) {
    return 50.0 * (index + 1) / SWL_STANDARD_PRESSURE_HPA;
}

static float *texel_at(const swl_grid *grid, int position, int air_mass, int width, int o2_band) {
    const int node = (width * SWL_AIR_MASS_NODES + air_mass) * SWL_POSITION_NODES + position;
    return grid->texels + (size_t)(node * grid->slabs + 2 * o2_band) * SWL_TEXEL_COMPONENTS;
}

static double curve_variable(double share) {
    return share / (1 + SWL_CURVE_BEND * share);
}

static double curve_at(const double c[SWL_TEXEL_COMPONENTS], double share, double *slope) {
    const double on_curve = fmin(share, SWL_CURVE_END), s = curve_variable(on_curve);
    *slope = (c[0] + s * (2 * c[1] + s * (3 * c[2] + s * 4 * c[3]))) * pow(s / on_curve, 2);
    return s * (c[0] + s * (c[1] + s * (c[2] + s * c[3]))) + *slope * (share - on_curve);
}

/* The windows move with the absorption bands, as they do on a detector, but keep their width. */
static bool weigh_bands(swl_arena *arena, builder *b, size_t points) {
    for (int shape = 0; shape < SHAPES; shape++)
        for (int slot = 0; slot < SWL_A_BAND_SLOTS; slot++) {
            if (!b->view->term_weights[slot])
                continue;
            if (!(b->bands[shape][slot].weights = SWL_NEW(arena, double, points)))
                return false;
            const int position = shape % SWL_POSITION_NODES, width = shape / SWL_POSITION_NODES;
            swl_a_band_weigh(b->a_band, b->view, slot, SWL_POSITION_FIRST_NM + SWL_POSITION_STEP_NM * (double)position,
                             slot < SWL_WINDOW_BELOW ? SWL_WIDTH_FIRST + SWL_WIDTH_STEP * (double)width : 1,
                             &b->bands[shape][slot]);
        }
    return true;
}

static void sample_curves(builder *b, const swl_o2_spectrum *spectrum, double air_mass) {
    const swl_instrument *instrument = b->view->instrument;
    for (int p = 0; p < PRESSURES; p++) {
        swl_reflector_transmittance(spectrum, pressure_share(p) * SWL_STANDARD_PRESSURE_HPA, air_mass,
                                    b->transmittance);
        for (int shape = 0; shape < SHAPES; shape++) {
            const double below = swl_band_mean(&b->bands[shape][SWL_WINDOW_BELOW], b->transmittance);
            const double above = swl_band_mean(&b->bands[shape][SWL_WINDOW_ABOVE], b->transmittance);
            for (int k = 0; k < instrument->roles.o2_count; k++) {
                const double continuum = swl_a_band_continuum(
                    instrument, below, above, instrument->wavelength_nm[instrument->roles.first_o2 + k]);
                b->absorption[shape][k][p] = -log(swl_band_mean(&b->bands[shape][k], b->transmittance) / continuum);
            }
        }
    }
}

static swl_status fit_curve(const double *absorption, float *texel, double *largest_error_hpa, swl_error *error) {
    double design[PRESSURES][SWL_TEXEL_COMPONENTS], values[PRESSURES], slope;
    for (int p = 0; p < PRESSURES; p++) {
        values[p] = absorption[p];
        for (int k = 0; k < SWL_TEXEL_COMPONENTS; k++)
            design[p][k] = pow(curve_variable(pressure_share(p)), k + 1);
    }
    SWL_TRY(swl_least_squares(&design[0][0], values, PRESSURES, SWL_TEXEL_COMPONENTS, error));
    for (int k = 0; k < SWL_TEXEL_COMPONENTS; k++)
        texel[k] = (float)values[k];
    for (int p = 3; p < PRESSURES; p++) {
        const double miss = curve_at(values, pressure_share(p), &slope) - absorption[p];
        *largest_error_hpa = fmax(*largest_error_hpa, fabs(miss / slope) * SWL_STANDARD_PRESSURE_HPA);
    }
    return SWL_OK;
}

static swl_status fill_grid(builder *b, swl_grid *grid, double *largest_error_hpa, swl_error *error) {
    const double signs[ATMOSPHERES] = {[COLDER] = -1, [WARMER] = 1};
    for (int atmosphere = 0; atmosphere < ATMOSPHERES; atmosphere++)
        for (int node = 0; node < SWL_AIR_MASS_NODES; node++) {
            sample_curves(b, &b->spectra[atmosphere], exp(SWL_LN_AIR_MASS_FIRST + SWL_LN_AIR_MASS_STEP * (double)node));
            for (int shape = 0; shape < SHAPES; shape++)
                for (int k = 0; k < b->view->instrument->roles.o2_count; k++) {
                    float *texel = texel_at(grid, shape % SWL_POSITION_NODES, node, shape / SWL_POSITION_NODES, k);
                    float fitted[SWL_TEXEL_COMPONENTS];
                    SWL_TRY(fit_curve(b->absorption[shape][k], atmosphere == STANDARD ? texel : fitted,
                                      largest_error_hpa, error));
                    for (int component = 0; component < SWL_TEXEL_COMPONENTS && atmosphere != STANDARD; component++)
                        texel[SWL_TEXEL_COMPONENTS + component] +=
                            (float)(signs[atmosphere] * fitted[component] / (2 * WARMING_KELVIN));
                }
        }
    return SWL_OK;
}

typedef struct job {
    swl_a_band *a_band;
    swl_o2_spectrum spectra[ATMOSPHERES];
    size_t first_instrument;
    const char *output_folder, *recipe;
} job;

static swl_status build_table(swl_arena *arena, const job *j, const swl_a_band_instrument *view, swl_error *error) {
    const size_t points = j->a_band->spectrum.grid.count;
    builder *b = SWL_NEW(arena, builder, 1);
    swl_grid grid;
    const swl_grid_file file = swl_absorption_file(view->instrument, &grid);
    if (!b)
        return SWL_NO_MEMORY(error);
    b->a_band = j->a_band;
    b->spectra = j->spectra;
    b->view = view;
    b->transmittance = SWL_NEW(arena, double, points);
    if (!swl_grid_file_allocate(arena, &file) || !weigh_bands(arena, b, points))
        return SWL_NO_MEMORY(error);
    double largest_error_hpa = 0;
    SWL_TRY(fill_grid(b, &grid, &largest_error_hpa, error));
    return swl_grid_file_write(
        &file, j->output_folder,
        swl_path_format("%slargest error of the curves from 200 to 1100 hPa: %.1f hPa\n", j->recipe, largest_error_hpa)
            .text,
        error);
}

static swl_status build_instrument(void *context, size_t item, size_t worker, swl_error *error) {
    (void)worker;
    const job *j = context;
    swl_arena arena = {0};
    const swl_status status = build_table(&arena, j, &j->a_band->instruments[j->first_instrument + item], error);
    swl_arena_free(&arena);
    return status;
}

swl_status swl_build_absorption_tables(swl_build *build, swl_error *error) {
    job j = {.output_folder = build->output_folder};
    for (int with_parasol = 0; with_parasol < 2; with_parasol++, j.first_instrument = j.a_band->count) {
        SWL_TRY(swl_a_band_load(&build->arena, &build->inputs, with_parasol, &j.a_band, error));
        j.spectra[STANDARD] = j.a_band->spectrum;
        for (int i = COLDER; i <= WARMER; i++)
            SWL_TRY(swl_a_band_spectrum(&build->arena, j.a_band, &j.a_band->standard_profile,
                                        i == COLDER ? -WARMING_KELVIN : WARMING_KELVIN, &j.spectra[i], error));
        if (!(j.recipe = swl_build_recipe(build, "line by line, in the US standard atmosphere and 12 K either side")))
            return SWL_NO_MEMORY(error);
        SWL_TRY(swl_parallel_for(&build->workers, j.a_band->count - j.first_instrument, build_instrument, &j, error));
    }
    return SWL_OK;
}

double swl_absorption_grid_invert(const swl_grid *grid, int o2_band, double air_mass, double absorption) {
    /* Interpolated exactly as the kernels will, so that their error cancels. */
    const double position = fmax((log(air_mass) - SWL_LN_AIR_MASS_FIRST) / SWL_LN_AIR_MASS_STEP, 0);
    const int node = SWL_MIN((int)position, SWL_AIR_MASS_NODES - 2);
    const float *low = texel_at(grid, SWL_POSITION_NODES / 2, node, SWL_WIDTH_NODES / 2, o2_band);
    const float *high = texel_at(grid, SWL_POSITION_NODES / 2, node + 1, SWL_WIDTH_NODES / 2, o2_band);
    double coefficients[SWL_TEXEL_COMPONENTS], lowest = 0.02, highest = 6, slope;
    for (int k = 0; k < SWL_TEXEL_COMPONENTS; k++)
        coefficients[k] = low[k] + (position - node) * (high[k] - low[k]);
    while (highest - lowest > 1e-6) {
        const double middle = (lowest + highest) / 2;
        *(curve_at(coefficients, middle, &slope) < absorption ? &lowest : &highest) = middle;
    }
    return lowest;
}
