/* Table fetches on the CPU. Neighbours mostly share a cell, whose texels are then broadcast to all of them. Otherwise
 * each pixel blends its own cell with a few vector loads, and the texels are turned round so that pixels lie along the
 * lanes. Both ways round alike. */
#pragma once
#include "pixel_math.h"
#include "scene.h"

#define SWL_HAS_GRID_FETCH

typedef struct swl_cursor {
    swl_real weights[8];
    swl_int cell; /* the offset of its lowest corner, with the sign bit set in the other grid */
    const float *grids[2];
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
    SWL_EACH (axis, 3) {
        const int nodes = grid->nodes[axis];
        const swl_real position = swl_clamp(coordinates[axis], 0.0f, (float)(nodes - 1));
        const swl_int cell = swl_cell_of(position, SWL_MAX(nodes, 2));
        const swl_real weight = position - swl_to_real(cell);
        offset += cell * stride;
        SWL_EACH (corner, 1 << axis) {
            cursor->to_corner[corner + (1 << axis)] = cursor->to_corner[corner] + (nodes > 1 ? stride : 0);
            cursor->weights[corner + (1 << axis)] = cursor->weights[corner] * weight;
            cursor->weights[corner] *= 1.0f - weight;
        }
        stride *= nodes;
    }
    cursor->cell = swl_select_int(in_other, offset | INT32_MIN, offset);
    cursor->grids[0] = grid->texels;
    cursor->grids[1] = other->texels;
}

SWL_PIXEL const float *swl_first_texel(const swl_cursor *cursor, int place) {
    return cursor->grids[place < 0] + (place & INT32_MAX);
}

/* In floats, from the first pair of a fetch to pair `i`. */
SWL_PIXEL ptrdiff_t swl_to_pair(int i, int near, int far) {
    return (ptrdiff_t)4 * ((i & 1) * near + (i >> 1) * far);
}

typedef float swl_texel_pair __attribute__((vector_size(32), aligned(16)));

typedef union swl_pack_of_pairs {
    swl_texel_pair by_pixel[SWL_PACK];
    swl_real packs[8];
} swl_pack_of_pairs;

/* Three rounds of taking every other float move the low three bits of an index to the top. */
SWL_PIXEL void swl_turn_round(swl_pack_of_pairs *pairs, swl_real out[2][4]) {
    swl_real packs[4][8];
    SWL_EACH (i, 8)
        packs[0][i] = pairs->packs[i];
#ifdef SWL_ISA
    SWL_EACH (round, 3)
        SWL_EACH (i, 8) {
            const swl_real a = packs[round][i % 4 * 2], b = packs[round][i % 4 * 2 + 1];
            packs[round + 1][i] = i < 4 ? __builtin_shufflevector(a, b, SWL_EVERY_OTHER(0))
                                        : __builtin_shufflevector(a, b, SWL_EVERY_OTHER(1));
        }
#endif
    SWL_EACH (i, 8)
        out[i / 4][i % 4] = packs[SWL_PACK > 1 ? 3 : 0][i];
}

SWL_PIXEL void swl_add_corner(swl_texel_pair *sum, float weight, const float *texels) {
#if defined(SWL_ISA) && defined(__FMA__)
    *sum = _mm256_fmadd_ps(_mm256_set1_ps(weight), *(const swl_texel_pair *)texels, *sum);
#else
    *sum += weight * *(const swl_texel_pair *)texels;
#endif
}

#if defined(SWL_ISA) && defined(__FMA__)
/* One pair of slabs, for the pixels of a mask. */
SWL_PIXEL void swl_blend_shared(const swl_cursor *cursor, int corners, const float *first, swl_mask sharing,
                                bool keep_others, swl_real out[2][4]) {
    swl_real sums[8] = {{0}};
    SWL_EACH (corner, corners) {
        const float *texels = first + cursor->to_corner[corner];
        __asm__("" : "+r"(texels));
        SWL_EACH (i, 8)
            sums[i] = swl_fma(cursor->weights[corner], texels[i], sums[i]);
    }
    SWL_EACH (i, 8)
        out[i / 4][i % 4] = keep_others ? swl_select(sharing, sums[i], out[i / 4][i % 4]) : sums[i];
}

