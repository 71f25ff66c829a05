/* The forward model of a cloud, with its exact Jacobian. Only axes that are fixed for the pixel are left to the back
 * end's interpolation; those of the state are fetched at nodes and blended here. */
#pragma once
#include "o2_band.h"

/* The state: top pressure over surface pressure, ln(optical thickness), ln(share of the air below the top that is
 * cloud). */
enum { SWL_TOP, SWL_LN_COT, SWL_LN_DEPTH, SWL_STATE_SIZE };
enum { SWL_PART_MULTIPLE, SWL_PART_SINGLE, SWL_PART_SURFACE, SWL_PARTS };

typedef struct swl_cloud_setting {
    swl_o2_curve curve;
    swl_cursor parts[SWL_PARTS], phase;
    float ln_factor[SWL_PARTS];              /* what each part's grid leaves out */
    float cosine_sum, albedo, surface_share; /* surface pressure over 1013.25 hPa */
    int model;
} swl_cloud_setting;

/* Lane 0 is ln(continuum reflectance); the others are ln(band / continuum). */
typedef struct swl_cloud_signal {
    swl_f4 value, by_state[SWL_STATE_SIZE], by_albedo;
    swl_f4 by_pressure; /* of the apparent pressure in all parts at once, per 1013.25 hPa */
} swl_cloud_signal;

SWL_PIXEL void swl_cloud_choose_model(swl_cloud_setting *setting, int model) {
    setting->model = model;
    setting->ln_factor[SWL_PART_SINGLE] = swl_ln(swl_fetch(&setting->phase, 1, model)[0] / setting->cosine_sum);
}

/* Leaves the cloud model to be chosen. */
SWL_PIXEL void swl_cloud_setting_of(const swl_scene *scene, const swl_span *span, int pixel, float albedo,
                                    swl_cloud_setting *setting) {
    const float sun = swl_angle_deg(span, SWL_SIN_SUN, SWL_COS_SUN, pixel) / SWL_ZENITH_STEP_DEG;
    const float view = swl_angle_deg(span, SWL_SIN_VIEW, SWL_COS_VIEW, pixel) / SWL_ZENITH_STEP_DEG;
    const float azimuth =
        (180.0f - swl_angle_deg(span, SWL_SIN_AZIMUTH, SWL_COS_AZIMUTH, pixel)) / SWL_AZIMUTH_STEP_DEG;
    const float cosine = swl_scattering_cosine(span, pixel);
    const float scattering_deg = SWL_DEG_PER_RAD_F * swl_atan2(sqrtf(swl_max(1.0f - cosine * cosine, 0.0f)), cosine);
    setting->curve = swl_o2_curve_of(scene, span, pixel, scene->roles.o2_count);
    setting->phase = swl_locate(&scene->grids[SWL_GRID_PHASE], scattering_deg / SWL_PHASE_STEP_DEG, 0.0f, 0.0f);
    setting->parts[SWL_PART_MULTIPLE] = swl_locate(&scene->grids[SWL_GRID_MULTIPLE], azimuth, sun, view);
    setting->parts[SWL_PART_SINGLE] =
        swl_locate(&scene->grids[SWL_GRID_SINGLE], swl_air_mass_coordinate(swl_air_mass(span, pixel)), 0.0f, 0.0f);
    setting->parts[SWL_PART_SURFACE] =
        swl_locate(&scene->grids[SWL_GRID_SURFACE], (1.0f - sqrtf(1.0f - albedo)) / SWL_ALBEDO_ROOT_STEP, sun, view);
    setting->albedo = swl_max(albedo, 1e-4f);
    setting->ln_factor[SWL_PART_MULTIPLE] = 0.0f;
    setting->ln_factor[SWL_PART_SURFACE] = swl_ln(setting->albedo);
    setting->cosine_sum = swl_work(span, SWL_COS_SUN, pixel) + swl_work(span, SWL_COS_VIEW, pixel);
    setting->surface_share = swl_work(span, SWL_SURFACE_HPA, pixel) / SWL_STANDARD_HPA_F;
}

typedef struct swl_state_cell {
    int slab;
    float weight[SWL_STATE_SIZE], weight_by_state[SWL_STATE_SIZE];
} swl_state_cell;

SWL_PIXEL int swl_cell_of(float coordinate, int nodes) {
    return (int)swl_clamp(coordinate, 0.0f, (float)(nodes - 2));
}

