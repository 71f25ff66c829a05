/* What the pixels around one add to its verdict. Two passes go over a tile and its border as one long line, first
 * along rows and then along columns. What a pass makes in the outermost columns mixes two rows, and is never read. */
#pragma once
#include "survey.h"
#include "texture.h"

#include <assert.h>

/* In pixels to each side. A small cloud stands out from the darkest water this near, and cirrus is averaged over the
 * next. Its background is every third pixel of the last. */
enum { SWL_CONTRAST_REACH = 3, SWL_CIRRUS_REACH = 1, SWL_BACKGROUND_REACH = 9, SWL_BACKGROUND_STEP = 3 };
/* At full and at reduced resolution: about 3 km, and the light of a cloud's side. */
enum { SWL_NEAR_LAND_REACH = 10, SWL_REDUCED_NEAR_LAND_REACH = 3, SWL_EDGE_REACH = 2, SWL_REDUCED_EDGE_REACH = 1 };

static_assert((int)SWL_NEAR_LAND_REACH <= (int)SWL_GATHER_REACH && (int)SWL_BACKGROUND_REACH <= (int)SWL_GATHER_REACH &&
                  (int)SWL_EDGE_REACH <= SWL_BORDER - SWL_GATHER_REACH,
              "the passes stay within the border");

/* White above that of the darkest water, for a small cloud and for a trace of one. Glint and haze vary too, so each
 * limit grows by this share of the darkest water's own white. */
#define SWL_SMALL_CLOUD_CONTRAST 0.025f
#define SWL_SMALL_CLOUD_SPREAD 0.003f
#define SWL_TRACE_CONTRAST 0.006f
#define SWL_CONTRAST_SHARE_OF_WHITE 0.25f
/* And by this where the water has a colour, as fronts of sediment and the edges of flats have. */
#define SWL_COLOURED_CONTRAST 0.05f
/* Cirrus reflectance that is thin cloud: 0.003 more than clear sea seems to have. A contrail needs only the next above
 * its background, which counts within these bounds, since bright shores pull it down. */
#define SWL_THIN_CIRRUS 0.004f
#define SWL_CONTRAIL_CONTRAST 0.0012f
#define SWL_LEAST_CIRRUS_BACKGROUND (-3e-4f)

SWL_PIXEL float *swl_gathered_plane(const swl_span *span, const swl_scene *scene, int plane) {
    return span->gathered + (size_t)plane * scene->shape.bordered_capacity;
}

SWL_PIXEL int swl_near_land_reach(const swl_scene *scene) {
    return scene->reduced_resolution ? SWL_REDUCED_NEAR_LAND_REACH : SWL_NEAR_LAND_REACH;
}

/* A sum of counts and the number of them share one float, in which both stay whole. */
#define SWL_ONE_IN_SUM 65536.0f
#define SWL_MOST_CIRRUS_COUNT 600.0f

/* In steps, within bounds that keep a sum of 49 under half of SWL_ONE_IN_SUM. */
SWL_PIXEL swl_real swl_cirrus_term(swl_int count, float least, float most) {
    return swl_select(count > 0, SWL_ONE_IN_SUM + swl_clamp(swl_to_real(count - (int)SWL_SURVEYED_ZERO), least, most),
                      0.0f);
}

SWL_PIXEL swl_real swl_mean_of_terms(swl_real sum) {
    const swl_real terms = swl_to_real(swl_to_int(sum * (1.0f / SWL_ONE_IN_SUM) + 0.5f));
    return (sum - terms * SWL_ONE_IN_SUM) * SWL_SURVEYED_STEP / terms;
}

SWL_PIXEL void swl_gather_along_row(const swl_scene *scene, const swl_span *span, swl_int index) {
    const swl_places at = swl_places_at(index);
    const swl_mask all = swl_when(true);
    swl_real darkest = swl_all(SWL_NEARLY_INFINITE), cirrus = swl_all(0.0f), background = cirrus;
    swl_int near = swl_all_int(0), beside = near;
    SWL_EACH (i, 2 * SWL_CONTRAST_REACH + 1) {
        const swl_int white = swl_surveyed(span, scene, SWL_SURVEYED_WHITE, &at, i - SWL_CONTRAST_REACH);
        darkest = swl_min(darkest, swl_select(white > 0, swl_to_real(white), SWL_NEARLY_INFINITE));
    }
    SWL_EACH (i, 2 * SWL_CIRRUS_REACH + 1) {
        cirrus += swl_cirrus_term(swl_surveyed(span, scene, SWL_SURVEYED_CIRRUS, &at, i - SWL_CIRRUS_REACH),
                                  -SWL_MOST_CIRRUS_COUNT, SWL_MOST_CIRRUS_COUNT);
        beside |= swl_surveyed(span, scene, SWL_SURVEYED_VERDICT, &at, i - SWL_CIRRUS_REACH);
    }
    for (int i = -SWL_BACKGROUND_REACH; i <= SWL_BACKGROUND_REACH; i += SWL_BACKGROUND_STEP)
        background += swl_cirrus_term(swl_surveyed(span, scene, SWL_SURVEYED_CIRRUS, &at, i),
                                      roundf(SWL_LEAST_CIRRUS_BACKGROUND / SWL_SURVEYED_STEP),
                                      roundf(SWL_THIN_CIRRUS / SWL_SURVEYED_STEP));
    for (int i = -swl_near_land_reach(scene); i <= swl_near_land_reach(scene); i++)
        near |= swl_surveyed(span, scene, SWL_SURVEYED_VERDICT, &at, i);
    swl_put(swl_gathered_plane(span, scene, SWL_GATHERED_DARKEST), &at, all, darkest);
    swl_put(swl_gathered_plane(span, scene, SWL_GATHERED_CIRRUS), &at, all, cirrus);
    swl_put(swl_gathered_plane(span, scene, SWL_GATHERED_BACKGROUND), &at, all, background);
    /* 1 if land is near, and 2 if it is next to the pixel. */
    swl_put(swl_gathered_plane(span, scene, SWL_GATHERED_LAND), &at, all,
            swl_to_real(swl_flag_if((near & (int)SWL_VERDICT_LAND) != 0, 1) +
                        swl_flag_if((beside & (int)SWL_VERDICT_LAND) != 0, 1)));
}

