#include "contribution_builder.h"

#include "absorption_grid.h"
#include "checkpoint.h"
#include "cloud_table.h"
#include "node_balance.h"
#include "rayleigh.h"

#include <math.h>
#include <string.h>

const swl_sea SWL_USUAL_SEA = {7, 1.334, true};

enum { MULTIPLE, SINGLE, SURFACE, SEA, CONTRIBUTIONS };

/* A place in one of the contributions. Those of all contributions lie end to end. */
typedef struct node {
    int contribution;
    size_t step, sun, view; /* along the three axes */
    double air_mass, azimuth_rad, phase[SWL_RT_MAX_SCATTERERS];
} node;

typedef struct worker_space {
    swl_rt_solver *solver;
    double (*reflectance)[SWL_K_TERMS];    /* [node] */
    float (*texels)[SWL_TEXEL_COMPONENTS]; /* [instrument][node] */
} worker_space;

typedef struct builder {
    const swl_contribution_model *model;
    swl_grid absorption[SWL_A_BAND_INSTRUMENTS];
    swl_sea_modes sea;
    double cosines[SWL_SUN_NODES];
    node *nodes;
    size_t node_count;
    const swl_path *checkpoints;
    worker_space *spaces;
} builder;

swl_rt_layer swl_air_layer(const double *gas_depth, double top_hpa, double base_hpa, size_t air) {
    swl_rt_layer layer = {.gas_absorption =
                              swl_o2_at_pressure(gas_depth, 1, base_hpa) - swl_o2_at_pressure(gas_depth, 1, top_hpa)};
    layer.extinction[air] =
        swl_rayleigh_optical_thickness(SWL_CLOUD_WAVELENGTH_NM) * (base_hpa - top_hpa) / SWL_STANDARD_PRESSURE_HPA;
    return layer;
}

static size_t nodes_of(const swl_grid *grid) {
    return swl_grid_texels(grid) / (size_t)grid->slabs;
}

static node node_at(const builder *b, int contribution, size_t index) {
    const swl_contribution_model *model = b->model;
    const size_t steps = (size_t)model->contributions[0][contribution].nodes[0];
    node n = {.contribution = contribution,
              .step = index % steps,
              .sun = index / steps % SWL_SUN_NODES,
              .view = index / steps / SWL_SUN_NODES};
    const double step = (double)n.step, mu_sun = b->cosines[n.sun], mu_view = b->cosines[n.view];
    n.air_mass =
        contribution == SINGLE ? exp(SWL_LN_AIR_MASS_FIRST + SWL_LN_AIR_MASS_STEP * step) : 1 / mu_sun + 1 / mu_view;
    n.azimuth_rad =
        (contribution == SEA ? step * step * SWL_SEA_AZIMUTH_STEP_DEG : step * SWL_AZIMUTH_STEP_DEG) * SWL_RAD_PER_DEG;
    for (size_t k = model->first_background; k < model->scatterer_count && contribution == MULTIPLE; k++)
        n.phase[k] = swl_phase_function(&model->scatterers[k],
                                        swl_rt_scattering_cosine(SWL_RT_UP, mu_view, mu_sun, n.azimuth_rad));
    return n;
}

/* `once` keeps the single scattering from one step of the first axis to the next. */
static double reflectance_at(const builder *b, const swl_rt_solver *solver, size_t scatterer, const node *n,
                             double *once) {
    const swl_contribution_model *model = b->model;
    if (n->contribution == SINGLE)
        return 4 / n->air_mass * swl_rt_single(solver, SWL_RT_UP, scatterer, 2 / n->air_mass, 2 / n->air_mass);
    if (n->contribution == SURFACE)
        return swl_rt_transmittance(solver, n->sun) * swl_rt_transmittance(solver, n->view) /
               (1 - model->albedo_at(n->step) * swl_rt_spherical_albedo(solver));
    double sum = swl_rt_multiple_over_black(solver, n->view, n->sun, n->azimuth_rad);
    if (n->contribution == SEA)
        return swl_rt_multiple(solver, SWL_RT_UP, n->view, n->sun, n->azimuth_rad) +
               (model->whole_sea ? swl_rt_glint(solver, n->view, n->sun, n->azimuth_rad) : 0) - sum;
    for (size_t k = model->first_background; k < model->scatterer_count; k++) {
        if (n->step == 0)
            once[k] = swl_rt_single(solver, SWL_RT_UP, k, b->cosines[n->view], b->cosines[n->sun]);
        sum += once[k] * n->phase[k];
    }
    return sum;
}

