/* What the pixels around one say of it: the texture of a cloud, and how patchy the sea looks. */
#pragma once
#include "access.h"

#define SWL_GREY_STEP_REFLECTANCE 0.02f
enum { SWL_TEXTURE_REACH = 2, SWL_DIFFERENCE_BINS = 8, SWL_TEXTURE_SIDE = 2 * SWL_TEXTURE_REACH + 1 };

typedef struct swl_texture {
    swl_real mean, homogeneity, entropy;
} swl_texture;

SWL_PIXEL int swl_bordered_columns(const swl_tile_shape *shape) {
    return shape->columns + 2 * SWL_BORDER;
}

/* Where a pack's pixels lie in the planes that have a border. */
SWL_PIXEL swl_places swl_bordered_places(const swl_pixels *px) {
    return swl_places_at(px->at.index + px->span->first_pixel +
                         2 * (int)SWL_BORDER * swl_to_int(swl_work(px, SWL_ROW)) +
                         SWL_BORDER * (swl_bordered_columns(&px->scene->shape) + 1));
}

SWL_PIXEL swl_int swl_surveyed(const swl_span *span, const swl_scene *scene, int plane, const swl_places *at,
                               int offset) {
    return swl_load_count(span->surveyed + (size_t)plane * scene->shape.bordered_capacity + offset, at);
}

/* Of the 5 x 5 pixels around, in the window below the O2 band; 0 where there is no data. */
SWL_PIXEL swl_real swl_neighbour_count(const swl_pixels *px, const swl_places *around, int row, int column) {
    return swl_to_real(
        swl_surveyed(px->span, px->scene, SWL_SURVEYED_WINDOW, around,
                     (row - SWL_TEXTURE_REACH) * swl_bordered_columns(&px->scene->shape) + column - SWL_TEXTURE_REACH));
}

/* Of the reflectance of the 3 x 3 pixels in the middle. 0 in a pixel table. */
SWL_PIXEL swl_real swl_local_variance(const swl_pixels *px) {
    if (!px->scene->shape.has_neighbours)
        return swl_all(0.0f);
    const swl_places around = swl_bordered_places(px);
    /* Departures from the centre keep their digits when squared. */
    const swl_real centre = swl_neighbour_count(px, &around, SWL_TEXTURE_REACH, SWL_TEXTURE_REACH);
    swl_real sum = swl_all(0.0f), squares = sum, present = sum;
    for (int row = SWL_TEXTURE_REACH - 1; row <= SWL_TEXTURE_REACH + 1; row++)
        SWL_EACH (i, 3) {
            const swl_real count = swl_neighbour_count(px, &around, row, SWL_TEXTURE_REACH - 1 + i);
            const swl_real departure = swl_select(count > 0.0f, count - centre, 0.0f);
            present += swl_min(count, 1.0f);
            sum += departure;
            squares = swl_fma(departure, departure, squares);
        }
    const swl_real scale = SWL_SURVEYED_STEP / swl_max(present, 1.0f);
    return (squares * present - sum * sum) * scale * scale;
}

/* Two words of four counts of 7 bits; the last bin takes all larger differences. A missing pixel is NaN. */
SWL_PIXEL void swl_count_difference(swl_real grey, swl_real other, swl_int histogram[2]) {
    const swl_real difference = swl_abs(grey - other);
    const swl_int one = 1 << 7 * (swl_to_int(swl_min(difference, (float)(SWL_DIFFERENCE_BINS - 1))) & 3);
    histogram[0] += swl_select_int(difference < 4.0f, one, 0);
    histogram[1] += swl_select_int(difference >= 4.0f, one, 0);
}

/* Fischer and Preusker (2015), section 3.3.1, after Schroeder et al. (2002). With p(d) the share of neighbours that
 * differ by d grey levels, homogeneity is the sum of p / (1 + d^2) and entropy that of -p ln(p). NaN in a pixel table,
 * and where no two have data. */
SWL_LARGE void swl_texture_of(const swl_pixels *px, swl_texture *texture) {
    texture->mean = texture->homogeneity = texture->entropy = swl_all(SWL_NAN);
    if (!px->scene->shape.has_neighbours)
        return;
    const swl_places around = swl_bordered_places(px);
    const float greys_per_count = SWL_SURVEYED_STEP / SWL_GREY_STEP_REFLECTANCE;
    swl_int histogram[2] = {swl_all_int(0), swl_all_int(0)};
    swl_real above[SWL_TEXTURE_SIDE], sum = swl_all(0.0f), present = sum, pairs = sum, homogeneity = sum, entropy = sum;
    SWL_EACH (column, SWL_TEXTURE_SIDE)
        above[column] = swl_all(SWL_NAN);
    for (int row = 0; row < SWL_TEXTURE_SIDE; row++)
        SWL_EACH (column, SWL_TEXTURE_SIDE) {
            const swl_real count = swl_neighbour_count(px, &around, row, column);
            const swl_real grey =
                swl_select(count > 0.0f, swl_to_real(swl_to_int((count + 0.5f) * greys_per_count)), SWL_NAN);
            sum += count;
            present += swl_min(count, 1.0f);
            swl_count_difference(grey, above[column], histogram);
            if (column > 0)
                swl_count_difference(grey, above[column - 1], histogram);
            above[column] = grey;
        }
    SWL_EACH (bin, SWL_DIFFERENCE_BINS) {
        const swl_real count = swl_to_real(histogram[bin / 4] >> 7 * (bin % 4) & 127);
        pairs += count;
        homogeneity = swl_fma(count, 1.0f / (float)(1 + bin * bin), homogeneity);
        entropy = swl_fma(count, swl_ln(swl_max(count, 1.0f)), entropy);
    }
    texture->mean = swl_select(pairs > 0.0f, SWL_SURVEYED_STEP * sum / present, SWL_NAN);
    texture->homogeneity = homogeneity / pairs;
    texture->entropy = swl_max(0.0f, swl_ln(pairs) - entropy / pairs);
}
