/* The cloud retrieval of one pixel (Fischer and Preusker 2015), from reflectances to stored results. */
#pragma once
#include "cloud_prior.h"
#include "cloud_solution.h"
#include "surface_pressure.h"
#include "surface_under_cloud.h"

/* Cirrus above the cloud would lie at this share of the apparent pressure. */
#define SWL_CIRRUS_PRESSURE_SHARE 0.35f
/* Ours, for the quality. The top of an opaque cloud is sound even where its thickness is beyond the table. */
#define SWL_POOR_CTP_SIGMA_HPA 100.0f
#define SWL_GOOD_CTP_SIGMA_HPA 50.0f
#define SWL_SURE_CLOUD_PROBABILITY 0.9f
#define SWL_OPAQUE_COT 200.0f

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

/* Section 3.4. A rough pass gives the first guess, which weighs the types and is where the errors are taken. Then there
 * is a pass for each phase that has any weight. */
enum { SWL_ROUGH_PASS = -1 };

/* What the passes share. */
typedef struct swl_cloud_clues {
    swl_texture texture;
    swl_measurement given;
    swl_real guess[SWL_STATE_SIZE], penetration;
    swl_mask solved;
    swl_int input_flags;
    int rough_phase;
} swl_cloud_clues;

/* False if no pixel can be solved; then only clues->solved and clues->input_flags are set. */
SWL_PIXEL bool swl_open_cloud(const swl_pixels *px, swl_cloud_clues *clues, swl_cloud_setting *setting) {
    swl_o2_signal signal;
    const swl_mask in_table = swl_angles_within(px, SWL_CLOUD_LEAST_COS_VIEW);
    clues->solved = in_table & swl_o2_signal_of(px, px->scene->roles.o2_count, &signal);
    clues->input_flags = swl_select_int(in_table, (int)SWL_CLOUD_BAD_RADIANCE, (int)SWL_CLOUD_ANGLES_OUTSIDE);
    if (!swl_any(clues->solved))
        return false;
    const swl_mask doubtful = swl_is_o2_doubtful(px, &signal) | swl_is_dubious(px) | swl_is_position_unknown(px);
    clues->input_flags =
        swl_select_int(clues->solved, swl_flag_if(doubtful, SWL_CLOUD_DOUBTFUL_INPUT), clues->input_flags);
    swl_profile profile;
    swl_o2_curves curves;
    swl_angles angles;
    swl_profile_of(px, &profile);
    swl_texture_of(px, &clues->texture);
    swl_o2_curves_of(px, px->scene->roles.o2_count, &curves);
    const swl_real apparent_hpa = swl_apparent_hpa(&curves.standard[0], signal.transmittance[0]);
    swl_o2_warm(&curves, swl_warming_above(&profile, apparent_hpa), setting->column.curves);
    swl_measure(px, &curves, &signal, apparent_hpa, &clues->given);
    swl_effect_of_high_light(setting->column.curves, &signal,
                             apparent_hpa * (SWL_CIRRUS_PRESSURE_SHARE / SWL_STANDARD_HPA_F), setting->cirrus);
    swl_surface_under_cloud(px, &setting->surface);
    swl_angles_of(px, &angles);
    swl_cloud_locate(px, &angles, setting);
    swl_store_cloud_inputs(px, clues->solved, &signal, &setting->surface, &clues->texture);
    clues->penetration = clues->guess[SWL_LN_DEPTH] = swl_all(0.0f);
    clues->rough_phase = 0;
    swl_cloud_first_guess(setting, signal.continuum, apparent_hpa, clues->guess);
    return true;
}

