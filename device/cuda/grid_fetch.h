/* Table fetches on a GPU. The texture unit interpolates a grid's three axes; its slabs are stacked along the depth. */
#pragma once
#include "pixel_math.h"
#include "scene.h"

struct swl_cursor {
    cudaTextureObject_t texture;
    float x, y, z, slab_depth;
};

SWL_PIXEL float swl_texture_coordinate(float position, int nodes) {
    /* Texel i sits at i + 0.5. The clamp also keeps neighbouring slabs from mixing. */
    return swl_clamp(position, 0.0f, (float)(nodes - 1)) + 0.5f;
}

SWL_PIXEL swl_cursor swl_locate(const swl_grid_view *grid, float x, float y, float z) {
    /* Rounded here as the hardware would: added to a slab's depth, a finer value would round differently in each slab.
     */
    const float depth = rintf(swl_texture_coordinate(z, grid->nodes[2]) * 256.0f) / 256.0f;
    return {grid->texture, swl_texture_coordinate(x, grid->nodes[0]), swl_texture_coordinate(y, grid->nodes[1]), depth,
            (float)grid->nodes[2]};
}

SWL_PIXEL swl_f4 swl_fetch(const swl_cursor *cursor, int /* axes */, int slab) {
    const float4 texel =
        tex3D<float4>(cursor->texture, cursor->x, cursor->y, cursor->z + (float)slab * cursor->slab_depth);
    return swl_f4_of(texel.x, texel.y, texel.z, texel.w);
}

SWL_PIXEL void swl_fetch_pair(const swl_cursor *cursor, int axes, int slab, swl_f4 pair[2]) {
    pair[0] = swl_fetch(cursor, axes, slab);
    pair[1] = swl_fetch(cursor, axes, slab + 1);
}
