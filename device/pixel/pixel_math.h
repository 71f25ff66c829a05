/* Single-precision mathematics for per-pixel code, which is compiled both as C and as CUDA C++. */
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define SWL_PI_F 3.14159265f
#define SWL_DEG_PER_RAD_F 57.2957795f
#define SWL_STANDARD_HPA_F 1013.25f

#ifdef __cplusplus
#define SWL_PIXEL static __device__ __forceinline__
#define SWL_UNROLL _Pragma("unroll")
#define SWL_NAN nanf("")

struct swl_f4 {
    float lane[4];
    __device__ float &operator[](int i) { return lane[i]; }
    __device__ float operator[](int i) const { return lane[i]; }
};

SWL_PIXEL swl_f4 swl_f4_of(float a, float b, float c, float d) {
    return {{a, b, c, d}};
}

#define SWL_LANE_OPERATOR(op)                                                                                          \
    SWL_PIXEL swl_f4 operator op(swl_f4 a, swl_f4 b) {                                                                 \
        return {{a[0] op b[0], a[1] op b[1], a[2] op b[2], a[3] op b[3]}};                                             \
    }                                                                                                                  \
    SWL_PIXEL swl_f4 operator op(swl_f4 a, float b) {                                                                  \
        return a op swl_f4_of(b, b, b, b);                                                                             \
    }                                                                                                                  \
    SWL_PIXEL swl_f4 operator op(float a, swl_f4 b) {                                                                  \
        return swl_f4_of(a, a, a, a) op b;                                                                             \
    }
SWL_LANE_OPERATOR(+)
SWL_LANE_OPERATOR(-)
SWL_LANE_OPERATOR(*)
SWL_LANE_OPERATOR(/)

SWL_PIXEL float swl_exp(float x) {
    return expf(x);
}

SWL_PIXEL float swl_ln(float x) {
    return logf(x);
}

SWL_PIXEL float swl_atan2(float y, float x) {
    return atan2f(y, x);
}

#define SWL_EACH_LANE _Pragma("unroll") for (int lane = 0; lane < 4; lane++)

#else
#define SWL_PIXEL static inline __attribute__((always_inline, unused))
#define SWL_UNROLL _Pragma("GCC unroll 8")
#define SWL_NAN NAN
#define SWL_EACH_LANE _Pragma("omp simd") for (int lane = 0; lane < 4; lane++)

typedef float swl_f4 __attribute__((vector_size(16)));

SWL_PIXEL swl_f4 swl_f4_of(float a, float b, float c, float d) {
    return (swl_f4){a, b, c, d};
}

/* libm's functions keep loops from being vectorised, and libmvec's round differently in a loop's body and its tail,
 * which would make results depend on the tile size. These are branch-free and good to a few units in the last place. */
#ifdef __FP_FAST_FMAF
#define SWL_FMA __builtin_fmaf
#else
#define SWL_FMA(a, b, c) ((a) * (b) + (c))
#endif

typedef union swl_float_bits {
    float value;
    uint32_t bits;
} swl_float_bits;

/* Saturates beyond +-87. */
SWL_PIXEL float swl_exp(float x) {
    x = x < -87.0f ? -87.0f : x;
    x = x > 87.0f ? 87.0f : x;
    const float rounder = 12583039.0f; /* 1.5 * 2^23 + 127: leaves the biased exponent in the low bits */
    const swl_float_bits shifted = {SWL_FMA(x, 1.44269504f, rounder)};
    const float twos = shifted.value - rounder;
    const float r = SWL_FMA(twos, 2.12194440e-4f, SWL_FMA(twos, -0.693359375f, x));
    float series = SWL_FMA(r, 1.0f / 720, 1.0f / 120);
    series = SWL_FMA(series, r, 1.0f / 24);
    series = SWL_FMA(series, r, 1.0f / 6);
    series = SWL_FMA(series, r, 0.5f);
    series = SWL_FMA(series, r, 1.0f);
    const swl_float_bits power = {.bits = shifted.bits << 23};
    return SWL_FMA(series, r, 1.0f) * power.value;
}

