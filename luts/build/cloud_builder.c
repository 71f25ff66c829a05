#include "builders.h"

#include "absorption_grid.h"
#include "adding.h"
#include "checkpoint.h"
#include "cloud_column.h"
#include "cloud_table.h"
#include "legendre.h"

#include <math.h>
#include <string.h>

/* One state's nodes of the three parts, end to end, in the order of their grids. */
enum {
    ZENITH_PAIRS = SWL_SUN_NODES * SWL_VIEW_NODES,
    FIRST_SINGLE = ZENITH_PAIRS * SWL_AZIMUTH_NODES,
    FIRST_SURFACE = FIRST_SINGLE + SWL_AIR_MASS_NODES,
    NODES = FIRST_SURFACE + ZENITH_PAIRS * SWL_ALBEDO_NODES
};

typedef struct worker_space {
    swl_rt_solver *solver;
    double reflectance[NODES][SWL_K_TERMS];
    float texels[SWL_A_BAND_INSTRUMENTS][NODES][SWL_TEXEL_LANES];
} worker_space;

typedef struct builder {
    swl_a_band a_band;
    swl_scatterer scatterers[SWL_COLUMN_SCATTERERS];
    double cosines[SWL_SUN_NODES], air_mass[NODES];
    swl_cloud_table tables[SWL_A_BAND_INSTRUMENTS];
    swl_path checkpoints;
    worker_space *spaces;
} builder;

static swl_cloud_state state_at(size_t slab) {
    const size_t depth = slab % SWL_DEPTH_NODES, top = slab / SWL_DEPTH_NODES % SWL_TOP_NODES;
    const size_t column = slab / SWL_DEPTH_NODES / SWL_TOP_NODES;
    const double top_hpa = (SWL_TOP_FIRST + SWL_TOP_STEP * (double)top) * SWL_STANDARD_PRESSURE_HPA;
    return (swl_cloud_state){
        .model = (swl_cloud_model)(column / SWL_COT_NODES),
        .optical_thickness = exp(SWL_LN_COT_FIRST + SWL_LN_COT_STEP * (double)(column % SWL_COT_NODES)),
        .top_hpa = top_hpa,
        .base_hpa = top_hpa + pow((double)(depth + 1) / SWL_DEPTH_NODES, 2) * (SWL_STANDARD_PRESSURE_HPA - top_hpa),
        .surface_hpa = SWL_STANDARD_PRESSURE_HPA};
}

static void set_geometry(builder *b) {
    for (int i = 0; i < SWL_SUN_NODES; i++)
        b->cosines[i] = cos(i * (double)SWL_ZENITH_STEP_DEG * SWL_RAD_PER_DEG);
    for (int node = 0; node < NODES; node++) {
        const int pair = node < FIRST_SURFACE ? node / SWL_AZIMUTH_NODES : (node - FIRST_SURFACE) / SWL_ALBEDO_NODES;
        b->air_mass[node] = node >= FIRST_SINGLE && node < FIRST_SURFACE
                                ? exp(SWL_LN_AIR_MASS_FIRST + SWL_LN_AIR_MASS_STEP * (double)(node - FIRST_SINGLE))
                                : 1 / b->cosines[pair % SWL_SUN_NODES] + 1 / b->cosines[pair / SWL_SUN_NODES];
    }
}

