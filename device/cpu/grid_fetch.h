/* Table fetches on the CPU. Each pixel blends the corners of its own cell with a few vector loads, and the pack's
 * texels are then turned round so that pixels lie along the lanes. */
#pragma once
#include "pixel_math.h"
#include "scene.h"

typedef struct swl_cursor {
    swl_real weights[8];
    const float *first[SWL_PACK]; /* the lowest corner of each pixel's cell */
    ptrdiff_t to_corner[8];
} swl_cursor;

/* In `other`, a grid of the same shape, for the pixels of a mask. */
SWL_LARGE void swl_locate_either(const swl_grid_view *grid, const swl_grid_view *other, swl_mask in_other, swl_real x,
                                 swl_real y, swl_real z, swl_cursor *cursor) {
    const swl_real coordinates[3] = {x, y, z};
    swl_int offset = swl_all_int(0);
    int stride = 4 * grid->slabs;
    cursor->weights[0] = swl_all(1.0f);
    cursor->to_corner[0] = 0;
    SWL_EACH(axis, 3) {
        const int nodes = grid->nodes[axis];
        const swl_real position = swl_clamp(coordinates[axis], 0.0f, (float)(nodes - 1));
        const swl_int cell = swl_cell_of(position, SWL_MAX(nodes, 2));
        const swl_real weight = position - swl_to_real(cell);
        offset += cell * stride;
        SWL_EACH(corner, 1 << axis) {
            cursor->to_corner[corner + (1 << axis)] = cursor->to_corner[corner] + (nodes > 1 ? stride : 0);
            cursor->weights[corner + (1 << axis)] = cursor->weights[corner] * weight;
            cursor->weights[corner] *= 1.0f - weight;
        }
        stride *= nodes;
    }
    for (int lane = 0; lane < SWL_PACK; lane++)
        cursor->first[lane] = (SWL_LANE(in_other, lane) ? other : grid)->texels + SWL_LANE(offset, lane);
}

typedef float swl_texel_pair __attribute__((vector_size(32), aligned(16)));

typedef union swl_pack_of_pairs {
    swl_texel_pair by_pixel[SWL_PACK];
    swl_real packs[8];
} swl_pack_of_pairs;

/* Three rounds of taking every other float move the low three bits of an index to the top. */
SWL_PIXEL void swl_turn_round(swl_pack_of_pairs *pairs, swl_real out[2][4]) {
    swl_real packs[4][8];
    SWL_EACH(i, 8) packs[0][i] = pairs->packs[i];
#ifdef SWL_ISA
    SWL_EACH(round, 3) SWL_EACH(i, 8) {
        const swl_real a = packs[round][i % 4 * 2], b = packs[round][i % 4 * 2 + 1];
        packs[round + 1][i] = i < 4 ? __builtin_shufflevector(a, b, SWL_EVERY_OTHER(0))
                                    : __builtin_shufflevector(a, b, SWL_EVERY_OTHER(1));
    }
#endif
    SWL_EACH(i, 8) out[i / 4][i % 4] = packs[SWL_PACK > 1 ? 3 : 0][i];
}

SWL_PIXEL void swl_add_corner(swl_texel_pair *sum, float weight, const float *texels) {
#ifdef __FMA__
    *sum = _mm256_fmadd_ps(_mm256_set1_ps(weight), *(const swl_texel_pair *)texels, *sum);
#else
    *sum += weight * *(const swl_texel_pair *)texels;
#endif
}

/* `count` pairs of slabs, from 1 to 4: those at `slab`, `near` further on, `far`, and `near + far`. `axes` is 3, or 1
 * for a grid that has only its first axis. */
SWL_PIXEL void swl_fetch_pairs(const swl_cursor *cursor, int axes, swl_int slab, int count, int near, int far,
                               swl_real out[][2][4]) {
    swl_pack_of_pairs pairs[4];
    for (int lane = 0; lane < SWL_PACK; lane++) {
        const float *first = cursor->first[lane] + (ptrdiff_t)4 * SWL_LANE(slab, lane);
        swl_texel_pair sums[4] = {{0}};
        SWL_EACH(corner, 1 << axes)
        SWL_EACH(i, count)
            swl_add_corner(&sums[i], SWL_LANE(cursor->weights[corner], lane),
                           first + cursor->to_corner[corner] + (ptrdiff_t)4 * (i % 2 * near + i / 2 * far));
        SWL_EACH(i, count) pairs[i].by_pixel[lane] = sums[i];
    }
    SWL_EACH(i, count) swl_turn_round(&pairs[i], out[i]);
}

/* A grid ends with a spare texel, so that its last slab can be the first of a pair. */
SWL_PIXEL void swl_fetch(const swl_cursor *cursor, int axes, swl_int slab, swl_real texel[4]) {
    swl_real pair[1][2][4];
    swl_fetch_pairs(cursor, axes, slab, 1, 0, 0, pair);
    SWL_EACH(i, 4) texel[i] = pair[0][0][i];
}

/* One texel of a grid that has no axes. */
SWL_PIXEL void swl_fetch_constants(const swl_grid_view *grid, int slab, swl_real texel[4]) {
    SWL_EACH(i, 4) texel[i] = swl_all(grid->texels[4 * slab + i]);
}