static double band_reflectance(const swl_a_band_instrument *view, int slot, const double *by_term) {
    double sum = 0;
    for (size_t term = 0; term < SWL_K_TERMS; term++)
        sum += view->term_weights[slot][term] * by_term[term];
    /* Fitted weights can be negative, and so can the sum where next to no light is left. */
    return fmax(sum, 1e-12);
}

static void make_texel(const swl_a_band_instrument *view, const swl_grid *absorption, const double *by_term,
                       double air_mass, float *texel) {
    const swl_instrument *instrument = view->instrument;
    const double below = band_reflectance(view, SWL_WINDOW_BELOW, by_term),
                 above = band_reflectance(view, SWL_WINDOW_ABOVE, by_term);
    /* The floor keeps a contribution with no light within what the file can hold. */
    texel[0] = (float)fmax(log(swl_a_band_continuum(instrument, below, above, SWL_CLOUD_WAVELENGTH_NM)), -15);
    for (int k = 0; k < instrument->roles.o2_count; k++) {
        const double continuum =
            swl_a_band_continuum(instrument, below, above, instrument->wavelength_nm[instrument->roles.first_o2 + k]);
        texel[1 + k] = (float)swl_absorption_grid_invert(absorption, k, air_mass,
                                                         -log(band_reflectance(view, k, by_term) / continuum));
    }
}

static void solve_slab(const builder *b, const worker_space *w, size_t slab) {
    const swl_contribution_model *model = b->model;
    const double foam = model->whole_sea ? swl_whitecap_reflectance(SWL_USUAL_SEA.wind_m_per_s) : 0;
    for (size_t term = 0; term < SWL_K_TERMS; term++) {
        swl_rt_layer layers[SWL_COLUMN_LAYERS];
        double once[SWL_RT_MAX_SCATTERERS] = {0};
        const size_t scatterer = model->column(model->context, slab, model->a_band->terms.depth[term], layers);
        swl_rt_solve(w->solver, &(swl_rt_scene){layers, SWL_COLUMN_LAYERS, 0, foam});
        for (size_t i = 0; i < b->node_count; i++)
            w->reflectance[i][term] = reflectance_at(b, w->solver, scatterer, &b->nodes[i], once);
    }
    for (size_t k = 0; k < model->a_band->count; k++)
        for (size_t i = 0; i < b->node_count; i++)
            make_texel(&model->a_band->instruments[k], &b->absorption[k], w->reflectance[i], b->nodes[i].air_mass,
                       w->texels[k * b->node_count + i]);
}

static swl_status build_slab(void *context, size_t slab, size_t worker, swl_error *error) {
    const builder *b = context;
    const worker_space *w = &b->spaces[worker];
    const size_t instruments = b->model->a_band->count, bytes = instruments * b->node_count * sizeof *w->texels;
    if (!swl_checkpoint_load(b->checkpoints, slab, w->texels, bytes)) {
        solve_slab(b, w, slab);
        SWL_TRY(swl_checkpoint_save(b->checkpoints, slab, w->texels, bytes, error));
    }
    for (size_t k = 0, i = 0; k < instruments; k++)
        for (const swl_grid *grid = b->model->contributions[k]; grid < b->model->contributions[k] + CONTRIBUTIONS;
             grid++)
            for (size_t texel = slab; texel < swl_grid_texels(grid); texel += (size_t)grid->slabs)
                memcpy(grid->texels + texel * SWL_TEXEL_COMPONENTS, w->texels[i++], sizeof *w->texels);
    return SWL_OK;
}

