/* What is assumed of a cloud before the fit: its first guess, its type, and the thickness of that type. Types are those
 * of Fischer and Preusker (2015), section 3.3.1. The paper gives no first guess and no prior, so these are ours. */
#pragma once
#include "atmosphere.h"
#include "cloud_solve.h"
#include "texture.h"

/* For the same brightness: the ratio of 1 - asymmetry of droplets to that of crystals. */
#define SWL_LN_ICE_OVER_LIQUID_COT (-0.55f)
/* A two-stream cloud of droplets has an albedo of cot / (cot + this). The ground under it returns this share of its own
 * albedo. */
#define SWL_HALF_ALBEDO_COT 11.0f
#define SWL_GROUND_RETURN_SHARE 0.9f
#define SWL_MOST_GUESS_REFLECTANCE 0.9f
#define SWL_LEAST_GUESS_COT 1.5f
/* Light turns round this share of the way from the top to the ground. */
#define SWL_GUESS_PENETRATION_SHARE 0.2f
/* Of the surface pressure: the first guess of the top, and how far a change of type may move it down and up. */
#define SWL_LEAST_GUESS_TOP_SHARE 0.15f
#define SWL_MOST_GUESS_TOP_SHARE 0.95f
#define SWL_MOST_RETYPE_FALL_SHARE 0.1f
#define SWL_MOST_RETYPE_RISE_SHARE 0.25f

/* Optical thickness from a two-stream cloud over the surface, and a top that leaves room for light to sink in. */
SWL_PIXEL void swl_cloud_first_guess(const swl_cloud_setting *setting, swl_real continuum, swl_real apparent_hpa,
                                     swl_real state[SWL_STATE_SIZE]) {
    const swl_real albedo = setting->surface.albedo, reflectance = swl_min(continuum, SWL_MOST_GUESS_REFLECTANCE);
    const swl_real cot = swl_max(SWL_HALF_ALBEDO_COT * (reflectance - albedo) /
                                     ((1.0f - reflectance) * (1.0f - SWL_GROUND_RETURN_SHARE * albedo)),
                                 SWL_LEAST_GUESS_COT);
    state[SWL_LN_COT] = swl_min(swl_ln(cot), swl_state_ceiling(SWL_LN_COT));
    const swl_real apparent = apparent_hpa / (setting->column.surface_share * SWL_STANDARD_HPA_F);
    state[SWL_TOP] = swl_clamp((apparent - SWL_GUESS_PENETRATION_SHARE) * (1.0f / (1.0f - SWL_GUESS_PENETRATION_SHARE)),
                               SWL_LEAST_GUESS_TOP_SHARE, SWL_MOST_GUESS_TOP_SHARE);
}

/* A trait that is not known meets no limit. */
SWL_PIXEL swl_mask swl_meets_limits(const swl_cloud_type *type, const swl_real traits[SWL_CLOUD_TRAITS]) {
    swl_mask fits = swl_when(true);
    SWL_EACH (i, SWL_CLOUD_TRAITS) {
        if (type->least[i] > -SWL_NEARLY_INFINITE)
            fits &= traits[i] >= type->least[i];
        if (type->most[i] < SWL_NEARLY_INFINITE)
            fits &= traits[i] < type->most[i];
    }
    return fits;
}

/* What a pixel takes from its type. */
typedef struct swl_chosen_type {
    swl_int index, model;
    swl_real thickness_m, exponent, ln_sigma;
} swl_chosen_type;

/* The first type whose limits hold for this top and optical thickness. With `neutral` it is the last type: a first
 * guess made as ice would come out higher, and confirm itself. */