SWL_PIXEL swl_state_cell swl_state_cell_of(int model, const float state[SWL_STATE_SIZE]) {
    const float top = (state[SWL_TOP] - SWL_TOP_FIRST) / SWL_TOP_STEP,
                cot = (state[SWL_LN_COT] - SWL_LN_COT_FIRST) / SWL_LN_COT_STEP;
    const float depth = swl_exp(state[SWL_LN_DEPTH]) * (float)(SWL_DEPTH_NODES * SWL_DEPTH_NODES);
    const int top_cell = swl_cell_of(top, SWL_TOP_NODES), cot_cell = swl_cell_of(cot, SWL_COT_NODES);
    const int depth_cell = swl_cell_of(sqrtf(depth) - 1.0f, SWL_DEPTH_NODES);
    const float per_depth_cell = 1.0f / (float)(2 * depth_cell + 3);
    const swl_state_cell cell = {
        ((model * SWL_COT_NODES + cot_cell) * SWL_TOP_NODES + top_cell) * SWL_DEPTH_NODES + depth_cell,
        {top - (float)top_cell, cot - (float)cot_cell, (depth - swl_square((float)(depth_cell + 1))) * per_depth_cell},
        {1.0f / SWL_TOP_STEP, 1.0f / SWL_LN_COT_STEP, depth * per_depth_cell}};
    return cell;
}

/* Trilinear in the state, with the slope along each axis in units of cells. */
SWL_PIXEL swl_f4 swl_blend_cell(const swl_cursor *cursor, int axes, const swl_state_cell *cell,
                                swl_f4 slopes[SWL_STATE_SIZE]) {
    swl_f4 value[2], by_top[2], by_depth[2];
    SWL_UNROLL for (int cot = 0; cot < 2; cot++) {
        swl_f4 edge[2], edge_by_depth[2];
        SWL_UNROLL for (int top = 0; top < 2; top++) {
            swl_f4 pair[2];
            swl_fetch_pair(cursor, axes, cell->slab + (cot * SWL_TOP_NODES + top) * SWL_DEPTH_NODES, pair);
            edge_by_depth[top] = pair[1] - pair[0];
            edge[top] = pair[0] + cell->weight[SWL_LN_DEPTH] * edge_by_depth[top];
        }
        by_top[cot] = edge[1] - edge[0];
        value[cot] = edge[0] + cell->weight[SWL_TOP] * by_top[cot];
        by_depth[cot] = edge_by_depth[0] + cell->weight[SWL_TOP] * (edge_by_depth[1] - edge_by_depth[0]);
    }
    const float weight = cell->weight[SWL_LN_COT];
    slopes[SWL_TOP] = by_top[0] + weight * (by_top[1] - by_top[0]);
    slopes[SWL_LN_DEPTH] = by_depth[0] + weight * (by_depth[1] - by_depth[0]);
    slopes[SWL_LN_COT] = value[1] - value[0];
    return value[0] + weight * slopes[SWL_LN_COT];
}

SWL_PIXEL swl_f4 swl_relative_to_continuum(swl_f4 x) {
    return x - swl_f4_of(0.0f, 1.0f, 1.0f, 1.0f) * x[0];
}

SWL_PIXEL swl_cloud_signal swl_cloud_forward(const swl_cloud_setting *setting, const float state[SWL_STATE_SIZE]) {
    const swl_state_cell cell = swl_state_cell_of(setting->model, state);
    const swl_f4 zero = swl_f4_all(0.0f), to_pressure = swl_f4_of(0.0f, 1.0f, 1.0f, 1.0f) * setting->surface_share;
    swl_f4 total = zero, by_state[SWL_STATE_SIZE] = {zero, zero, zero}, by_pressure = zero, reflectance = zero;
    SWL_UNROLL for (int part = 0; part < SWL_PARTS; part++) {
        swl_f4 slopes[SWL_STATE_SIZE], absorption_slope;
        const swl_f4 texel = swl_blend_cell(&setting->parts[part], part == SWL_PART_SINGLE ? 1 : 3, &cell, slopes);
        const swl_f4 absorption = swl_o2_absorption(&setting->curve, texel * to_pressure, &absorption_slope);
        reflectance = swl_f4_exp(texel[0] + setting->ln_factor[part] - absorption);
        total = total + reflectance;
        by_pressure = by_pressure - reflectance * absorption_slope;
        SWL_UNROLL for (int i = 0; i < SWL_STATE_SIZE; i++) by_state[i] =
            by_state[i] + reflectance * (slopes[i][0] - absorption_slope * to_pressure * slopes[i]);
    }
    const swl_f4 per_total = 1.0f / total;
    swl_cloud_signal signal;
    signal.value = swl_relative_to_continuum(swl_f4_ln(total));
    SWL_UNROLL for (int i = 0; i < SWL_STATE_SIZE; i++) signal.by_state[i] =
        swl_relative_to_continuum(by_state[i] * per_total) * cell.weight_by_state[i];
    signal.by_pressure = by_pressure * per_total;
    /* The surface is the last part. Its repeated reflections are left out of this slope. */
    signal.by_albedo = swl_relative_to_continuum(reflectance * per_total) / setting->albedo;
    return signal;
}
