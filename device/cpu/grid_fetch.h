/* Table fetches on the CPU. A cursor keeps the corners and weights of the pixel's cell, so that each fetch of a slab is
 * a few vector loads. `axes` is 3, or 1 for a grid that has only its first axis. */
#pragma once
#include "pixel_math.h"
#include "scene.h"

typedef struct swl_cursor {
    const float *corners[8];
    float weights[8];
} swl_cursor;

SWL_PIXEL swl_cursor swl_locate(const swl_grid_view *grid, float x, float y, float z) {
    const float coordinates[3] = {x, y, z};
    swl_cursor cursor = {{grid->texels}, {1.0f}};
    int stride = 4 * grid->slabs;
    SWL_UNROLL for (int axis = 0; axis < 3; axis++) {
        const int last = grid->nodes[axis] - 1;
        const float position = swl_clamp(coordinates[axis], 0.0f, (float)last);
        const int cell = (int)position, to_next = cell < last ? stride : 0;
        const float weight = position - (float)cell;
        SWL_UNROLL for (int corner = 0; corner < 1 << axis; corner++) {
            cursor.corners[corner] += (ptrdiff_t)cell * stride;
            cursor.corners[corner + (1 << axis)] = cursor.corners[corner] + to_next;
            cursor.weights[corner + (1 << axis)] = cursor.weights[corner] * weight;
            cursor.weights[corner] *= 1.0f - weight;
        }
        stride *= grid->nodes[axis];
    }
    return cursor;
}

SWL_PIXEL swl_f4 swl_fetch(const swl_cursor *cursor, int axes, int slab) {
    swl_f4 sum = swl_f4_all(0.0f);
    SWL_UNROLL for (int corner = 0; corner < 1 << axes; corner++) sum +=
        cursor->weights[corner] * ((const swl_f4 *)cursor->corners[corner])[slab];
    return sum;
}

/* Two slabs in a row, which are neighbours in memory. */
SWL_PIXEL void swl_fetch_pair(const swl_cursor *cursor, int axes, int slab, swl_f4 pair[2]) {
#ifdef __AVX__
    typedef float f8 __attribute__((vector_size(32), aligned(16)));
    f8 sum = {0};
    SWL_UNROLL for (int corner = 0; corner < 1 << axes; corner++) sum +=
        cursor->weights[corner] * *(const f8 *)((const swl_f4 *)cursor->corners[corner] + slab);
    pair[0] = __builtin_shufflevector(sum, sum, 0, 1, 2, 3);
    pair[1] = __builtin_shufflevector(sum, sum, 4, 5, 6, 7);
#else
    pair[0] = swl_fetch(cursor, axes, slab);
    pair[1] = swl_fetch(cursor, axes, slab + 1);
#endif
}
