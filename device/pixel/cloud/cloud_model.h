/* The forward model of a cloud, F of Fischer and Preusker (2015), equations 10 and 11, with its exact Jacobian K. Only
 * axes that are fixed for the pixel are left to the back end's interpolation; those of the state are fetched at nodes
 * and blended here. */
#pragma once
#include "geometry.h"
#include "o2_contributions.h"

/* 60 degrees (Table 3a). */
#define SWL_CLOUD_LEAST_COS_VIEW 0.4999f
/* The albedo's logarithm is taken, and its axis ends here. */
#define SWL_LEAST_ALBEDO 1e-4f
#define SWL_MOST_ALBEDO 0.96f
/* The surface is Lambertian or the sea, never both. */
enum { SWL_CLOUD_CONTRIBUTIONS = SWL_FROM_SURFACE + 1 };

typedef struct swl_surface {
    swl_mask is_sea; /* then the albedo only scales its own error */
    swl_real albedo, albedo_sigma, ln_pressure_sigma;
} swl_surface;

typedef struct swl_cloud_setting {
    swl_o2_column column;
    swl_cursor contributions[SWL_CLOUD_CONTRIBUTIONS], phase;
    /* All from here on is by pixel. */
    swl_last_cell last_cells[SWL_CLOUD_CONTRIBUTIONS];
    swl_real particles[4];                       /* a texel of SWL_GRID_PHASE */
    swl_real ln_factor[SWL_CLOUD_CONTRIBUTIONS]; /* what each contribution's grid leaves out */
    swl_real cosine_sum;
    swl_real
        cirrus[SWL_CHANNELS]; /* the change of the signal with the share of the light that cirrus above sends back */
    swl_surface surface;
    swl_int model;
} swl_cloud_setting;

SWL_PIXEL swl_int swl_phase_of_model(swl_int model) {
    return model / (int)SWL_CLOUD_PROFILES;
}

SWL_PIXEL void swl_cloud_choose_model(swl_cloud_setting *setting, swl_int model) {
    setting->model = model;
    swl_fetch(&setting->phase, 1, swl_phase_of_model(model), setting->particles);
    setting->ln_factor[SWL_SINGLE_SCATTERING] = swl_ln(setting->particles[0] / setting->cosine_sum);
}

/* In the four grids from `first_grid` on. */
SWL_LARGE void swl_locate_contributions(const swl_pixels *px, const swl_angles *angles, const swl_surface *surface,
                                        int first_grid, swl_cursor contributions[SWL_CLOUD_CONTRIBUTIONS]) {
    const swl_real sun = angles->sun_deg * (1.0f / SWL_ZENITH_STEP_DEG),
                   view = angles->view_deg * (1.0f / SWL_ZENITH_STEP_DEG);
    const swl_real albedo = (1.0f - swl_sqrt(1.0f - surface->albedo)) * (1.0f / SWL_ALBEDO_ROOT_STEP);
    swl_locate(px, first_grid + SWL_MULTIPLE_SCATTERING, angles->azimuth_deg * (1.0f / SWL_AZIMUTH_STEP_DEG), sun, view,
               &contributions[SWL_MULTIPLE_SCATTERING]);
    swl_locate_along(px, first_grid + SWL_SINGLE_SCATTERING, swl_air_mass_coordinate(px),
                     &contributions[SWL_SINGLE_SCATTERING]);
    swl_locate_either(&px->scene->grids[first_grid + SWL_FROM_SURFACE], &px->scene->grids[first_grid + SWL_FROM_SEA],
                      surface->is_sea, swl_select(surface->is_sea, swl_sea_azimuth_coordinate(angles), albedo), sun,
                      view, &contributions[SWL_FROM_SURFACE]);
}

/* For setting->surface. Leaves the absorption curves and the cloud model to be chosen. */
SWL_LARGE void swl_cloud_locate(const swl_pixels *px, const swl_angles *angles, swl_cloud_setting *setting) {
    const swl_surface *surface = &setting->surface;
    swl_locate_along(px, SWL_GRID_PHASE, angles->scattering_deg * (1.0f / SWL_PHASE_STEP_DEG), &setting->phase);
    swl_locate_contributions(px, angles, surface, SWL_GRID_MULTIPLE, setting->contributions);
    SWL_EACH (kind, SWL_CLOUD_CONTRIBUTIONS)
        swl_forget_cell(&setting->last_cells[kind]);
    setting->ln_factor[SWL_MULTIPLE_SCATTERING] = swl_all(0.0f);
    setting->ln_factor[SWL_FROM_SURFACE] = swl_select(surface->is_sea, 0.0f, swl_ln(surface->albedo));
    setting->cosine_sum = swl_work(px, SWL_COS_SUN) + swl_work(px, SWL_COS_VIEW);
    setting->column.surface_share = swl_work(px, SWL_SURFACE_HPA) * (1.0f / SWL_STANDARD_HPA_F);
}

typedef struct swl_state_cell {
    swl_int slab;
    swl_real weight[SWL_STATE_SIZE], cells_by_state[SWL_STATE_SIZE];
} swl_state_cell;

