/* Gives a pixel its class and its flags, and tells which lists it goes on. In a swath the verdict has been through the
 * survey and the neighbourhood; a table's rows are judged here, each alone. */
#pragma once
#include "neighbourhood.h"
#include "prepare.h"
#include "texture.h"

/* Ground that is this likely to be cloud has thin cloud over it. */
#define SWL_THIN_CLOUD_PROBABILITY 0.2f
/* What a row of a table needs beyond the limit for cirrus, with no neighbours to average. */
#define SWL_LONE_CIRRUS_SIGMAS 2.0f

/* Returns the verdict's word, and leaves the probability with the bits of SWL_SETTLED in `settled`. */
SWL_PIXEL swl_int swl_judge_alone(const swl_pixels *px, swl_int *settled) {
    swl_height_signs signs;
    swl_verdict verdict;
    swl_verdict_of(px, &signs, &verdict);
    const swl_mask valid = verdict.clear_class != (int)SWL_CLASS_INVALID;
    swl_store(px, SWL_O2_LIFT, valid, signs.lift_hpa);
    swl_store(px, SWL_CIRRUS_REFLECTANCE, valid, signs.cirrus);
    const swl_int word = swl_verdict_word(px, &verdict);
    *settled = (word & (int)SWL_VERDICT_PROBABILITY) |
               swl_flag_if((verdict.clear_class == (int)SWL_CLASS_WATER) &
                               (verdict.cirrus > SWL_THIN_CIRRUS + SWL_LONE_CIRRUS_SIGMAS * signs.cirrus_sigma),
                           SWL_SETTLED_THIN);
    return word;
}

SWL_PIXEL swl_int swl_store_class(const swl_pixels *px) {
    const swl_scene *scene = px->scene;
    swl_int word = swl_all_int(0), settled = word;
    swl_mask beside_cloud = swl_when(false);
    if (!scene->shape.has_neighbours || swl_is_wanted(px, SWL_O2_LIFT) || swl_is_wanted(px, SWL_CIRRUS_REFLECTANCE))
        word = swl_judge_alone(px, &settled);
    if (scene->shape.has_neighbours) {
        const swl_places at = swl_bordered_places(px);
        word = swl_surveyed(px->span, scene, SWL_SURVEYED_VERDICT, &at, 0);
        settled = swl_load_count(px->span->settled, &at);
        beside_cloud = swl_is_beside_cloud(px, &at);
    }
    const swl_int clear_class = swl_clear_class_in(word);
    const swl_mask valid = clear_class != (int)SWL_CLASS_INVALID, cloud = swl_says_cloud(settled),
                   clear = valid & swl_not(cloud), water = clear & (clear_class == (int)SWL_CLASS_WATER);
    const swl_real probability =
        swl_to_real(settled & (int)SWL_VERDICT_PROBABILITY) * (1.0f / (float)SWL_VERDICT_CERTAIN);
    const swl_int pixel_class = swl_select_int(cloud, (int)SWL_CLASS_CLOUD, clear_class);
    swl_store_int(px, SWL_PIXEL_CLASS, swl_when(true), pixel_class);
    swl_store(px, SWL_CLOUD_PROBABILITY, valid, probability);
    const swl_mask thin =
        ((settled & (int)SWL_SETTLED_THIN) != 0) | (swl_not(water) & (probability > SWL_THIN_CLOUD_PROBABILITY));
    swl_store_int(px, SWL_PIXEL_FLAGS, swl_when(true),
                  swl_input_flags(px) | swl_flag_if(clear & thin, SWL_PIXEL_THIN_CLOUD) |
                      swl_flag_if(clear & beside_cloud, SWL_PIXEL_CLOUD_EDGE) |
                      swl_flag_if(clear & ((word & (int)SWL_VERDICT_SHADOW) != 0), SWL_PIXEL_CLOUD_SHADOW) |
                      swl_flag_if(water & ((settled & (int)SWL_SETTLED_NEAR_LAND) != 0), SWL_PIXEL_NEAR_LAND) |
                      swl_flag_if(water & ((word & (int)SWL_VERDICT_ALGAE) != 0), SWL_PIXEL_FLOATING_ALGAE) |
                      swl_flag_if(water & ((word & (int)SWL_VERDICT_PLUME) != 0), SWL_PIXEL_HIGH_PLUME));
    return pixel_class;
}

SWL_PIXEL void swl_classify(const swl_pixels *px, swl_mask listed[SWL_LISTS]) {
    const swl_scene *scene = px->scene;
    const swl_int pixel_class = swl_store_class(px);
    const swl_mask water = pixel_class == (int)SWL_CLASS_WATER;
    if (swl_is_wanted(px, SWL_SURFACE_ALBEDO))
        swl_store(px, SWL_SURFACE_ALBEDO, pixel_class >= (int)SWL_CLASS_LAND, swl_clear_albedo(px));
    const swl_int class_bit = 1 << pixel_class;
    SWL_EACH (list, SWL_LISTS)
        listed[list] = (class_bit & scene->list_classes[list]) != 0;
    swl_mask usable = listed[SWL_NET_LIST];
    for (int band = 0; band < SWL_MAX_BANDS && swl_any(usable); band++)
        if (scene->water_bands >> band & 1U)
            usable &= swl_is_usable(px, band);
    if (swl_any(water & swl_not(usable)))
        swl_store(px, SWL_WATER_FLAGS, water & swl_not(usable), swl_all((float)SWL_WATER_BAD_RADIANCE));
    listed[SWL_NET_LIST] = usable;
}
