/* Table fetches on a GPU, with the interface of cpu/grid_fetch.h. The texture unit interpolates a grid's three axes;
 * its slabs are stacked along the depth. */
#pragma once
#include "pixel_math.h"
#include "scene.h"

#define SWL_HAS_GRID_FETCH

/* Texel i sits at i + 0.5. */
#define SWL_TEXEL_CENTRE 0.5f

struct swl_cursor {
    /* A handle that differs between threads would be fetched through in a loop, at a great cost in registers. */
    cudaTextureObject_t texture, other;
    bool in_other;
    float x, y, z, slab_depth;
};

/* The clamp also keeps neighbouring slabs from mixing. */
SWL_PIXEL float swl_texture_coordinate(float position, int nodes) {
    return swl_clamp(position, 0.0f, (float)(nodes - 1)) + SWL_TEXEL_CENTRE;
}

SWL_PIXEL void swl_locate_either(const swl_grid_view *grid, const swl_grid_view *other, bool in_other, float x, float y,
                                 float z, swl_cursor *cursor) {
    /* Rounded as the hardware would: added to a slab's depth, a finer value would round differently in each slab. */
    const float depth = rintf(swl_texture_coordinate(z, grid->nodes[2]) * 256.0f) / 256.0f;
    *cursor = {grid->texture,
               other->texture,
               in_other,
               swl_texture_coordinate(x, grid->nodes[0]),
               swl_texture_coordinate(y, grid->nodes[1]),
               depth,
               (float)grid->nodes[2]};
}

SWL_PIXEL void swl_fetch(const swl_cursor *cursor, int /* axes */, int slab, float texel[4]) {
    const float z = cursor->z + (float)slab * cursor->slab_depth;
    const float4 lanes = cursor->in_other ? tex3D<float4>(cursor->other, cursor->x, cursor->y, z)
                                          : tex3D<float4>(cursor->texture, cursor->x, cursor->y, z);
    texel[0] = lanes.x;
    texel[1] = lanes.y;
    texel[2] = lanes.z;
    texel[3] = lanes.w;
}

SWL_PIXEL void swl_fetch_pairs(const swl_cursor *cursor, int axes, int slab, int count, int near, int far,
                               float out[][2][4]) {
    SWL_EACH (i, count)
        SWL_EACH (second, 2)
            swl_fetch(cursor, axes, slab + i % 2 * near + i / 2 * far + second, out[i][second]);
}

/* Always fetched anew: keeping a cell would take 32 registers, and the texture cache has it. */
struct swl_last_cell {
    float pairs[4][2][4];
};

SWL_PIXEL void swl_forget_cell(swl_last_cell * /* last */) {}

SWL_PIXEL void swl_fetch_cell(const swl_cursor *cursor, int axes, int slab, int near, int far, swl_last_cell *last) {
    swl_fetch_pairs(cursor, axes, slab, 4, near, far, last->pairs);
}

SWL_PIXEL void swl_fetch_constants(const swl_grid_view *grid, int slab, float texel[4]) {
    const swl_cursor only_node = {grid->texture, 0, false, SWL_TEXEL_CENTRE, SWL_TEXEL_CENTRE, SWL_TEXEL_CENTRE, 1.0f};
    swl_fetch(&only_node, 0, slab, texel);
}
