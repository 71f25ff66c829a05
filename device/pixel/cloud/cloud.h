/* The cloud retrieval of one pixel (Fischer and Preusker 2015), from reflectances to stored results. */
#pragma once
#include "cloud_prior.h"
#include "surface_pressure.h"

/* The paper has no thresholds; all here are ours. */
#define SWL_POOR_FIT_CHI_SQUARE 15.0f
/* The bands call for more depth than the type's by this many standard deviations. */
#define SWL_MULTILAYER_SIGMAS 1.5f
/* Keeps that test from firing where the bands say nothing of depth, as a share of the prior's variance. */
#define SWL_LEAST_NARROWED_SHARE 0.02f
/* Thin on bright ground: this much of the light has touched ground brighter than this. */
#define SWL_THIN_SURFACE_SHARE 0.5f
#define SWL_BRIGHT_ALBEDO 0.15f
#define SWL_SEA_PRESSURE_SIGMA_HPA 3.0f
/* Section 3.4.2. */
#define SWL_LAND_PRESSURE_SIGMA_HPA 20.0f

SWL_PIXEL void swl_surface_under_cloud(const swl_pixels *px, swl_surface *surface) {
    const swl_span *span = px->span;
    const swl_int albedo = swl_load_count(span->tile.albedo + span->first_pixel, &px->at);
    surface->is_sea = albedo == (int)SWL_ROUGH_SEA;
    surface->albedo = swl_select(surface->is_sea, SWL_WATER_ALBEDO,
                                 swl_clamp(swl_to_real(albedo) * SWL_ALBEDO_STEP, SWL_LEAST_ALBEDO, SWL_MOST_ALBEDO));
    surface->albedo_sigma =
        swl_to_real(swl_load_count(span->tile.albedo_sigma + span->first_pixel, &px->at)) * SWL_ALBEDO_STEP;
    surface->ln_pressure_sigma =
        swl_select(swl_is_flagged(px, SWL_L1_LAND), SWL_LAND_PRESSURE_SIGMA_HPA, SWL_SEA_PRESSURE_SIGMA_HPA) /
        swl_work(px, SWL_SURFACE_HPA);
}

/* The outputs of Table 4. */
SWL_PIXEL void swl_store_cloud(const swl_pixels *px, swl_mask solved, const swl_profile *profile,
                               const swl_cloud_fit *fit) {
    const swl_real surface_hpa = swl_work(px, SWL_SURFACE_HPA), top_hpa = fit->state[SWL_TOP] * surface_hpa;
    const swl_real base_hpa = swl_blend(top_hpa, surface_hpa, swl_exp(fit->state[SWL_LN_DEPTH]));
    const swl_real top_m = swl_height_m(profile, top_hpa), cot = swl_exp(fit->state[SWL_LN_COT]);
    /* Equation 12. A fit that is worse than the errors allow shows that they are larger (the residual of
     * section 3.4.2). */
    const swl_real misfit = swl_max(fit->cost / (float)(px->scene->roles.o2_count + 1), 1.0f);
    swl_store(px, SWL_CTP, solved, top_hpa);
    swl_store(px, SWL_CTP_UNCERTAINTY, solved, surface_hpa * swl_sqrt(misfit * swl_state_variance(fit, SWL_TOP)));
    swl_store(px, SWL_CLOUD_TOP_HEIGHT, solved,
              swl_work(px, SWL_SURFACE_M) + top_m - swl_height_m(profile, surface_hpa));
    swl_store(px, SWL_COT, solved, cot);
    swl_store(px, SWL_COT_UNCERTAINTY, solved, cot * swl_sqrt(misfit * swl_state_variance(fit, SWL_LN_COT)));
    swl_store(px, SWL_CLOUD_THICKNESS, solved, top_m - swl_height_m(profile, base_hpa));
    swl_store(px, SWL_CTP_COST, solved, fit->cost);
}

/* Two layers spread the lengths of the light's paths more than one does, and so look like a very deep cloud. The test
 * is ours: section 3.2 only names the problem. */
SWL_PIXEL swl_mask swl_is_multilayer(const swl_cloud_fit *fit, const swl_depth_prior *prior) {
    swl_real step[SWL_STATE_SIZE], slopes[SWL_LN_DEPTH], spread[SWL_STATE_SIZE];
    const swl_real expected = swl_prior_ln_depth(prior, fit->state, slopes),
                   along[SWL_STATE_SIZE] = {-slopes[SWL_TOP], -slopes[SWL_LN_COT], swl_all(1.0f)};
    swl_solve_unbounded(fit, fit->descent, step);
    swl_solve_unbounded(fit, along, spread);
    /* A cloud that reaches the ground would go deeper if it could. */
    const swl_real excess = fit->state[SWL_LN_DEPTH] - expected +
                            swl_select(fit->state[SWL_LN_DEPTH] < 0.0f, 0.0f, swl_dot(along, step, SWL_STATE_SIZE));
    /* By chance, the excess varies only as much as the bands have narrowed the prior. */
    const swl_real narrowed =
        swl_max(1.0f - prior->per_variance * swl_dot(along, spread, SWL_STATE_SIZE), SWL_LEAST_NARROWED_SHARE);
    return excess > SWL_MULTILAYER_SIGMAS * swl_sqrt(narrowed / prior->per_variance);
}