SWL_PIXEL void swl_choose_type(const swl_pixels *px, const swl_profile *profile, const swl_texture *texture,
                               bool neutral, const swl_real state[SWL_STATE_SIZE], swl_chosen_type *chosen) {
    const swl_real top_hpa = state[SWL_TOP] * swl_work(px, SWL_SURFACE_HPA);
    const swl_real traits[SWL_CLOUD_TRAITS] = {top_hpa,
                                               swl_kelvin_at(profile, top_hpa),
                                               swl_exp(state[SWL_LN_COT]),
                                               texture->mean,
                                               texture->homogeneity,
                                               texture->entropy};
    const int last = px->scene->cloud_type_count - 1;
    swl_mask open = swl_when(true);
    for (int index = neutral ? last : 0; swl_any(open); index++) {
        const swl_cloud_type *type = &px->scene->cloud_types[index];
        const swl_mask fits = index == last ? open : open & swl_meets_limits(type, traits);
        chosen->index = swl_select_int(fits, index, chosen->index);
        chosen->model = swl_select_int(fits, type->model, chosen->model);
        chosen->thickness_m = swl_select(fits, type->thickness_m, chosen->thickness_m);
        chosen->exponent = swl_select(fits, type->thickness_exponent, chosen->exponent);
        chosen->ln_sigma = swl_select(fits, type->ln_thickness_sigma, chosen->ln_sigma);
        open &= swl_not(fits);
    }
}

/* The type's thickness in metres becomes one in pressure at the temperature of this top. */
SWL_PIXEL void swl_prior_of(const swl_pixels *px, const swl_profile *profile, const swl_chosen_type *type,
                            const swl_real state[SWL_STATE_SIZE], swl_depth_prior *prior) {
    const swl_real growth = swl_exp(type->exponent * (state[SWL_LN_COT] - SWL_PRIOR_LN_COT));
    const swl_real base_over_top =
        swl_pressure_at_hpa(swl_all(1.0f), swl_kelvin_at(profile, state[SWL_TOP] * swl_work(px, SWL_SURFACE_HPA)),
                            -type->thickness_m * growth);
    prior->ln_share = swl_ln(base_over_top - 1.0f) - type->exponent * state[SWL_LN_COT];
    prior->exponent = type->exponent;
    prior->per_variance = 1.0f / swl_square(type->ln_sigma);
}

SWL_PIXEL void swl_take_prior_depth(const swl_depth_prior *prior, swl_real state[SWL_STATE_SIZE]) {
    swl_real slopes[SWL_LN_DEPTH];
    state[SWL_LN_DEPTH] = swl_max(swl_prior_ln_depth(prior, state, slopes), swl_state_floor(SWL_LN_DEPTH));
}

/* Turns the rough solution into a cloud of the chosen type that looks the same: ice is brighter for its optical
 * thickness, and light sinks further into a deeper cloud, whose top must then be higher. */
SWL_PIXEL void swl_retype(const swl_pixels *px, const swl_profile *profile, const swl_chosen_type *type,
                          swl_int rough_model, swl_cloud_fit *fit, swl_depth_prior *prior) {
    const swl_real rough_top = fit->state[SWL_TOP],
                   rough_thickness = swl_exp(fit->state[SWL_LN_DEPTH]) * (1.0f - rough_top);
    fit->state[SWL_LN_COT] =
        swl_clamp(fit->state[SWL_LN_COT] + SWL_LN_ICE_OVER_LIQUID_COT * swl_to_real(swl_phase_of_model(type->model) -
                                                                                    swl_phase_of_model(rough_model)),
                  swl_state_floor(SWL_LN_COT), swl_state_ceiling(SWL_LN_COT));
    swl_prior_of(px, profile, type, fit->state, prior);
    for (int round = 0; round < 2; round++) {
        swl_take_prior_depth(prior, fit->state);
        const swl_real growth =
            swl_exp(fit->state[SWL_LN_DEPTH]) * (1.0f - fit->state[SWL_TOP]) / rough_thickness - 1.0f;
        fit->state[SWL_TOP] = swl_clamp(
            rough_top - swl_clamp(fit->penetration * growth, -SWL_MOST_RETYPE_FALL_SHARE, SWL_MOST_RETYPE_RISE_SHARE),
            swl_state_floor(SWL_TOP), swl_state_ceiling(SWL_TOP));
    }
    swl_take_prior_depth(prior, fit->state);
}
