/* The cloud retrieval of one pixel (Fischer and Preusker 2015), from reflectances to stored results. */
#pragma once
#include "cloud_prior.h"
#include "surface_pressure.h"
#include "surface_under_cloud.h"

/* The paper has no thresholds; all here are ours. */
#define SWL_POOR_FIT_CHI_SQUARE 15.0f
/* The bands call for cirrus above the cloud by this many standard deviations. It would lie at this share of the
 * apparent pressure. */
#define SWL_MULTILAYER_SIGMAS 1.4f
#define SWL_CIRRUS_PRESSURE_SHARE 0.35f
/* Thin on bright ground: this much of the light has touched ground brighter than this. */
#define SWL_THIN_SURFACE_SHARE 0.5f
#define SWL_BRIGHT_ALBEDO 0.15f
/* The phase is in doubt if the less likely one has this weight. */
#define SWL_DOUBTFUL_PHASE_WEIGHT 0.2f
/* For the quality. The top of an opaque cloud is sound even where its thickness is beyond the table. */
#define SWL_POOR_CTP_SIGMA_HPA 100.0f
#define SWL_GOOD_CTP_SIGMA_HPA 50.0f
#define SWL_SURE_CLOUD_PROBABILITY 0.9f
#define SWL_OPAQUE_COT 200.0f

/* The solution for one phase, or the weighted sum of those for both. */
typedef struct swl_cloud_solution {
    swl_real weight, state[SWL_STATE_SIZE], variance[SWL_LN_DEPTH], cost;
    swl_int flags;
} swl_cloud_solution;

/* The result leans toward the likelier of the two, as a median would. Their distances from it, with their full weights,
 * become part of the variance. The likelier one gives the flags. */
SWL_PIXEL void swl_weigh_in(const swl_cloud_solution *next, swl_cloud_solution *sum) {
    const swl_mask counts = next->weight > 0.0f;
    const swl_real share = next->weight / (sum->weight + next->weight),
                   lean = swl_smooth_step(0.5f + (share - 0.5f) * (0.5f / (0.5f - SWL_DOUBTFUL_PHASE_WEIGHT)));
    SWL_EACH (i, SWL_STATE_SIZE) {
        const swl_real apart = next->state[i] - sum->state[i];
        if (i < SWL_LN_DEPTH)
            sum->variance[i] = swl_select(counts,
                                          swl_blend(sum->variance[i] + swl_square(lean * apart),
                                                    next->variance[i] + swl_square((1.0f - lean) * apart), share),
                                          sum->variance[i]);
        sum->state[i] = swl_select(counts, swl_fma(lean, apart, sum->state[i]), sum->state[i]);
    }
    sum->cost = swl_select(counts, swl_blend(sum->cost, next->cost, lean), sum->cost);
    sum->flags = swl_select_int(share > 0.5f, next->flags, sum->flags) |
                 swl_flag_if(swl_abs(share - 0.5f) < 0.5f - SWL_DOUBTFUL_PHASE_WEIGHT, SWL_CLOUD_PHASE_IN_DOUBT);
    sum->weight += next->weight;
}

/* The outputs of Table 4. Type and phase are those whose limits the solution meets. Returns its flags. */
SWL_PIXEL swl_int swl_store_cloud(const swl_pixels *px, swl_mask solved, const swl_texture *texture,
                                  const swl_cloud_solution *cloud) {
    swl_profile profile;
    swl_real traits[SWL_CLOUD_TRAITS];
    swl_int model;
    swl_profile_of(px, &profile);
    swl_traits_of(px, &profile, texture, cloud->state[SWL_TOP], cloud->state[SWL_LN_COT], traits);
    const swl_real surface_hpa = swl_work(px, SWL_SURFACE_HPA), top_hpa = traits[SWL_TRAIT_TOP_HPA],
                   cot = traits[SWL_TRAIT_COT];
    const swl_real base_hpa = swl_blend(top_hpa, surface_hpa, swl_exp(cloud->state[SWL_LN_DEPTH])),
                   top_m = swl_height_m(&profile, top_hpa);
    swl_store(px, SWL_CTP, solved, top_hpa);
    swl_store(px, SWL_CTP_UNCERTAINTY, solved, surface_hpa * swl_sqrt(cloud->variance[SWL_TOP]));
    swl_store(px, SWL_CLOUD_TOP_HEIGHT, solved,
              swl_work(px, SWL_SURFACE_M) + top_m - swl_height_m(&profile, surface_hpa));
    swl_store(px, SWL_COT, solved, cot);
    swl_store(px, SWL_COT_UNCERTAINTY, solved, cot * swl_sqrt(cloud->variance[SWL_LN_COT]));
    swl_store(px, SWL_CLOUD_THICKNESS, solved, top_m - swl_height_m(&profile, base_hpa));
    swl_store(px, SWL_CTP_COST, solved, cloud->cost);
    swl_store_int(px, SWL_CLOUD_TYPE, solved, swl_type_of(px->scene, traits, &model) + 1);
    return cloud->flags | swl_flag_if(swl_phase_of_model(model) == (int)SWL_CLOUD_ICE, SWL_CLOUD_ICE_MODEL);
}