static void balance(const swl_contribution_model *model, const swl_grid *grid, int contribution) {
    const size_t node_floats = (size_t)grid->slabs * SWL_TEXEL_COMPONENTS,
                 floats = swl_grid_texels(grid) * SWL_TEXEL_COMPONENTS;
    const size_t stride = model->state_stride * SWL_TEXEL_COMPONENTS,
                 block = stride * model->state_nodes[0] * model->state_nodes[1];
    for (float *first = grid->texels; first < grid->texels + floats; first += node_floats) {
        swl_balance_nodes(first, node_floats / block * block, stride, model->state_nodes[0]);
        swl_balance_nodes(first, node_floats / block * block, stride * model->state_nodes[0], model->state_nodes[1]);
    }
    /* The first axis of the sea is too uneven for this. */
    for (size_t axis = 0, apart = node_floats; axis < 3; apart *= (size_t)grid->nodes[axis++])
        if (axis > 0 || contribution != SEA)
            swl_balance_nodes(grid->texels, floats, apart, (size_t)grid->nodes[axis]);
}

static bool set_up(swl_arena *arena, builder *b, size_t threads) {
    const swl_contribution_model *model = b->model;
    for (int i = 0; i < SWL_SUN_NODES; i++)
        b->cosines[i] = cos(i * (double)SWL_ZENITH_STEP_DEG * SWL_RAD_PER_DEG);
    for (int contribution = 0; contribution < CONTRIBUTIONS; contribution++)
        b->node_count += nodes_of(&model->contributions[0][contribution]);
    b->nodes = SWL_NEW(arena, node, b->node_count);
    b->spaces = SWL_NEW(arena, worker_space, threads);
    const swl_ordinates ordinates = swl_ordinates_create(arena, model->streams, false, b->cosines, SWL_SUN_NODES);
    if (arena->failed)
        return false;
    node *next = b->nodes;
    for (int contribution = 0; contribution < CONTRIBUTIONS; contribution++)
        for (size_t i = 0; i < nodes_of(&model->contributions[0][contribution]); i++)
            *next++ = node_at(b, contribution, i);
    b->sea = swl_sea_expand(arena, &SWL_USUAL_SEA, &ordinates, model->streams);
    const swl_rt_setup setup = {model->streams,         b->cosines, SWL_SUN_NODES, model->scatterers,
                                model->scatterer_count, false,      &b->sea};
    for (worker_space *w = b->spaces; w < b->spaces + threads && !arena->failed; w++)
        *w = (worker_space){swl_rt_create(arena, &setup), swl_arena_alloc(arena, b->node_count, sizeof *w->reflectance),
                            swl_arena_alloc(arena, model->a_band->count * b->node_count, sizeof *w->texels)};
    return !arena->failed;
}

swl_status swl_build_contributions(swl_build *build, const swl_contribution_model *model, const char *recipe,
                                   swl_path *checkpoints, swl_error *error) {
    builder b = {.model = model, .checkpoints = checkpoints};
    if (!recipe || !set_up(&build->arena, &b, build->workers.threads))
        return SWL_NO_MEMORY(error);
    for (size_t k = 0; k < model->a_band->count; k++) {
        swl_grid_file file = swl_absorption_file(model->a_band->instruments[k].instrument, &b.absorption[k]);
        SWL_TRY(swl_grid_file_read(&build->arena, &file, build->output_folder, 1, error));
    }
    SWL_TRY(swl_checkpoint_open(build->output_folder, recipe, checkpoints, error));
    SWL_TRY(swl_parallel_for(&build->workers, (size_t)model->contributions[0]->slabs, build_slab, &b, error));
    for (size_t k = 0; k < model->a_band->count; k++)
        for (int contribution = 0; contribution < CONTRIBUTIONS; contribution++)
            balance(model, &model->contributions[k][contribution], contribution);
    return SWL_OK;
}
