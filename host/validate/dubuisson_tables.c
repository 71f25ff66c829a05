/* A height error is the change of the band ratio over its slope with height. Each figure is a root mean square over
 * heights of 2 and 5 km and over zenith angles up to 60 degrees, for dust above a Lambertian surface. */
#include "aerosol_models.h"
#include "numbers.h"
#include "paper_cell.h"
#include "paper_tables.h"

#include <math.h>

enum { STREAMS = 12, ZENITHS = 4, AZIMUTHS = 3, GEOMETRIES = ZENITHS * ZENITHS * AZIMUTHS };
enum { POLDER, MERIS, SENSORS };
enum { WINDOW, ABSORBED, MOVED_A_LITTLE, MOVED_MORE, BANDS };
enum { USUAL, LOWER, HIGHER, THICKER, OCEANIC, SMOKE, VARIANTS };
enum { SEA = 0, TABLE_2_ALBEDOS = 7, BRIGHTER_SEA = TABLE_2_ALBEDOS, ALBEDOS, AOTS = 6, TABLE_2_AOT = 4, HEIGHTS = 2 };

static const double AOT[AOTS] = {0.1, 0.2, 0.3, 0.4, 0.6, 1}, HEIGHT_M[HEIGHTS] = {2000, 5000};
static const double ALBEDO[ALBEDOS] = {0.01, 0.02, 0.04, 0.06, 0.1, 0.2, 0.3, 0.015};
/* The paper's "0.5 %": its tables follow only if that is added to the ratio, not multiplied into it. */
static const double RATIO_ERROR = 0.005;

typedef struct study {
    swl_k_distribution terms;
    swl_scatterer scatterers[SWL_PLUME_SCATTERERS];
    double cosines[ZENITHS];
    double reflectance[AOTS][HEIGHTS][VARIANTS][ALBEDOS][GEOMETRIES][SENSORS][BANDS];
} study;

static swl_status fit_terms(swl_build *build, study *s, swl_error *error) {
    static const double shift_nm[BANDS] = {0, 0, 0.01, 0.1};
    swl_a_band *a_band;
    swl_band_weights bands[SENSORS][BANDS];
    SWL_TRY(swl_a_band_load(&build->arena, &build->inputs, true, &a_band, error));
    for (int sensor = 0; sensor < SENSORS; sensor++)
        for (int band = 0; band < BANDS; band++) {
            if (!(bands[sensor][band].weights = SWL_NEW(&build->arena, double, a_band->spectrum.grid.count)))
                return SWL_NO_MEMORY(error);
            swl_a_band_weigh(a_band, &a_band->instruments[sensor == POLDER ? 2 : 1],
                             band == WINDOW ? SWL_WINDOW_BELOW : 0, shift_nm[band], 1, &bands[sensor][band]);
        }
    return swl_k_distribution_fit(&a_band->spectrum, &bands[0][0], (size_t)SENSORS * BANDS, &s->terms, error);
}

static void add_term(const study *s, const swl_rt_solver *solver, size_t term,
                     double reflectance[ALBEDOS][GEOMETRIES][SENSORS][BANDS]) {
    for (size_t g = 0; g < GEOMETRIES; g++) {
        const size_t sun = g % ZENITHS, view = g / ZENITHS % ZENITHS, azimuth = g / ZENITHS / ZENITHS;
        const double path = swl_rt_radiance(solver, SWL_RT_UP, view, sun, SWL_PI * ((double)azimuth + 0.5) / AZIMUTHS);
        const double both_ways = swl_rt_transmittance(solver, sun) * swl_rt_transmittance(solver, view);
        for (int a = 0; a < ALBEDOS; a++)
            for (int band = 0; band < SENSORS * BANDS; band++)
                reflectance[a][g][band / BANDS][band % BANDS] +=
                    s->terms.weight[band][term] *
                    (path + ALBEDO[a] * both_ways / (1 - ALBEDO[a] * swl_rt_spherical_albedo(solver)));
    }
}

static swl_status solve_case(void *context, size_t item, size_t worker, swl_error *error) {
    (void)worker;
    static const double rise_m[VARIANTS] = {[LOWER] = -500, [HIGHER] = 500}, growth_m[VARIANTS] = {[THICKER] = 500};
    study *s = context;
    const size_t variant = item % VARIANTS, height = item / VARIANTS % HEIGHTS, aot = item / VARIANTS / HEIGHTS;
    const swl_plume_state state = {variant == OCEANIC ? SWL_PLUME_MARITIME
                                   : variant == SMOKE ? SWL_PLUME_SMOKE
                                                      : SWL_PLUME_DUST,
                                   AOT[aot], HEIGHT_M[height] + rise_m[variant], 1000 + growth_m[variant]};
    swl_arena arena = {0};
    swl_rt_solver *solver = swl_rt_create(
        &arena, &(swl_rt_setup){STREAMS, s->cosines, ZENITHS, s->scatterers, SWL_PLUME_SCATTERERS, false, NULL});
    for (size_t term = 0; solver && term < SWL_K_TERMS; term++) {
        swl_rt_layer layers[SWL_COLUMN_LAYERS];
        swl_plume_column(&state, s->terms.depth[term], layers);
        swl_rt_solve(solver, &(swl_rt_scene){layers, SWL_COLUMN_LAYERS, 0, 0});
        add_term(s, solver, term, s->reflectance[aot][height][variant]);
    }
    swl_arena_free(&arena);
    return solver ? SWL_OK : SWL_NO_MEMORY(error);
}

/* What differs from the tables that a retrieval would use. */
typedef struct change {
    int variant, albedo, band;
    double ratio_error;
} change;