/* Light that cirrus sends back fills the strongest band more than any one cloud's can. This is the score test for it:
 * the part of the misfit that has its shape, over the error of that part once the state has taken up what it can. The
 * test is ours; section 3.2 only names the problem. */
SWL_PIXEL swl_mask swl_is_multilayer(const swl_cloud_setting *setting, const swl_measurement *measured,
                                     const swl_cloud_fit *fit) {
    swl_real weighted[SWL_CHANNELS], taken_up[SWL_STATE_SIZE];
    swl_weigh(measured, setting->cirrus, weighted);
    swl_solve_unbounded(fit, fit->cirrus_overlap, taken_up);
    const swl_real score = fit->cirrus_miss - swl_dot(taken_up, fit->descent, SWL_STATE_SIZE),
                   variance = swl_dot(weighted, setting->cirrus, SWL_CHANNELS) -
                              swl_dot(taken_up, fit->cirrus_overlap, SWL_STATE_SIZE);

    return score > SWL_MULTILAYER_SIGMAS * swl_sqrt(variance);
}

SWL_PIXEL swl_int swl_fit_flags(const swl_cloud_setting *setting, const swl_cloud_fit *fit) {
    swl_mask at_edge = swl_when(false);
    SWL_EACH (i, SWL_LN_DEPTH)
        at_edge |= (fit->state[i] <= swl_state_floor(i)) | (fit->state[i] >= swl_state_ceiling(i));
    return swl_flag_if(at_edge, SWL_CLOUD_TABLE_EDGE) |
           swl_flag_if(swl_not(fit->cost < SWL_POOR_FIT_CHI_SQUARE), SWL_CLOUD_POOR_FIT) |
           swl_flag_if((setting->surface.albedo > SWL_BRIGHT_ALBEDO) &
                           (fit->surface_share_of_light > SWL_THIN_SURFACE_SHARE),
                       SWL_CLOUD_THIN_ON_BRIGHT);
}