/* False, with nothing done, where the pack has too many different cells for this to pay. */
SWL_LARGE bool swl_fetch_shared(const swl_cursor *cursor, int axes, swl_int place, unsigned lanes, int count, int near,
                                int far, swl_real out[][2][4]) {
    const int most_cells = SWL_PACK == 16 ? 1 + __builtin_popcount(lanes) / 8 : 1;
    int leaders[3], cells = 0;
    for (unsigned left = lanes; left; left &= ~swl_mask_bits(place == place[leaders[cells++]])) {
        if (cells == most_cells)
            return false;
        leaders[cells] = __builtin_ctz(left);
    }
    /* Each corner is another cache line, and the blends are too long for the processor to see the next ones coming. */
    for (int cell = 0; cell < cells && axes == 3; cell++)
        SWL_EACH (corner, 8) {
            const float *first = swl_first_texel(cursor, place[leaders[cell]]) + cursor->to_corner[corner];
            for (int i = 0; i < count; i++)
                __builtin_prefetch(first + swl_to_pair(i, near, far));
        }
    for (int cell = 0; cell < cells; cell++) {
        const int lane = leaders[cell];
        const bool keep_others = cell > 0 || lanes != SWL_ALL_LANES;
        for (int i = 0; i < count; i++) {
            const float *first = swl_first_texel(cursor, place[lane]) + swl_to_pair(i, near, far);
            if (axes == 3)
                swl_blend_shared(cursor, 8, first, place == place[lane], keep_others, out[i]);
            else
                swl_blend_shared(cursor, 2, first, place == place[lane], keep_others, out[i]);
        }
    }
    return true;
}
#endif

/* A pixel that is not wanted keeps its `out`, or has it fetched too if it shares a cell with one that is. */
SWL_PIXEL void swl_fetch_wanted(const swl_cursor *cursor, int axes, swl_int slab, swl_mask wanted, int count, int near,
                                int far, swl_real out[][2][4]) {
    const swl_int place = cursor->cell + 4 * slab;
    const unsigned lanes = swl_mask_bits(wanted);
#if defined(SWL_ISA) && defined(__FMA__)
    if (swl_fetch_shared(cursor, axes, place, lanes, count, near, far, out))
        return;
#endif
    swl_pack_of_pairs pairs[4];
    for (unsigned left = lanes; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        const float *first = swl_first_texel(cursor, SWL_LANE(place, lane));
        swl_texel_pair sums[4] = {{0}};
        SWL_EACH (corner, 1 << axes) {
            const float *texels = first + cursor->to_corner[corner];
            /* Left to itself, gcc keeps each corner's every offset on the stack, and loads it for each pixel. */
            __asm__("" : "+r"(texels));
            SWL_EACH (i, count)
                swl_add_corner(&sums[i], SWL_LANE(cursor->weights[corner], lane), texels + swl_to_pair(i, near, far));
        }
        SWL_EACH (i, count)
            pairs[i].by_pixel[lane] = sums[i];
    }
    SWL_EACH (i, count) {
        swl_real turned[2][4];
        swl_turn_round(&pairs[i], turned);
        SWL_EACH (k, 8)
            out[i][k / 4][k % 4] = lanes == SWL_ALL_LANES
                                       ? turned[k / 4][k % 4]
                                       : swl_select(wanted, turned[k / 4][k % 4], out[i][k / 4][k % 4]);
    }
}

/* `count` pairs of slabs, from 1 to 4: those at `slab`, `near` further on, `far`, and `near + far`. `axes` is 3, or 1
 * for a grid that has only its first axis. */
SWL_PIXEL void swl_fetch_pairs(const swl_cursor *cursor, int axes, swl_int slab, int count, int near, int far,
                               swl_real out[][2][4]) {
    swl_fetch_wanted(cursor, axes, slab, swl_when(true), count, near, far, out);
}

/* The four pairs that one cursor fetched last. A solve takes most of its steps within one cell. */
typedef struct swl_last_cell {
    swl_int slab;
    swl_real pairs[4][2][4];
} swl_last_cell;

SWL_PIXEL void swl_forget_cell(swl_last_cell *last) {
    last->slab = swl_all_int(-1);
}

SWL_PIXEL void swl_fetch_cell(const swl_cursor *cursor, int axes, swl_int slab, int near, int far,
                              swl_last_cell *last) {
    const swl_mask moved = slab != last->slab;
    if (swl_any(moved))
        swl_fetch_wanted(cursor, axes, slab, moved, 4, near, far, last->pairs);
    last->slab = slab;
}

/* A grid ends with a spare texel, so that its last slab can be the first of a pair. */
SWL_PIXEL void swl_fetch(const swl_cursor *cursor, int axes, swl_int slab, swl_real texel[4]) {
    swl_real pair[1][2][4];
    swl_fetch_pairs(cursor, axes, slab, 1, 0, 0, pair);
    SWL_EACH (i, 4)
        texel[i] = pair[0][0][i];
}

/* One texel of a grid that has no axes. */
SWL_PIXEL void swl_fetch_constants(const swl_grid_view *grid, int slab, swl_real texel[4]) {
    SWL_EACH (i, 4)
        texel[i] = swl_all(grid->texels[4 * slab + i]);
}