/* In km, or with `of_window` the change of the window's reflectance in per cent. */
static double effect(const study *s, int sensor, int aot, int albedo, change c, bool of_window) {
    double squares = 0;
    for (int height = 0; height < HEIGHTS; height++)
        for (int g = 0; g < GEOMETRIES; g++) {
#define BANDS_OF(variant, surface) s->reflectance[aot][height][variant][surface][g][sensor]
            const double *usual = BANDS_OF(USUAL, albedo), *lower = BANDS_OF(LOWER, albedo),
                         *higher = BANDS_OF(HIGHER, albedo), *changed = BANDS_OF(c.variant, c.albedo);
            const double per_km = higher[ABSORBED] / higher[WINDOW] - lower[ABSORBED] / lower[WINDOW];
            squares +=
                pow(of_window ? 100 * (changed[WINDOW] / usual[WINDOW] - 1)
                              : (changed[c.band] / changed[WINDOW] + c.ratio_error - usual[ABSORBED] / usual[WINDOW]) /
                                    per_km,
                    2);
        }
    return sqrt(squares / (HEIGHTS * GEOMETRIES));
}

static void print_table(const study *s, const change *changes, int count, bool of_window, const char *printed,
                        FILE *out) {
    for (int aot = 0; aot < AOTS; aot++) {
        fprintf(out, "%-5s", swl_format_number(AOT[aot], 2).text);
        for (int i = 0; i < count; i++)
            for (int sensor = of_window ? MERIS : POLDER; sensor < SENSORS; sensor++)
                swl_print_cell(out, effect(s, sensor, aot, SEA, changes[i], of_window), of_window ? 0 : 2, &printed);
        fputc('\n', out);
    }
}

static void print_tables(const study *s, FILE *out) {
    const change calibration[] = {
        {USUAL, SEA, ABSORBED, RATIO_ERROR}, {USUAL, SEA, MOVED_A_LITTLE, 0}, {USUAL, SEA, MOVED_MORE, 0}};
    const change scene[] = {{USUAL, BRIGHTER_SEA, ABSORBED, 0},
                            {OCEANIC, SEA, ABSORBED, 0},
                            {SMOKE, SEA, ABSORBED, 0},
                            {THICKER, SEA, ABSORBED, 0}};
    fputs("\nDubuisson, Table 1: height error in km by optical thickness, POLDER then MERIS\n         ratio off by "
          "0.005                  band moved by 0.01 nm               by 0.1 nm\n",
          out);
    print_table(s, calibration, 3, false,
                "0.7 0.3 0.1 0.2 0.1 1.2 0.4 0.2 <0.1 0.2 0.1 0.8 0.3 0.1 <0.1 0.1 <0.1 0.7 0.3 0.1 <0.1 0.1 <0.1 0.6 "
                "0.2 0.1 <0.1 <0.1 <0.1 0.5 0.2 0.1 <0.1 <0.1 <0.1 0.4",
                out);
    fputs("\nDubuisson, Table 2: the same for 0.005 at thickness 0.6, by surface reflectance\n", out);
    const char *printed = "0.2 0.1 0.3 0.2 0.4 0.2 0.5 0.2 0.6 0.3 0.7 0.4 0.9 0.6";
    for (int albedo = 0; albedo < TABLE_2_ALBEDOS; albedo++) {
        fprintf(out, "%-5s", swl_format_number(ALBEDO[albedo], 2).text);
        for (int sensor = 0; sensor < SENSORS; sensor++)
            swl_print_cell(
                out, effect(s, sensor, TABLE_2_AOT, albedo, (change){USUAL, albedo, ABSORBED, RATIO_ERROR}, false), 2,
                &printed);
        fputc('\n', out);
    }
    fputs("\nDubuisson, Table 3: height error in km by optical thickness, POLDER then MERIS\n"
          "         surface 0.005 brighter              oceanic taken for dust              smoke taken for dust       "
          "         layer 0.5 km thicker\n",
          out);
    print_table(s, scene, 4, false,
                "1.5 1.5 0.8 0.8 0.6 0.6 0.1 0.1 1 0.9 0.6 0.6 0.5 0.5 0.1 0.1 0.6 0.6 0.5 0.5 0.4 0.4 0.2 0.1 0.4 0.4 "
                "0.4 0.4 0.3 0.3 0.2 0.1 "
                "0.3 0.2 0.3 0.3 0.2 0.2 0.2 0.2 0.2 0.2 0.2 0.2 0.2 0.2 0.2 0.2",
                out);
    fputs("\nDubuisson, Table 4: change of the window's reflectance in per cent\n           surface           oceanic  "
          "         smoke             layer\n",
          out);
    print_table(s, scene, 4, true, "19 15 24 <1 15 23 39 <1 12 29 48 <1 10 32 53 <1 7 38 58 <1 5 40 59 <1", out);
}

swl_status swl_dubuisson_tables(swl_build *build, FILE *out, swl_error *error) {
    study *s = SWL_NEW(&build->arena, study, 1);
    if (!s)
        return SWL_NO_MEMORY(error);
    for (int i = 0; i < ZENITHS; i++)
        s->cosines[i] = cos(20 * i * SWL_RAD_PER_DEG);
    SWL_TRY(fit_terms(build, s, error));
    SWL_TRY(swl_plume_scatterers(&build->arena, s->scatterers, error));
    SWL_TRY(swl_parallel_for(&build->workers, (size_t)AOTS * HEIGHTS * VARIANTS, solve_case, s, error));
    print_tables(s, out);
    return SWL_OK;
}