SWL_PIXEL void swl_solution_of(const swl_pixels *px, const swl_cloud_setting *setting, const swl_cloud_fit *fit,
                               const swl_measurement *measured, swl_cloud_solution *cloud) {
    /* Equation 12. A fit that is worse than the errors allow shows that they are larger (the residual of
     * section 3.4.2). */
    const swl_real misfit = swl_max(fit->cost / (float)(px->scene->roles.o2_count + 1), 1.0f);
    SWL_EACH (i, SWL_STATE_SIZE)
        cloud->state[i] = fit->state[i];
    SWL_EACH (i, SWL_LN_DEPTH)
        cloud->variance[i] = misfit * swl_state_variance(fit, i);
    cloud->cost = fit->cost;
    cloud->flags = swl_fit_flags(setting, fit) |
                   swl_flag_if(swl_when(px->scene->roles.o2_count > 1) & swl_is_multilayer(setting, measured, fit),
                               SWL_CLOUD_MULTILAYER);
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

/* Section 3.4. A rough solve gives the first guess, which weighs the types and is where the errors are taken. Then each
 * phase that has any weight is solved for. Stores everything but the flags, which it returns. */
SWL_PIXEL swl_int swl_retrieve_cloud(const swl_pixels *px, swl_mask solved, const swl_o2_signal *signal) {
    enum { ROUGH = -1 };
    swl_profile profile;
    swl_texture texture;
    swl_o2_curves curves;
    swl_angles angles;
    swl_cloud_setting setting;
    swl_measurement given;
    swl_profile_of(px, &profile);
    swl_texture_of(px, &texture);
    swl_o2_curves_of(px, px->scene->roles.o2_count, &curves);
    const swl_real apparent_hpa = swl_apparent_hpa(&curves.standard[0], signal->transmittance[0]);
    swl_o2_warm(&curves, swl_warming_above(&profile, apparent_hpa), setting.column.curves);
    swl_measure(px, &curves, signal, apparent_hpa, &given);
    swl_effect_of_high_light(setting.column.curves, signal,
                             apparent_hpa * (SWL_CIRRUS_PRESSURE_SHARE / SWL_STANDARD_HPA_F), setting.cirrus);
    swl_surface_under_cloud(px, &setting.surface);
    swl_angles_of(px, &angles);
    swl_cloud_locate(px, &angles, &setting);
    swl_store_cloud_inputs(px, solved, signal, &setting.surface, &texture);

    swl_cloud_solution cloud;
    swl_real guess[SWL_STATE_SIZE] = {swl_all(0.0f)}, penetration = swl_all(0.0f);
    swl_int iterations = swl_all_int(0);
    int rough_phase = 0;
    memset(&cloud, 0, sizeof cloud);
    swl_cloud_first_guess(&setting, signal->continuum, apparent_hpa, guess);
    const swl_mask doubtful = swl_is_o2_doubtful(px, signal) | swl_is_dubious(px) | swl_is_position_unknown(px);
    for (int pass = ROUGH; pass < SWL_CLOUD_PHASES; pass++) {
        swl_cloud_fit fit;
        swl_type_blend type;
        swl_depth_prior prior;
        memset(&fit, 0, sizeof fit);
        memcpy(fit.state, guess, sizeof guess);
        fit.penetration = penetration;
        swl_profile_of(px, &profile);
        if (pass == ROUGH) {
            rough_phase = swl_neutral_type(px->scene, &type);
            swl_prior_of(px, &profile, &type, fit.state, &prior);
            swl_take_prior_depth(&prior, fit.state);
        } else {
            swl_real traits[SWL_CLOUD_TRAITS];
            swl_traits_of(px, &profile, &texture, guess[SWL_TOP], guess[SWL_LN_COT], traits);
            swl_blend_types(px->scene, traits, pass, &type);
            if (!swl_any(solved & (type.weight > 0.0f)))
                continue;
            swl_retype(px, &profile, &type, pass - rough_phase, &fit, &prior);
        }
        const swl_mask second = type.second_profile > 0.5f;
        swl_measurement measured = given;
        swl_cloud_choose_model(&setting,
                               (pass == ROUGH ? rough_phase : pass) * (int)SWL_CLOUD_PROFILES + swl_flag_if(second, 1));
        const swl_mask unconverged = swl_cloud_solve(
            &setting, &prior, pass == ROUGH, swl_select(second, 1.0f - type.second_profile, type.second_profile),
            solved & (type.weight > 0.0f), &measured, &fit, &iterations);
        if (pass == ROUGH) {
            memcpy(guess, fit.state, sizeof guess);
            penetration = fit.penetration;
            swl_store(px, SWL_CTP_FIRST_GUESS, solved, guess[SWL_TOP] * swl_work(px, SWL_SURFACE_HPA));
            if (px->scene->follows_haze)
                swl_take_out_haze(px, &setting, guess[SWL_TOP], swl_exp(guess[SWL_LN_COT]), &given);
        } else {
            swl_cloud_solution next;
            swl_solution_of(px, &setting, &fit, &measured, &next);
            /* Bayes's rule. A poor fit says little of the phase. */
            next.weight = swl_select(type.weight > 0.0f,
                                     type.weight * swl_exp(-0.5f * swl_min(fit.cost, SWL_POOR_FIT_CHI_SQUARE)), 0.0f);
            next.flags |= swl_flag_if(unconverged, SWL_CLOUD_NOT_CONVERGED);
            swl_weigh_in(&next, &cloud);
        }
    }
    swl_store_int(px, SWL_CTP_ITERATIONS, solved, iterations);
    return swl_store_cloud(px, solved, &texture, &cloud) | swl_flag_if(doubtful, SWL_CLOUD_DOUBTFUL_INPUT);
}

SWL_PIXEL void swl_grade_cloud(const swl_pixels *px, swl_int flags) {
    const int poor = SWL_CLOUD_NOT_CONVERGED | SWL_CLOUD_POOR_FIT | SWL_CLOUD_THIN_ON_BRIGHT | SWL_CLOUD_MULTILAYER;
    const swl_real sigma_hpa = swl_stored(px, SWL_CTP_UNCERTAINTY);
    const swl_mask at_edge = ((flags & (int)SWL_CLOUD_TABLE_EDGE) != 0) & (swl_stored(px, SWL_COT) < SWL_OPAQUE_COT);
    swl_store_quality(px, SWL_CLOUD_QUALITY, swl_not(swl_is_finite(swl_stored(px, SWL_CTP))),
                      ((flags & poor) != 0) | at_edge | swl_not(sigma_hpa <= SWL_POOR_CTP_SIGMA_HPA) |
                          swl_is_dubious(px),
                      ((flags & ~(int)SWL_CLOUD_ICE_MODEL) != 0) | (sigma_hpa > SWL_GOOD_CTP_SIGMA_HPA) |
                          (swl_stored(px, SWL_CLOUD_PROBABILITY) < SWL_SURE_CLOUD_PROBABILITY));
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
    swl_grade_cloud(px, flags);
}