/* NaN unless x is positive. */
SWL_PIXEL float swl_ln(float x) {
    const swl_float_bits whole = {x};
    const uint32_t above_root_half = whole.bits - 0x3f3504f3U;
    const swl_float_bits mantissa = {.bits = (above_root_half & 0x007fffffU) + 0x3f3504f3U};
    const float s = (mantissa.value - 1.0f) / (mantissa.value + 1.0f), s2 = s * s;
    float series = SWL_FMA(s2, 2.0f / 9, 2.0f / 7);
    series = SWL_FMA(series, s2, 2.0f / 5);
    series = SWL_FMA(series, s2, 2.0f / 3);
    series = SWL_FMA(series, s2, 2.0f);
    const float result = SWL_FMA((float)((int32_t)above_root_half >> 23), 0.693147181f, s * series);
    return x > 0.0f ? result : NAN;
}

SWL_PIXEL float swl_atan2(float y, float x) {
    const float ax = fabsf(x), ay = fabsf(y), small = ax < ay ? ax : ay, large = ax < ay ? ay : ax;
    /* Folding about 45 degrees leaves at most tan(22.5 degrees) for the series. */
    const bool folded = small > 0.41421356f * large;
    const float t = (folded ? small - large : small) / ((folded ? small + large : large) + 1e-30f), t2 = t * t;
    float series = SWL_FMA(t2, 1.0f / 13, -1.0f / 11);
    series = SWL_FMA(series, t2, 1.0f / 9);
    series = SWL_FMA(series, t2, -1.0f / 7);
    series = SWL_FMA(series, t2, 1.0f / 5);
    series = SWL_FMA(series, t2, -1.0f / 3);
    float angle = SWL_FMA(series * t2, t, t) + (folded ? SWL_PI_F / 4 : 0.0f);
    angle = ax < ay ? SWL_PI_F / 2 - angle : angle;
    angle = x < 0.0f ? SWL_PI_F - angle : angle;
    return y < 0.0f ? -angle : angle;
}
#endif

SWL_PIXEL bool swl_is_finite(float x) {
    return fabsf(x) < 3e38f;
}

SWL_PIXEL float swl_min(float a, float b) {
    return a < b ? a : b;
}

SWL_PIXEL float swl_max(float a, float b) {
    return a > b ? a : b;
}

/* NaN becomes `low`, so that a table coordinate is always safe to use. */
SWL_PIXEL float swl_clamp(float x, float low, float high) {
    return swl_min(swl_max(x, low), high);
}

SWL_PIXEL bool swl_is_within(float x, float low, float high) {
    return (x >= low) & (x <= high);
}

SWL_PIXEL float swl_within_or(float x, float low, float high, float fallback) {
    return swl_is_within(x, low, high) ? x : fallback;
}

SWL_PIXEL float swl_square(float x) {
    return x * x;
}

SWL_PIXEL float swl_pow(float base, float exponent) {
    return swl_exp(exponent * swl_ln(base));
}

SWL_PIXEL swl_f4 swl_f4_all(float x) {
    return swl_f4_of(x, x, x, x);
}

SWL_PIXEL float swl_f4_sum(swl_f4 x) {
    return (x[0] + x[1]) + (x[2] + x[3]);
}

SWL_PIXEL swl_f4 swl_f4_min(swl_f4 x, float most) {
    SWL_EACH_LANE x[lane] = swl_min(x[lane], most);
    return x;
}

SWL_PIXEL swl_f4 swl_f4_exp(swl_f4 x) {
    SWL_EACH_LANE x[lane] = swl_exp(x[lane]);
    return x;
}

SWL_PIXEL swl_f4 swl_f4_ln(swl_f4 x) {
    SWL_EACH_LANE x[lane] = swl_ln(x[lane]);
    return x;
}
