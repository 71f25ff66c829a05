/* A pack of one pixel; pack_vector.h has the same interface. */
#pragma once

enum { SWL_PACK = 1 };
typedef float swl_real;
typedef int32_t swl_int;
typedef bool swl_mask;

#define SWL_LANE(pack, lane) (pack)
#define swl_all(x) (x)
#define swl_all_int(x) (x)

SWL_PIXEL swl_mask swl_when(bool condition) {
    return condition;
}

SWL_PIXEL swl_mask swl_not(swl_mask mask) {
    return !mask;
}

SWL_PIXEL unsigned swl_mask_bits(swl_mask mask) {
    return mask != 0;
}

SWL_PIXEL bool swl_any(swl_mask mask) {
    return mask;
}

SWL_PIXEL swl_real swl_select_real(swl_mask mask, swl_real yes, swl_real no) {
    return mask ? yes : no;
}

SWL_PIXEL swl_int swl_select_whole(swl_mask mask, swl_int yes, swl_int no) {
    return mask ? yes : no;
}

SWL_PIXEL swl_real swl_to_real(swl_int x) {
    return (float)x;
}

SWL_PIXEL swl_int swl_to_int(swl_real x) {
    return (int32_t)x;
}

SWL_PIXEL swl_real swl_least(swl_real a, swl_real b) {
    return a < b ? a : b;
}

SWL_PIXEL swl_real swl_greatest(swl_real a, swl_real b) {
    return a > b ? a : b;
}

SWL_PIXEL swl_real swl_multiply_add(swl_real a, swl_real b, swl_real c) {
    return a * b + c;
}

SWL_PIXEL swl_real swl_abs(swl_real x) {
    return fabsf(x);
}

SWL_PIXEL swl_real swl_sqrt(swl_real x) {
    return sqrtf(x);
}

SWL_PIXEL swl_real swl_exp(swl_real x) {
    return expf(swl_least(87.0f, swl_greatest(-87.0f, x)));
}

SWL_PIXEL swl_real swl_ln(swl_real x) {
    return x > 0.0f ? logf(x) : SWL_NAN;
}

SWL_PIXEL swl_real swl_atan2(swl_real y, swl_real x) {
    return atan2f(y, x);
}

typedef struct swl_places {
    swl_int index;
} swl_places;

SWL_PIXEL swl_places swl_places_at(swl_int index) {
    const swl_places places = {index};
    return places;
}

SWL_PIXEL swl_real swl_load(const float *plane, const swl_places *at) {
    return plane[at->index];
}

SWL_PIXEL swl_int swl_load_int(const int32_t *plane, const swl_places *at) {
    return plane[at->index];
}

SWL_PIXEL swl_int swl_load_count(const uint16_t *plane, const swl_places *at) {
    return plane[at->index];
}

SWL_PIXEL void swl_put(float *plane, const swl_places *at, swl_mask wanted, swl_real value) {
    if (wanted)
        plane[at->index] = value;
}

SWL_PIXEL void swl_put_int(int32_t *plane, const swl_places *at, swl_mask wanted, swl_int value) {
    if (wanted)
        plane[at->index] = value;
}

SWL_PIXEL void swl_put_count(uint16_t *plane, const swl_places *at, swl_mask wanted, swl_int value) {
    if (wanted)
        plane[at->index] = (uint16_t)value;
}