static void split_into_parts(const builder *b, worker_space *w, swl_cloud_model model, size_t term) {
    const swl_scatterer *air = &b->scatterers[SWL_COLUMN_AIR];
    for (size_t pair = 0; pair < ZENITH_PAIRS; pair++) {
        const size_t sun = pair % SWL_SUN_NODES, view = pair / SWL_SUN_NODES;
        const double air_single =
            swl_rt_single(w->solver, SWL_RT_UP, SWL_COLUMN_AIR, b->cosines[view], b->cosines[sun]);
        for (size_t i = 0; i < SWL_AZIMUTH_NODES; i++) {
            const double azimuth = (double)i * SWL_AZIMUTH_STEP_DEG * SWL_RAD_PER_DEG;
            const double cosine = swl_rt_scattering_cosine(SWL_RT_UP, b->cosines[view], b->cosines[sun], azimuth);
            w->reflectance[pair * SWL_AZIMUTH_NODES + i][term] =
                swl_rt_multiple(w->solver, SWL_RT_UP, view, sun, azimuth) +
                air_single * swl_legendre_series(air->moments, air->moment_count, cosine);
        }
        const double both_ways = swl_rt_transmittance(w->solver, sun) * swl_rt_transmittance(w->solver, view);
        for (size_t i = 0; i < SWL_ALBEDO_NODES; i++) {
            const double albedo = 1 - pow(1 - SWL_ALBEDO_ROOT_STEP * (double)i, 2);
            w->reflectance[FIRST_SURFACE + pair * SWL_ALBEDO_NODES + i][term] =
                both_ways / (1 - albedo * swl_rt_spherical_albedo(w->solver));
        }
    }
    for (size_t node = FIRST_SINGLE; node < FIRST_SURFACE; node++) {
        const double mu = 2 / b->air_mass[node];
        w->reflectance[node][term] = 2 * mu * swl_rt_single(w->solver, SWL_RT_UP, model, mu, mu);
    }
}

static double band_reflectance(const swl_a_band_instrument *view, int slot, const double *by_term) {
    double sum = 0;
    for (size_t term = 0; term < SWL_K_TERMS; term++)
        sum += view->term_weights[slot][term] * by_term[term];
    /* Fitted weights can be negative, and so can the sum where next to no light is left. */
    return fmax(sum, 1e-12);
}

static void make_texel(const builder *b, size_t instrument_index, const double *by_term, double air_mass,
                       float *texel) {
    const swl_a_band_instrument *view = &b->a_band.instruments[instrument_index];
    const swl_instrument *instrument = view->instrument;
    const double below = band_reflectance(view, SWL_WINDOW_BELOW, by_term);
    const double above = band_reflectance(view, SWL_WINDOW_ABOVE, by_term);
    texel[0] = (float)log(swl_a_band_continuum(instrument, below, above, SWL_CLOUD_WAVELENGTH_NM));
    for (int k = 0; k < instrument->roles.o2_count; k++) {
        const double continuum =
            swl_a_band_continuum(instrument, below, above, instrument->wavelength_nm[instrument->roles.first_o2 + k]);
        texel[1 + k] =
            (float)swl_absorption_grid_invert(&b->tables[instrument_index].grids[SWL_GRID_ABSORPTION], k, air_mass,
                                              -log(band_reflectance(view, k, by_term) / continuum));
    }
}

static void solve_state(const builder *b, worker_space *w, const swl_cloud_state *state) {
    for (size_t term = 0; term < SWL_K_TERMS; term++) {
        swl_rt_layer layers[SWL_COLUMN_LAYERS];
        swl_cloud_column(state, b->a_band.terms.depth[term], layers);
        swl_rt_solve(w->solver, &(swl_rt_scene){.layers = layers, .layer_count = SWL_COLUMN_LAYERS});
        split_into_parts(b, w, state->model, term);
    }
    for (size_t i = 0; i < SWL_A_BAND_INSTRUMENTS; i++)
        for (size_t node = 0; node < NODES; node++)
            make_texel(b, i, w->reflectance[node], b->air_mass[node], w->texels[i][node]);
}

static swl_status build_state(void *context, size_t slab, size_t worker, swl_error *error) {
    builder *b = context;
    worker_space *w = &b->spaces[worker];
    if (!swl_checkpoint_load(&b->checkpoints, slab, w->texels, sizeof w->texels)) {
        const swl_cloud_state state = state_at(slab);
        solve_state(b, w, &state);
        SWL_TRY(swl_checkpoint_save(&b->checkpoints, slab, w->texels, sizeof w->texels, error));
    }
    for (size_t i = 0; i < SWL_A_BAND_INSTRUMENTS; i++) {
        size_t node = 0;
        for (int part = SWL_GRID_MULTIPLE; part <= SWL_GRID_SURFACE; part++) {
            const swl_grid *grid = &b->tables[i].grids[part];
            for (size_t texel = slab; texel < swl_grid_texels(grid); texel += SWL_CLOUD_STATES)
                memcpy(grid->texels + texel * SWL_TEXEL_LANES, w->texels[i][node++], sizeof w->texels[i][0]);
        }
    }
    return SWL_OK;
}

