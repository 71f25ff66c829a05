/* A net layer with pixels along the vector lanes, so that no layer needs padding and weights are plain broadcasts. */
#include "cpu_kernels.h"
#include "grid_fetch.h"

#include "water/water.h"

/* A tile of sums, OUTPUTS by VECTORS, fills the registers. */
enum { OUTPUTS = 6, VECTORS = SWL_PACK == 16 ? 4 : 2, ROW_VECTORS = SWL_WATER_BLOCK / SWL_PACK };

#ifdef __AVX512F__
/* swl_activation in half the instructions: there are 30 multiply-adds to each activation, so it counts. */
static inline swl_real activate_vector(swl_real sum) {
    const __m512 twos = _mm512_range_ps(sum, _mm512_set1_ps(SWL_ACTIVATION_LIMIT), 2) * -1.44269504f;
    const __m512 r = _mm512_reduce_ps(twos, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
    /* 2^r on [0, 1], to 1e-7: a least-squares fit at Chebyshev points. */
    const __m512 power =
        0.999999928f +
        r * (0.693152951f + r * (0.240154604f + r * (0.0558234903f + r * (0.00899263461f + r * 0.00187623981f))));
    const __m512 divisor = 1.0f + _mm512_scalef_ps(power, twos), guess = _mm512_rcp14_ps(divisor);
    return guess + guess * (1.0f - divisor * guess);
}

#else
#define activate_vector swl_activation
#endif

// NOLINTBEGIN(bugprone-macro-parentheses): the first two are names.
#define EACH_SUM(o, v, count)                                                                                          \
    _Pragma("GCC unroll 8") for (int o = 0; o < (count); o++) _Pragma("GCC unroll 8") for (int v = 0; v < VECTORS; v++)
// NOLINTEND(bugprone-macro-parentheses)

static inline __attribute__((always_inline)) void multiply_tile(const swl_net_layer *layer, int first, int count,
                                                                const swl_real *restrict in, swl_real *restrict out) {
    const ptrdiff_t inputs = layer->inputs;
    const float *weights = layer->weights + first * inputs;
    swl_real sums[OUTPUTS][VECTORS];
    EACH_SUM (o, v, count)
        sums[o][v] = swl_all(layer->biases[first + o]);
    for (ptrdiff_t i = 0; i < inputs; i++)
        EACH_SUM (o, v, count)
            sums[o][v] += weights[o * inputs + i] * in[i * ROW_VECTORS + v];
    EACH_SUM (o, v, count)
        out[(first + o) * ROW_VECTORS + v] = activate_vector(sums[o][v]);
}

void SWL_LOOP(swl_layer)(const swl_net_layer *layer, const float *inputs, float *outputs) {
    for (int v = 0; v < ROW_VECTORS; v += VECTORS) {
        const swl_real *in = (const swl_real *)inputs + v;
        swl_real *out = (swl_real *)outputs + v;
        int first = 0;
        for (; first + OUTPUTS <= layer->outputs; first += OUTPUTS)
            multiply_tile(layer, first, OUTPUTS, in, out);
        if (first + 3 <= layer->outputs) {
            multiply_tile(layer, first, 3, in, out);
            first += 3;
        }
        if (first + 2 == layer->outputs)
            multiply_tile(layer, first, 2, in, out);
        else if (first + 1 == layer->outputs)
            multiply_tile(layer, first, 1, in, out);
    }
}
