/* A net layer with pixels along the vector lanes, so that no layer needs padding and weights are plain broadcasts. */
#include "cpu_kernels.h"

#include "water.h"

/* A tile of sums, OUTPUTS by VECTORS, fills the registers. */
#if defined(__AVX512F__)
#include <immintrin.h>
enum { LANES = 16, VECTORS = 4, OUTPUTS = 6 };
#elif defined(__AVX2__)
enum { LANES = 8, VECTORS = 2, OUTPUTS = 6 };
#else
enum { LANES = 4, VECTORS = 2, OUTPUTS = 6 };
#endif

typedef float vector __attribute__((vector_size(LANES * sizeof(float))));
enum { ROW_VECTORS = SWL_WATER_BLOCK / LANES };

#ifdef __AVX512F__
/* swl_activation in half the instructions: there are 30 multiply-adds to each activation, so it counts. */
static inline vector activate_vector(vector sum) {
    const __m512 twos = _mm512_range_ps(sum, _mm512_set1_ps(SWL_ACTIVATION_LIMIT), 2) * -1.44269504f;
    const __m512 r = _mm512_reduce_ps(twos, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
    /* 2^r on [0, 1], to 1e-7: a least-squares fit at Chebyshev points. */
    const __m512 power =
        0.999999928f +
        r * (0.693152951f + r * (0.240154604f + r * (0.0558234903f + r * (0.00899263461f + r * 0.00187623981f))));
    const __m512 divisor = 1.0f + _mm512_scalef_ps(power, twos), guess = _mm512_rcp14_ps(divisor);
    return guess + guess * (1.0f - divisor * guess);
}

static void activate(float *sums, int rows) {
    vector *vectors = (vector *)sums;
#pragma GCC unroll 4
    for (int i = 0; i < rows * ROW_VECTORS; i++)
        vectors[i] = activate_vector(vectors[i]);
}
#else
static void activate(float *sums, int rows) {
#pragma omp simd
    for (int i = 0; i < rows * SWL_WATER_BLOCK; i++)
        sums[i] = swl_activation(sums[i]);
}
#endif

static inline __attribute__((always_inline)) void multiply_tile(const swl_net_layer *layer, int first, int count,
                                                                const vector *restrict in, vector *restrict out) {
    const ptrdiff_t inputs = layer->inputs;
    const float *weights = layer->weights + first * inputs;
    vector sums[OUTPUTS][VECTORS];
    SWL_UNROLL for (int o = 0; o < count; o++) SWL_UNROLL for (int v = 0; v < VECTORS; v++) sums[o][v] =
        layer->biases[first + o] - (vector){0};
    for (ptrdiff_t i = 0; i < inputs; i++)
        SWL_UNROLL for (int o = 0; o < count; o++) SWL_UNROLL for (int v = 0; v < VECTORS; v++) sums[o][v] +=
            weights[o * inputs + i] * in[i * ROW_VECTORS + v];
    SWL_UNROLL for (int o = 0; o < count; o++) SWL_UNROLL for (int v = 0; v < VECTORS; v++)
        out[(first + o) * ROW_VECTORS + v] = sums[o][v];
}

void SWL_LOOP(swl_layer)(const swl_net_layer *layer, const float *inputs, float *outputs) {
    for (int v = 0; v < ROW_VECTORS; v += VECTORS) {
        const vector *in = (const vector *)inputs + v;
        vector *out = (vector *)outputs + v;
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
    activate(outputs, layer->outputs);
}