static void fill_phase_grid(const builder *b, swl_grid *grid) {
    for (size_t texel = 0; texel < swl_grid_texels(grid); texel++) {
        const swl_scatterer *particles = &b->scatterers[texel % SWL_CLOUD_MODELS];
        const size_t node = texel / SWL_CLOUD_MODELS;
        const double cosine = cos((double)node * SWL_PHASE_STEP_DEG * SWL_RAD_PER_DEG);
        grid->texels[texel * SWL_TEXEL_LANES] =
            (float)swl_legendre_series(particles->moments, particles->moment_count, cosine);
    }
}

static bool allocate(swl_arena *arena, builder *b, size_t threads) {
    for (size_t i = 0; i < SWL_A_BAND_INSTRUMENTS; i++) {
        b->tables[i] = swl_cloud_table_layout();
        for (swl_grid *grid = b->tables[i].grids; grid < b->tables[i].grids + SWL_CLOUD_GRIDS; grid++)
            grid->texels = SWL_NEW(arena, float, swl_grid_texels(grid) * SWL_TEXEL_LANES);
    }
    const swl_rt_setup setup = {SWL_CLOUD_STREAMS,     b->cosines, SWL_SUN_NODES, b->scatterers,
                                SWL_COLUMN_SCATTERERS, false,      NULL};
    b->spaces = SWL_NEW(arena, worker_space, threads);
    for (size_t i = 0; i < threads && !arena->failed; i++)
        b->spaces[i].solver = swl_rt_create(arena, &setup);
    return !arena->failed;
}

static swl_status build(swl_arena *arena, swl_inputs *inputs, const char *output_folder, const swl_workers *workers,
                        swl_error *error) {
    builder *b = SWL_NEW(arena, builder, 1);
    if (!b)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_a_band_load(arena, inputs, true, &b->a_band, error));
    SWL_TRY(swl_cloud_scatterers_load(arena, inputs, b->scatterers, error));
    set_geometry(b);
    if (!allocate(arena, b, workers->threads))
        return SWL_NO_MEMORY(error);
    double curve_error_hpa[SWL_A_BAND_INSTRUMENTS];
    for (size_t i = 0; i < SWL_A_BAND_INSTRUMENTS; i++) {
        SWL_TRY(swl_absorption_grid_build(&b->a_band, &b->a_band.instruments[i],
                                          &b->tables[i].grids[SWL_GRID_ABSORPTION], &curve_error_hpa[i], error));
        fill_phase_grid(b, &b->tables[i].grids[SWL_GRID_PHASE]);
    }
    const char *recipe = swl_arena_format(
        arena,
        "swathlight %s build-luts\n%s%d absorption terms, largest transmittance error %.1e\n"
        "largest error of the absorption curves: OLCI %.1f hPa, MERIS %.1f hPa\ninputs, with their CRC-32:\n%s",
        swl_version(), SWL_CLOUD_COLUMN_SETTINGS, SWL_K_TERMS, b->a_band.terms.largest_error, curve_error_hpa[0],
        curve_error_hpa[1], inputs->record);
    if (!recipe)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_checkpoint_open(output_folder, recipe, &b->checkpoints, error));
    SWL_TRY(swl_parallel_for(workers, SWL_CLOUD_STATES, build_state, b, error));
    for (size_t i = 0; i < SWL_A_BAND_INSTRUMENTS; i++)
        SWL_TRY(
            swl_cloud_table_write(&b->tables[i], output_folder, b->a_band.instruments[i].instrument, recipe, error));
    swl_remove_folder(b->checkpoints.text);
    return SWL_OK;
}

swl_status swl_build_cloud_tables(const char *input_folder, const char *output_folder, const swl_workers *workers,
                                  swl_error *error) {
    swl_arena arena = {0};
    swl_inputs inputs = {.folder = input_folder};
    const int blas_threads = swl_blas_set_threads(1);
    const swl_status status = build(&arena, &inputs, output_folder, workers, error);
    swl_blas_set_threads(blas_threads);
    swl_arena_free(&arena);
    return status;
}