SWL_PIXEL swl_int swl_fit_flags(const swl_cloud_setting *setting, const swl_cloud_fit *fit) {
    swl_mask at_edge = swl_when(false);
    SWL_EACH (i, SWL_LN_DEPTH)
        at_edge |= (fit->state[i] <= swl_state_floor(i)) | (fit->state[i] >= swl_state_ceiling(i));
    return swl_flag_if(at_edge, SWL_CLOUD_TABLE_EDGE) |
           swl_flag_if(swl_not(fit->cost < SWL_POOR_FIT_CHI_SQUARE), SWL_CLOUD_POOR_FIT) |
           swl_flag_if((setting->surface.albedo > SWL_BRIGHT_ALBEDO) &
                           (fit->surface_share_of_light > SWL_THIN_SURFACE_SHARE),
                       SWL_CLOUD_THIN_ON_BRIGHT) |
           swl_flag_if(swl_phase_of_model(setting->model) == (int)SWL_CLOUD_ICE, SWL_CLOUD_ICE_MODEL);
}

SWL_PIXEL void swl_store_cloud_inputs(const swl_pixels *px, swl_mask solved, const swl_o2_signal *signal,
                                      const swl_surface *surface, const swl_texture *texture) {
    SWL_EACH (k, SWL_MAX_O2_BANDS)
        swl_store(px, SWL_O2_TRANSMITTANCE + px->scene->roles.first_o2 + k, solved, signal->transmittance[k]);
    swl_store(px, SWL_SURFACE_ALBEDO, solved, surface->albedo);
    swl_store(px, SWL_SURFACE_ALBEDO_UNCERTAINTY, solved, surface->albedo_sigma);
    swl_store(px, SWL_TEXTURE_MEAN, solved, texture->mean);
    swl_store(px, SWL_TEXTURE_HOMOGENEITY, solved, texture->homogeneity);
    swl_store(px, SWL_TEXTURE_ENTROPY, solved, texture->entropy);
}

/* Section 3.4. Stores everything but the flags, which it returns. */
SWL_PIXEL swl_int swl_retrieve_cloud(const swl_pixels *px, swl_mask solved, const swl_o2_signal *signal) {
    swl_profile profile;
    swl_texture texture;
    swl_o2_curves curves;
    swl_angles angles;
    swl_cloud_setting setting;
    swl_measurement measured;
    swl_profile_of(px, &profile);
    swl_texture_of(px, &texture);
    swl_o2_curves_of(px, px->scene->roles.o2_count, &curves);
    const swl_real apparent_hpa = swl_apparent_hpa(&curves.standard[0], signal->transmittance[0]);
    swl_o2_warm(&curves, swl_warming_above(&profile, apparent_hpa), setting.column.curves);
    swl_measure(px, &curves, signal, apparent_hpa, &measured);
    swl_surface_under_cloud(px, &setting.surface);
    swl_angles_of(px, &angles);
    swl_cloud_locate(px, &angles, &setting);
    swl_store_cloud_inputs(px, solved, signal, &setting.surface, &texture);

    /* A rough solve gives the first guess that selects the type, and the state at which the errors are taken. */
    swl_cloud_fit fit;
    swl_depth_prior prior;
    memset(&fit, 0, sizeof fit);
    swl_cloud_first_guess(&setting, signal->continuum, apparent_hpa, fit.state);
    swl_chosen_type type;
    memset(&type, 0, sizeof type);
    swl_int iterations = swl_all_int(0);
    swl_mask unconverged = solved;
    for (int rough = 1; rough >= 0; rough--) {
        swl_store(px, SWL_CTP_FIRST_GUESS, solved, fit.state[SWL_TOP] * swl_work(px, SWL_SURFACE_HPA));
        const swl_int rough_model = type.model;
        swl_choose_type(px, &profile, &texture, rough, fit.state, &type);
        if (rough) {
            swl_prior_of(px, &profile, &type, fit.state, &prior);
            swl_take_prior_depth(&prior, fit.state);
        } else {
            swl_retype(px, &profile, &type, rough_model, &fit, &prior);
        }
        swl_cloud_choose_model(&setting, type.model);
        unconverged = swl_cloud_solve(&setting, &prior, rough, solved, &measured, &fit, &iterations);
    }
    swl_store_cloud(px, solved, &profile, &fit);
    swl_store_int(px, SWL_CLOUD_TYPE, solved, type.index + 1);
    swl_store_int(px, SWL_CTP_ITERATIONS, solved, iterations);
    return swl_fit_flags(&setting, &fit) | swl_flag_if(unconverged, SWL_CLOUD_NOT_CONVERGED) |
           swl_flag_if(swl_is_o2_doubtful(px, signal) | swl_is_dubious(px), SWL_CLOUD_DOUBTFUL_INPUT) |
           swl_flag_if(swl_when(px->scene->roles.o2_count > 1) & swl_is_multilayer(&fit, &prior), SWL_CLOUD_MULTILAYER);
}

SWL_PIXEL void swl_process_cloud(const swl_pixels *px) {
    swl_o2_signal signal;
    const swl_mask in_table = swl_angles_within(px, SWL_CLOUD_LEAST_COS_VIEW);
    const swl_mask solved = in_table & swl_o2_signal_of(px, px->scene->roles.o2_count, &signal);
    swl_int flags = swl_select_int(in_table, (int)SWL_CLOUD_BAD_RADIANCE, (int)SWL_CLOUD_ANGLES_OUTSIDE);
    if (swl_any(solved)) {
        const swl_int of_solved = swl_retrieve_cloud(px, solved, &signal);
        flags = swl_select_int(solved, of_solved, flags);
    }
    swl_store_int(px, SWL_CLOUD_FLAGS, swl_when(true), flags);
}