SWL_PIXEL swl_real swl_gathered(const swl_span *span, const swl_scene *scene, int plane, const swl_places *at,
                                int rows) {
    return swl_load(swl_gathered_plane(span, scene, plane) + (ptrdiff_t)rows * swl_bordered_columns(&scene->shape), at);
}

/* Leaves the probability, with the bits of SWL_SETTLED. */
SWL_PIXEL void swl_settle_along_column(const swl_scene *scene, const swl_span *span, swl_int index) {
    const swl_places at = swl_places_at(index);
    const swl_int word = swl_surveyed(span, scene, SWL_SURVEYED_VERDICT, &at, 0),
                  own_white = swl_surveyed(span, scene, SWL_SURVEYED_WHITE, &at, 0);
    const swl_mask water = (swl_clear_class_in(word) == (int)SWL_CLASS_WATER) & swl_not(swl_says_cloud(word));
    swl_real darkest = swl_all(SWL_NEARLY_INFINITE), cirrus = swl_all(0.0f), background = cirrus, near = cirrus,
             beside = cirrus;
    for (int i = -swl_near_land_reach(scene); i <= swl_near_land_reach(scene); i++)
        near = swl_max(near, swl_gathered(span, scene, SWL_GATHERED_LAND, &at, i));
    swl_int settled = (word & (int)SWL_VERDICT_PROBABILITY);
    if (swl_any(water)) {
        SWL_EACH (i, 2 * SWL_CONTRAST_REACH + 1)
            darkest = swl_min(darkest, swl_gathered(span, scene, SWL_GATHERED_DARKEST, &at, i - SWL_CONTRAST_REACH));
        SWL_EACH (i, 2 * SWL_CIRRUS_REACH + 1) {
            cirrus += swl_gathered(span, scene, SWL_GATHERED_CIRRUS, &at, i - SWL_CIRRUS_REACH);
            beside = swl_max(beside, swl_gathered(span, scene, SWL_GATHERED_LAND, &at, i - SWL_CIRRUS_REACH));
        }
        for (int i = -SWL_BACKGROUND_REACH; i <= SWL_BACKGROUND_REACH; i += SWL_BACKGROUND_STEP)
            background += swl_gathered(span, scene, SWL_GATHERED_BACKGROUND, &at, i);
        /* A beach or a harbour stands out as a cloud does. */
        const swl_mask open_water = (own_white > 0) & (beside < 2.0f);
        const swl_real lowest = (darkest - (float)SWL_SURVEYED_ZERO) * SWL_SURVEYED_STEP,
                       allowance = SWL_CONTRAST_SHARE_OF_WHITE * swl_max(lowest, 0.0f);
        const swl_real contrast = (swl_to_real(own_white) - darkest) * SWL_SURVEYED_STEP - allowance -
                                  swl_select((own_white & 1) != 0, SWL_COLOURED_CONTRAST, 0.0f);
        const swl_real probability =
            swl_either(swl_to_real(settled) * (1.0f / (float)SWL_VERDICT_CERTAIN),
                       swl_chance_above(contrast, SWL_SMALL_CLOUD_CONTRAST, SWL_SMALL_CLOUD_SPREAD));
        const swl_real high = swl_mean_of_terms(cirrus);
        const swl_mask thin =
            (open_water & (contrast > SWL_TRACE_CONTRAST)) |
            (water & ((high > SWL_THIN_CIRRUS) | (high - swl_mean_of_terms(background) > SWL_CONTRAIL_CONTRAST)));
        settled = swl_select_int(open_water, swl_probability_bits(probability), settled) |
                  swl_flag_if(thin, SWL_SETTLED_THIN);
    }
    swl_put_count(span->settled, &at, swl_when(true), settled | swl_flag_if(near > 0.0f, SWL_SETTLED_NEAR_LAND));
}

SWL_PIXEL swl_mask swl_is_beside_cloud(const swl_pixels *px, const swl_places *at) {
    const int reach = px->scene->reduced_resolution ? SWL_REDUCED_EDGE_REACH : SWL_EDGE_REACH,
              stride = swl_bordered_columns(&px->scene->shape);
    swl_mask beside = swl_when(false);
    for (int row = -reach; row <= reach; row++)
        for (int column = -reach; column <= reach; column++)
            beside |= swl_says_cloud(swl_load_count(px->span->settled + (ptrdiff_t)row * stride + column, at));
    return beside;
}