/* Readies the solver for swl_start_solve. False if no pixel needs this pass. */
SWL_PIXEL bool swl_pose_pass(const swl_pixels *px, int pass, swl_cloud_clues *clues, swl_cloud_solver *s) {
    swl_profile profile;
    swl_type_blend type;
    memset(&s->best, 0, sizeof s->best);
    memcpy(s->best.state, clues->guess, sizeof clues->guess);
    s->best.penetration = clues->penetration;
    swl_profile_of(px, &profile);
    if (pass == SWL_ROUGH_PASS) {
        clues->rough_phase = swl_neutral_type(px->scene, &type);
        swl_prior_of(px, &profile, &type, s->best.state, &s->prior);
        swl_take_prior_depth(&s->prior, s->best.state);
    } else {
        swl_real traits[SWL_CLOUD_TRAITS];
        swl_traits_of(px, &profile, &clues->texture, clues->guess[SWL_TOP], clues->guess[SWL_LN_COT], traits);
        swl_blend_types(px->scene, traits, pass, &type);
        if (!swl_any(clues->solved & (type.weight > 0.0f)))
            return false;
        swl_retype(px, &profile, &type, pass - clues->rough_phase, &s->best, &s->prior);
    }
    const swl_mask second = type.second_profile > 0.5f;
    swl_cloud_choose_model(&s->setting, (pass == SWL_ROUGH_PASS ? clues->rough_phase : pass) * (int)SWL_CLOUD_PROFILES +
                                            swl_flag_if(second, 1));
    s->measured = clues->given;
    s->other_profile_share = swl_select(second, 1.0f - type.second_profile, type.second_profile);
    s->type_weight = type.weight;
    s->running = clues->solved & (type.weight > 0.0f);
    return true;
}

SWL_PIXEL void swl_take_first_guess(const swl_pixels *px, const swl_cloud_solver *rough, swl_cloud_clues *clues) {
    swl_final_state(rough, true, clues->guess);
    clues->penetration = rough->best.penetration;
    swl_store(px, SWL_CTP_FIRST_GUESS, clues->solved, clues->guess[SWL_TOP] * swl_work(px, SWL_SURFACE_HPA));
    if (px->scene->follows_haze)
        swl_take_out_haze(px, &rough->setting, clues->guess[SWL_TOP], swl_exp(clues->guess[SWL_LN_COT]), &clues->given);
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

SWL_PIXEL void swl_close_cloud(const swl_pixels *px, swl_mask solved, swl_int flags, const swl_texture *texture,
                               const swl_cloud_solution *cloud, swl_int iterations) {
    if (swl_any(solved)) {
        swl_store_int(px, SWL_CTP_ITERATIONS, solved, iterations);
        flags |= swl_select_int(solved, swl_store_cloud(px, solved, texture, cloud), 0);
    }
    swl_store_int(px, SWL_CLOUD_FLAGS, swl_when(true), flags);
    swl_grade_cloud(px, flags);
}

/* The steps in their order. The CPU takes the same ones, but moves pixels between packs as it goes. */
SWL_PIXEL void swl_process_cloud(const swl_pixels *px) {
    swl_cloud_clues clues;
    swl_cloud_solver solver;
    swl_cloud_solution cloud;
    swl_int iterations = swl_all_int(0);
    memset(&cloud, 0, sizeof cloud);
    const bool is_open = swl_open_cloud(px, &clues, &solver.setting);
    for (int pass = SWL_ROUGH_PASS; is_open && pass < SWL_CLOUD_PHASES; pass++) {
        const bool rough = pass == SWL_ROUGH_PASS;
        swl_modelled other_profile;
        if (!swl_pose_pass(px, pass, &clues, &solver))
            continue;
        swl_start_solve(&solver, rough, &other_profile);
        for (bool first = true; first || swl_any(solver.running); first = false)
            swl_iterate(&solver, rough, first, &other_profile);
        iterations += solver.iterations;
        if (rough) {
            swl_take_first_guess(px, &solver, &clues);
        } else {
            swl_cloud_solution next;
            swl_solution_of(px->scene, &solver, &next);
            swl_weigh_in(&next, &cloud);
        }
    }
    swl_close_cloud(px, clues.solved, clues.input_flags, &clues.texture, &cloud, iterations);
}
