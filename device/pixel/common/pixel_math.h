/* Single-precision mathematics for per-pixel code, which is compiled both as C and as CUDA C++. */
#pragma once
#include "pack.h"

#define SWL_PI_F 3.14159265f
#define SWL_DEG_PER_RAD_F 57.2957795f
#define SWL_STANDARD_HPA_F 1013.25f
#define SWL_NEARLY_INFINITE 3e38f
/* Keeps products of reflectances from becoming subnormal, and slow. */
#define SWL_LEAST_LN_REFLECTANCE (-40.0f)

SWL_PIXEL swl_mask swl_is_finite(swl_real x) {
    return swl_abs(x) < SWL_NEARLY_INFINITE;
}

SWL_PIXEL swl_mask swl_is_within(swl_real x, float low, float high) {
    return (x >= low) & (x <= high);
}

SWL_PIXEL swl_real swl_within_or(swl_real x, float low, float high, float fallback) {
    return swl_select(swl_is_within(x, low, high), x, fallback);
}

SWL_PIXEL swl_real swl_square(swl_real x) {
    return x * x;
}

SWL_PIXEL swl_real swl_pow(swl_real base, float exponent) {
    return swl_exp(exponent * swl_ln(base));
}

SWL_PIXEL swl_real swl_blend(swl_real from, swl_real to, swl_real weight) {
    return swl_fma(weight, to - from, from);
}

/* From 0 at 0 to 1 at 1, with no kink. NaN gives 0. */
SWL_PIXEL swl_real swl_smooth_step(swl_real x) {
    const swl_real within = swl_clamp(x, 0.0f, 1.0f);
    return within * within * (3.0f - 2.0f * within);
}

SWL_PIXEL swl_real swl_dot(const swl_real *a, const swl_real *b, int count) {
    swl_real sum = a[0] * b[0];
    SWL_EACH (i, count - 1)
        sum = swl_fma(a[i + 1], b[i + 1], sum);
    return sum;
}

/* The cell of an axis that holds a coordinate, or the nearest one. */
SWL_PIXEL swl_int swl_cell_of(swl_real coordinate, int nodes) {
    return swl_to_int(swl_clamp(coordinate, 0.0f, (float)(nodes - 2)));
}

SWL_PIXEL swl_int swl_flag_if(swl_mask mask, int flag) {
    return swl_select_int(mask, flag, 0);
}
