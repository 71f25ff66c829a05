/* What the statements of generate_fused.c mean. A thread takes one pixel through a whole net set. The program's rows
 * become registers, and a layer's inputs lie in the thread's own column of shared memory, so there is no barrier. */
#pragma once
#include "kernels.h"

#include "water/water.h"

/* swl_activation by the hardware's approximations, which are good to 2e-7 of the result's range. */
SWL_PIXEL float swl_fast_activation(float sum) {
    return __fdividef(1.0f, 1.0f + __expf(-fminf(fmaxf(sum, -SWL_ACTIVATION_LIMIT), SWL_ACTIVATION_LIMIT)));
}

/* All threads of a warp read the same weight, which the cache hands to them at once. */
template <int INPUTS, int OUTPUTS> SWL_PIXEL void swl_fused_layer(const float4 *weights, float *column) {
    constexpr int QUADS = (OUTPUTS + 3) / 4;
    float4 sums[QUADS];
    SWL_EACH (quad, QUADS)
        sums[quad] = weights[quad];
#pragma unroll 1
    for (const float *input = column; input < column + (ptrdiff_t)INPUTS * SWL_THREADS_PER_BLOCK;
         input += SWL_THREADS_PER_BLOCK) {
        const float value = *input;
        weights += QUADS;
        SWL_EACH (quad, QUADS) {
            const float4 weight = weights[quad];
            sums[quad].x += weight.x * value;
            sums[quad].y += weight.y * value;
            sums[quad].z += weight.z * value;
            sums[quad].w += weight.w * value;
        }
    }
    SWL_EACH (output, OUTPUTS) {
        const float4 quad = sums[output / 4];
        const float sum = output % 4 == 0 ? quad.x : output % 4 == 1 ? quad.y : output % 4 == 2 ? quad.z : quad.w;
        column[(ptrdiff_t)output * SWL_THREADS_PER_BLOCK] = swl_fast_activation(sum);
    }
}

SWL_PIXEL float swl_fused_step(int opcode, float a, float b, float first, float second) {
    const swl_instruction step = {opcode, 0, 0, 0, {first, second}};
    return swl_water_arithmetic(opcode, a, b, &step);
}

#define SWL_FUSED_KERNEL(name, row_count, widest)                                                                      \
    SWL_KERNEL swl_fused_##name##_kernel(SWL_SHARED swl_fused_arguments arguments) {                                   \
        __shared__ float columns[(widest)*SWL_THREADS_PER_BLOCK];                                                      \
        const swl_tile_arguments *tile = &arguments.tile;                                                              \
        if (thread_item() >= tile->summary->list_counts[SWL_NET_LIST])                                                 \
            return;                                                                                                    \
        const swl_pixels px = swl_pixels_at(&tile->scene, &tile->span, tile->lists[SWL_NET_LIST][thread_item()]);      \
        float *column = columns + threadIdx.x, rows[row_count] = {};
#define SWL_FUSED_KERNEL_END }

#define SWL_UNUSUAL if (arguments.makes_unusual) {
#define SWL_UNUSUAL_END }
#define SWL_LOAD(out, source, band) rows[out] = swl_water_source(&px, source, band);
#define SWL_STORE(result, value) swl_store(&px, result, true, value);
#define SWL_COMPUTE(opcode, out, a, b, first, second) rows[out] = swl_fused_step(opcode, a, b, first, second);
/* A net that no wanted result needs is passed over, and its outputs are then never stored. */
#define SWL_NET(index, inputs)                                                                                         \
    if (arguments.nets_run >> (index)&1U) {                                                                            \
        SWL_EACH (i, inputs)                                                                                           \
            column[(ptrdiff_t)i * SWL_THREADS_PER_BLOCK] = rows[i];
#define SWL_LAYER(offset, inputs, outputs) swl_fused_layer<inputs, outputs>(arguments.weights + (offset), column);
#define SWL_NET_END(first_row, outputs)                                                                                \
    SWL_EACH (i, outputs)                                                                                              \
        rows[(first_row) + i] = column[(ptrdiff_t)i * SWL_THREADS_PER_BLOCK];                                          \
    }                                                                                                                  \
    else SWL_EACH (i, outputs) rows[(first_row) + i] = 0.0f;