/* Section 3.3.2, step 1. */
SWL_PIXEL swl_state_cell swl_state_cell_of(swl_int model, const swl_real state[SWL_STATE_SIZE]) {
    const swl_real top = (state[SWL_TOP] - SWL_TOP_FIRST) * (1.0f / SWL_TOP_STEP),
                   cot = (state[SWL_LN_COT] - SWL_LN_COT_FIRST) * (1.0f / SWL_LN_COT_STEP);
    const swl_real depth = swl_exp(state[SWL_LN_DEPTH]) * (float)(SWL_DEPTH_NODES * SWL_DEPTH_NODES);
    const swl_int top_cell = swl_cell_of(top, SWL_TOP_NODES), cot_cell = swl_cell_of(cot, SWL_COT_NODES);
    const swl_int depth_cell = swl_cell_of(swl_sqrt(depth) - 1.0f, SWL_DEPTH_NODES);
    const swl_real root = swl_to_real(depth_cell) + 1.0f, per_depth_cell = 1.0f / (2.0f * root + 1.0f);
    const swl_state_cell cell = {
        ((model * (int)SWL_COT_NODES + cot_cell) * (int)SWL_TOP_NODES + top_cell) * (int)SWL_DEPTH_NODES + depth_cell,
        {top - swl_to_real(top_cell), cot - swl_to_real(cot_cell), (depth - root * root) * per_depth_cell},
        {swl_all(1.0f / SWL_TOP_STEP), swl_all(1.0f / SWL_LN_COT_STEP), depth * per_depth_cell}};
    return cell;
}

/* Section 3.3.2, step 2, with p for its (0 - p): trilinear in the state, with the slope along each axis in units of
 * cells. */
SWL_PIXEL void swl_blend_cell(const swl_last_cell *corners, const swl_state_cell *cell,
                              swl_contribution *contribution) {
    const swl_real(*pairs)[2][SWL_CHANNELS] = corners->pairs; /* [2 * cot + top][depth] */
    SWL_EACH (c, SWL_CHANNELS) {
        swl_real edge[4], edge_by_depth[4], value[2], by_top[2], by_depth[2];
        SWL_EACH (i, 4) {
            edge_by_depth[i] = pairs[i][1][c] - pairs[i][0][c];
            edge[i] = swl_fma(cell->weight[SWL_LN_DEPTH], edge_by_depth[i], pairs[i][0][c]);
        }
        SWL_EACH (cot, 2) {
            const int low = 2 * cot;
            by_top[cot] = edge[low + 1] - edge[low];
            value[cot] = swl_fma(cell->weight[SWL_TOP], by_top[cot], edge[low]);
            by_depth[cot] = swl_blend(edge_by_depth[low], edge_by_depth[low + 1], cell->weight[SWL_TOP]);
        }
        contribution->slopes[SWL_TOP][c] = swl_blend(by_top[0], by_top[1], cell->weight[SWL_LN_COT]);
        contribution->slopes[SWL_LN_DEPTH][c] = swl_blend(by_depth[0], by_depth[1], cell->weight[SWL_LN_COT]);
        contribution->slopes[SWL_LN_COT][c] = value[1] - value[0];
        contribution->texel[c] = swl_blend(value[0], value[1], cell->weight[SWL_LN_COT]);
    }
}

/* With the first `states` slopes. */
SWL_PIXEL void swl_cloud_signal(swl_cloud_setting *setting, swl_int model, const swl_real state[SWL_STATE_SIZE],
                                int states, swl_modelled *signal) {
    const swl_state_cell cell = swl_state_cell_of(model, state);
    swl_start_signal(signal);
    SWL_EACH (kind, SWL_CLOUD_CONTRIBUTIONS) {
        swl_contribution contribution;
        swl_fetch_cell(&setting->contributions[kind], kind == SWL_SINGLE_SCATTERING ? 1 : 3, cell.slab, SWL_DEPTH_NODES,
                       SWL_TOP_NODES * SWL_DEPTH_NODES, &setting->last_cells[kind]);
        swl_blend_cell(&setting->last_cells[kind], &cell, &contribution);
        swl_add_contribution(&setting->column, kind, states, setting->ln_factor[kind], &contribution, signal);
    }
    swl_finish_signal(states, cell.cells_by_state, signal);
}

SWL_LARGE void swl_cloud_forward(swl_cloud_setting *setting, const swl_real state[SWL_STATE_SIZE],
                                 swl_modelled *signal) {
    swl_modelled sums; /* a local, which can stay in registers */
    swl_cloud_signal(setting, setting->model, state, SWL_STATE_SIZE, &sums);
    *signal = sums;
}

/* Air and background aerosol alone. */
SWL_PIXEL void swl_clear_forward(const swl_cloud_setting *setting, swl_modelled *signal) {
    swl_start_signal(signal);
    SWL_EACH (kind, SWL_CLOUD_CONTRIBUTIONS)
        if (kind != SWL_SINGLE_SCATTERING) {
            swl_contribution contribution;
            swl_fetch(&setting->contributions[kind], 3, swl_all_int((int)SWL_CLEAR_SLAB), contribution.texel);
            swl_add_contribution(&setting->column, kind, 0, setting->ln_factor[kind], &contribution, signal);
        }
    swl_finish_signal(0, NULL, signal);
}
