/* The first pass over a swath: what each pixel tells of itself, packed for its neighbours. */
#pragma once
#include "evidence.h"
#include "o2_errors.h"

/* The sun and the sensor must be 2 degrees above the horizon. */
#define SWL_LEAST_COSINE 0.035f
/* Cloud sends back at least this share of a cloud pixel's light, for the purpose of its height. */
#define SWL_LEAST_CLOUD_SHARE 0.25f
#define SWL_LEAST_SHADOW_HEIGHT_M 300.0f
#define SWL_MOST_SHADOW_HEIGHT_M 16000.0f
/* A cloud's body is this much cooler than the sea level, for its scale height. */
#define SWL_CLOUD_COOLER_KELVIN 12.0f

SWL_PIXEL swl_mask swl_is_masked_water(const swl_pixels *px) {
    return swl_not(swl_is_flagged(px, SWL_L1_LAND)) | swl_is_flagged(px, SWL_L1_INLAND_WATER);
}

/* A class that the user has given is certain. */
SWL_PIXEL void swl_verdict_of(const swl_pixels *px, swl_height_signs *signs, swl_verdict *verdict) {
    const int forced = px->scene->forced_class;
    swl_mask valid = swl_not(swl_is_flagged(px, SWL_L1_INVALID)) & (swl_work(px, SWL_COS_SUN) > SWL_LEAST_COSINE) &
                     (swl_work(px, SWL_COS_VIEW) > SWL_LEAST_COSINE);
    swl_height_signs_of(px, signs);
    if (forced == SWL_CLASSIFY) {
        swl_appearance seen;
        const swl_mask water = swl_is_masked_water(px);
        swl_appearance_of(px, water, &seen);
        swl_judge(px, water, &seen, signs, verdict);
        valid &= swl_is_finite(seen.blue + seen.red + seen.near_infrared);
    } else {
        verdict->probability = swl_all(forced == SWL_CLASS_CLOUD ? 1.0f : 0.0f);
        verdict->clear_class = swl_all_int(forced == SWL_CLASS_CLOUD ? (int)SWL_CLASS_WATER : forced);
        verdict->floating_algae = verdict->high_plume = verdict->coloured = swl_when(false);
        verdict->white = verdict->veil = verdict->cirrus = swl_all(SWL_NAN);
    }
    verdict->probability = swl_select(valid, verdict->probability, 0.0f);
    verdict->clear_class = swl_select_int(valid, verdict->clear_class, (int)SWL_CLASS_INVALID);
}

SWL_PIXEL swl_int swl_probability_bits(swl_real probability) {
    return swl_to_int(swl_clamp(probability, 0.0f, 1.0f) * (float)SWL_VERDICT_CERTAIN + 0.5f);
}

SWL_PIXEL swl_mask swl_says_cloud(swl_int word) {
    return (word & (int)SWL_VERDICT_PROBABILITY) > SWL_VERDICT_CERTAIN / 2;
}

SWL_PIXEL swl_int swl_clear_class_in(swl_int word) {
    const swl_int less_one = word >> (int)SWL_VERDICT_CLASS_SHIFT & 3;
    return less_one + swl_flag_if(less_one > 0, 1);
}

SWL_PIXEL swl_int swl_verdict_word(const swl_pixels *px, const swl_verdict *verdict) {
    const swl_int word =
        swl_probability_bits(verdict->probability) | (verdict->clear_class - swl_flag_if(verdict->clear_class > 0, 1))
                                                         << (int)SWL_VERDICT_CLASS_SHIFT;
    const swl_mask ground = swl_not(swl_says_cloud(word)) & (verdict->clear_class >= (int)SWL_CLASS_LAND),
                   masked = swl_not(swl_is_masked_water(px)) & (verdict->clear_class >= (int)SWL_CLASS_LAND);
    return word | swl_flag_if(ground | masked, SWL_VERDICT_LAND) |
           swl_flag_if(verdict->floating_algae, SWL_VERDICT_ALGAE) |
           swl_flag_if(verdict->high_plume, SWL_VERDICT_PLUME);
}

/* Above the ground, where the cloud's own light turned round once the ground's is taken out. That is inside its body,
 * which is what casts the shadow. */
