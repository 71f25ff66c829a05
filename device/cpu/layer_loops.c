/* A net layer with pixels along the vector lanes, so that no layer needs padding and weights are plain broadcasts. */
#include "cpu_kernels.h"
#include "grid_fetch.h"

#include "water/water.h"

/* A tile of sums, outputs by VECTORS, fills the registers. */
enum { VECTORS = SWL_PACK == 16 ? 4 : 2, ROW_VECTORS = SWL_WATER_BLOCK / SWL_PACK };

/* swl_activation, as 1 / (1 + 2^twos), in half the instructions: there are only 40 multiply-adds to each. About 0,
 * 2^r is (even + odd) / (even - odd), a minimax fit that leaves the result within 2e-7, and shares its division. */
static inline swl_real activate(swl_real twos) {
    const float limit = SWL_ACTIVATION_LIMIT * -SWL_TWOS_PER_SUM, odd_per_r = 8.67784301f;
    const float rounder = 12583039.0f; /* 1.5 * 2^23 + 127: leaves the biased exponent in the low bits */
#ifdef __AVX512F__
    twos = _mm512_range_ps(twos, _mm512_set1_ps(limit), 2);
#else
    twos = swl_clamp(twos, -limit, limit);
#endif
    const swl_real shifted = twos + rounder, r = twos - (shifted - rounder), even = r * r + 25.0391188f;
    typedef uint32_t words __attribute__((vector_size(sizeof(swl_real))));
    const swl_real below = even - odd_per_r * r;
    return below / ((swl_real)((words)shifted << 23) * (even + odd_per_r * r) + below);
}

// NOLINTBEGIN(bugprone-macro-parentheses): the first two are names.
#define EACH_SUM(o, v, count)                                                                                          \
    _Pragma("GCC unroll 8") for (int o = 0; o < (count); o++) _Pragma("GCC unroll 8") for (int v = 0; v < VECTORS; v++)
// NOLINTEND(bugprone-macro-parentheses)

static inline __attribute__((always_inline)) void multiply_group(const float *weights, int inputs, int count,
                                                                 const swl_real *restrict in, swl_real *restrict out) {
    for (int first = 0; first < ROW_VECTORS; first += VECTORS) {
        swl_real sums[SWL_LAYER_GROUP][VECTORS];
        EACH_SUM (o, v, count)
            sums[o][v] = swl_all(weights[o]);
        const float *w = weights + count;
        const swl_real *x = in + first;
#pragma GCC unroll 2
        for (int i = 0; i < inputs; i++, w += count, x += ROW_VECTORS)
            EACH_SUM (o, v, count)
                sums[o][v] += w[o] * x[v];
        EACH_SUM (o, v, count)
            out[o * ROW_VECTORS + first + v] = activate(sums[o][v]);
    }
}

void SWL_LOOP(swl_layer)(const swl_net_layer *layer, const float *inputs, float *outputs) {
    for (int first = 0, count; first < layer->outputs; first += count) {
        const float *weights = layer->weights + (ptrdiff_t)first * (layer->inputs + 1);
        swl_real *out = (swl_real *)outputs + (ptrdiff_t)first * ROW_VECTORS;
#define GROUP(size)                                                                                                    \
    case size:                                                                                                         \
        multiply_group(weights, layer->inputs, size, (const swl_real *)inputs, out);                                   \
        break;
        switch (count = swl_group_size(layer->outputs - first)) {
            GROUP(1) GROUP(2) GROUP(3) GROUP(4) GROUP(5) GROUP(6) default : break;
        }
    }
}
