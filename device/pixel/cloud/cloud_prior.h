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
/* A type fades in from this far before a limit to as far beyond it, by swl_cloud_trait: in hPa, in kelvin, as
 * difference over sum of optical thicknesses, and in the units of the texture. */
#define SWL_TRAIT_REACH                                                                                                \
    { 200.0f, 12.0f, 0.6f, 0.2f, 0.35f, 0.8f }
/* A phase that is less likely is not solved for. */
#define SWL_LEAST_PHASE_WEIGHT 0.01f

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

SWL_PIXEL void swl_traits_of(const swl_pixels *px, const swl_profile *profile, const swl_texture *texture, swl_real top,
                             swl_real ln_cot, swl_real traits[SWL_CLOUD_TRAITS]) {
    traits[SWL_TRAIT_TOP_HPA] = top * swl_work(px, SWL_SURFACE_HPA);
    traits[SWL_TRAIT_TOP_KELVIN] = swl_kelvin_at(profile, traits[SWL_TRAIT_TOP_HPA]);
    traits[SWL_TRAIT_COT] = swl_exp(ln_cot);
    traits[SWL_TRAIT_MEAN] = texture->mean;
    traits[SWL_TRAIT_HOMOGENEITY] = texture->homogeneity;
    traits[SWL_TRAIT_ENTROPY] = texture->entropy;
}

/* The first type whose limits hold. A trait that is not known meets no limit. */
SWL_PIXEL swl_int swl_type_of(const swl_scene *scene, const swl_real traits[SWL_CLOUD_TRAITS], swl_int *model) {
    swl_int chosen = swl_all_int(0);
    *model = swl_all_int(0);
    for (int index = scene->cloud_type_count - 1; index >= 0; index--) {
        const swl_cloud_type *type = &scene->cloud_types[index];
        swl_mask fits = swl_when(true);
        SWL_EACH (i, SWL_CLOUD_TRAITS) {
            if (type->least[i] > -SWL_NEARLY_INFINITE)
                fits &= traits[i] >= type->least[i];
            if (type->most[i] < SWL_NEARLY_INFINITE)
                fits &= traits[i] < type->most[i];
        }
        chosen = swl_select_int(fits, index, chosen);
        *model = swl_select_int(fits, type->model, *model);
    }
    return chosen;
}

/* Rises smoothly from 0 to 1 as a trait passes a limit; 0 if the trait is not known. */
SWL_PIXEL swl_real swl_beyond_limit(int trait, swl_real value, float limit, float side) {
    const float reach[SWL_CLOUD_TRAITS] = SWL_TRAIT_REACH;
    /* Optical thickness counts in proportion. */
    const swl_real apart = trait == SWL_TRAIT_COT ? (value - limit) / (value + limit) : value - limit;
    return swl_smooth_step(0.5f + apart * (0.5f * side / reach[trait]));
}

/* What the types of one phase have in common, each by how well it fits. */
typedef struct swl_type_blend {
    swl_real weight; /* the chance of this phase */
    swl_real second_profile, thickness_m, exponent, ln_sigma;
} swl_type_blend;

SWL_PIXEL void swl_add_type(const swl_cloud_type *type, swl_real weight, swl_type_blend *sums) {
    sums->weight += weight;
    sums->second_profile = swl_fma(weight, (float)(type->model % SWL_CLOUD_PROFILES), sums->second_profile);
    sums->thickness_m = swl_fma(weight, type->thickness_m, sums->thickness_m);
    sums->exponent = swl_fma(weight, type->thickness_exponent, sums->exponent);
    sums->ln_sigma = swl_fma(weight, type->ln_thickness_sigma, sums->ln_sigma);
}

/* The soft form of swl_type_of: each type takes its share of what those before it have left. Where no type of the phase
 * fits, the last type stands in, with no weight. */
SWL_LARGE void swl_blend_types(const swl_scene *scene, const swl_real traits[SWL_CLOUD_TRAITS], int phase,
                               swl_type_blend *blend) {
    swl_type_blend sums;
    swl_real left = swl_all(1.0f);
    memset(&sums, 0, sizeof sums);
    for (const swl_cloud_type *type = scene->cloud_types; type < scene->cloud_types + scene->cloud_type_count; type++) {
        swl_real share = left;
        SWL_EACH (i, SWL_CLOUD_TRAITS) {
            if (type->least[i] > -SWL_NEARLY_INFINITE)
                share *= swl_beyond_limit(i, traits[i], type->least[i], 1.0f);
            if (type->most[i] < SWL_NEARLY_INFINITE)
                share *= swl_beyond_limit(i, traits[i], type->most[i], -1.0f);
        }
        left -= share;
        if (type->model / SWL_CLOUD_PROFILES == phase)
            swl_add_type(type, share, &sums);
    }
    const swl_mask fits = sums.weight > SWL_LEAST_PHASE_WEIGHT;
    blend->weight = swl_select(fits, sums.weight, 0.0f);
    swl_add_type(&scene->cloud_types[scene->cloud_type_count - 1], swl_select(fits, 0.0f, 1.0f), &sums);
    const swl_real per_weight = 1.0f / sums.weight;
    blend->second_profile = sums.second_profile * per_weight;
    blend->thickness_m = sums.thickness_m * per_weight;
    blend->exponent = sums.exponent * per_weight;
    blend->ln_sigma = sums.ln_sigma * per_weight;
}

/* The last type alone. A first guess made as ice would come out higher, and confirm itself. */
SWL_PIXEL int swl_neutral_type(const swl_scene *scene, swl_type_blend *blend) {
    const swl_cloud_type *type = &scene->cloud_types[scene->cloud_type_count - 1];
    memset(blend, 0, sizeof *blend);
    swl_add_type(type, swl_all(1.0f), blend);
    return type->model / SWL_CLOUD_PROFILES;
}

/* The type's thickness in metres becomes one in pressure at the temperature of this top. */
SWL_PIXEL void swl_prior_of(const swl_pixels *px, const swl_profile *profile, const swl_type_blend *type,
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
SWL_PIXEL void swl_retype(const swl_pixels *px, const swl_profile *profile, const swl_type_blend *type,
                          int phase_change, swl_cloud_fit *fit, swl_depth_prior *prior) {
    const swl_real rough_top = fit->state[SWL_TOP],
                   rough_thickness = swl_exp(fit->state[SWL_LN_DEPTH]) * (1.0f - rough_top);
    fit->state[SWL_LN_COT] = swl_clamp(fit->state[SWL_LN_COT] + SWL_LN_ICE_OVER_LIQUID_COT * (float)phase_change,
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