SWL_PIXEL swl_real swl_cloud_body_m(const swl_pixels *px, const swl_height_signs *signs, swl_real white) {
    const swl_real surface_hpa = swl_work(px, SWL_SURFACE_HPA),
                   of_ground = swl_reflector_transmittance_at(&signs->curve, (surface_hpa - SWL_CLEAR_LIFT_HPA) *
                                                                                 (1.0f / SWL_STANDARD_HPA_F));
    const swl_real share = swl_clamp(white / signs->reflectance, SWL_LEAST_CLOUD_SHARE, 1.0f);
    const swl_real hpa = swl_apparent_hpa(
        &signs->curve, swl_clamp(of_ground + (signs->transmittance - of_ground) / share, SWL_LEAST_BAND_RATIO, 1.0f));
    return swl_clamp(SWL_SCALE_HEIGHT_M_PER_K *
                         (swl_tie_value(px, SWL_TIE_SEA_LEVEL_KELVIN) - SWL_CLOUD_COOLER_KELVIN) *
                         swl_ln(surface_hpa / hpa),
                     SWL_LEAST_SHADOW_HEIGHT_M, SWL_MOST_SHADOW_HEIGHT_M);
}

/* 0 stands for none. */
SWL_PIXEL void swl_put_surveyed(const swl_pixels *px, int plane, swl_mask known, swl_real value, float step, int zero) {
    const swl_span *span = px->span;
    const swl_int count = swl_to_int(swl_clamp(value * (1.0f / step) + ((float)zero + 0.5f), 1.0f, 65535.0f));
    swl_put_count((uint16_t *)span->results + (size_t)plane * px->scene->tile_capacity + span->first_pixel, &px->at,
                  swl_when(true), swl_select_int(known & swl_is_finite(value), count, 0));
}

SWL_PIXEL void swl_survey(const swl_pixels *px) {
    swl_height_signs signs;
    swl_verdict verdict;
    swl_verdict_of(px, &signs, &verdict);
    const swl_int word = swl_verdict_word(px, &verdict);
    const swl_mask valid = verdict.clear_class != (int)SWL_CLASS_INVALID, cloud = swl_says_cloud(word),
                   water = (verdict.clear_class == (int)SWL_CLASS_WATER) & swl_not(cloud);
    swl_put_surveyed(px, SWL_SURVEYED_VERDICT, valid, swl_to_real(word), 1.0f, 0);
    swl_put_surveyed(px, SWL_SURVEYED_WINDOW, valid, swl_reflectance(px, px->scene->roles.window_below),
                     SWL_SURVEYED_STEP, 0);
    /* An odd count tells that the water has a colour of its own. */
    const swl_int veil =
        swl_to_int(swl_clamp(verdict.veil, -1.0f, 1.0f) * (0.5f / SWL_SURVEYED_STEP) + 0.5f * (float)SWL_SURVEYED_ZERO);
    swl_put_surveyed(px, SWL_SURVEYED_WHITE, water & swl_is_finite(verdict.veil),
                     swl_to_real(2 * veil + swl_flag_if(verdict.coloured, 1)), 1.0f, 0);
    /* Beyond its noise, which neighbours average out, an unknown band position leaves too little to go by. */
    swl_put_surveyed(px, SWL_SURVEYED_CIRRUS, water & swl_not(swl_is_position_unknown(px)), verdict.cirrus,
                     SWL_SURVEYED_STEP, SWL_SURVEYED_ZERO);
    swl_put_surveyed(px, SWL_SURVEYED_HIGH_SHARE, water, signs.cirrus / signs.continuum, SWL_SURVEYED_STEP,
                     SWL_SURVEYED_ZERO);
    const swl_mask ground = swl_not(cloud) & (verdict.clear_class >= (int)SWL_CLASS_LAND),
                   casts = cloud & swl_is_finite(signs.lift_hpa);
    swl_put_surveyed(px, SWL_SURVEYED_ALBEDO, ground, swl_any(ground) ? swl_clear_albedo(px) : swl_all(0.0f),
                     SWL_ALBEDO_STEP, 0);
    /* The cloud lies toward the sensor from where it is seen, and its shadow away from the sun. */
    const swl_real height_m = swl_any(casts) ? swl_cloud_body_m(px, &signs, verdict.white) : swl_all(0.0f);
    SWL_EACH (axis, 2)
        swl_put_surveyed(px, SWL_SURVEYED_SHADOW_EAST + axis, casts,
                         swl_any(casts)
                             ? height_m * (swl_tie_value(px, SWL_TIE_VIEW_EAST + axis) / swl_work(px, SWL_COS_VIEW) -
                                           swl_tie_value(px, SWL_TIE_SUN_EAST + axis) / swl_work(px, SWL_COS_SUN))
                             : height_m,
                         SWL_SHADOW_STEP_M, SWL_SURVEYED_ZERO);
}
