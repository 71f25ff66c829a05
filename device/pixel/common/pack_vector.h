/* A pack as a vector register. Nothing is fused unless it is written so, which makes a pixel round alike in any pack.
 */
#pragma once

#if defined(__AVX512F__)
#include <immintrin.h>
enum { SWL_PACK = 16 };
#define SWL_INTRINSIC(name) _mm512_##name##_ps
#define SWL_EVERY_OTHER(i)                                                                                             \
    i, (i) + 2, (i) + 4, (i) + 6, (i) + 8, (i) + 10, (i) + 12, (i) + 14, (i) + 16, (i) + 18, (i) + 20, (i) + 22,       \
        (i) + 24, (i) + 26, (i) + 28, (i) + 30
#elif defined(__AVX2__)
#include <immintrin.h>
enum { SWL_PACK = 8 };
#define SWL_INTRINSIC(name) _mm256_##name##_ps
#define SWL_EVERY_OTHER(i) i, (i) + 2, (i) + 4, (i) + 6, (i) + 8, (i) + 10, (i) + 12, (i) + 14
#else
enum { SWL_PACK = 4 };
#define SWL_EVERY_OTHER(i) i, (i) + 2, (i) + 4, (i) + 6
#ifdef __SSE2__
#include <xmmintrin.h>
#define SWL_INTRINSIC(name) _mm_##name##_ps
#endif
#endif

typedef float swl_real __attribute__((vector_size(4 * SWL_PACK)));
typedef int32_t swl_int __attribute__((vector_size(4 * SWL_PACK)));
typedef swl_int swl_mask; /* all bits of a lane are set, or none */
typedef uint16_t swl_counts __attribute__((vector_size(2 * SWL_PACK)));

#define SWL_LANE(pack, lane) (pack)[lane]
#define SWL_LANES for (int lane = 0; lane < SWL_PACK; lane++)
#define swl_all(x) ((x) - (swl_real){0})
#define swl_all_int(x) ((x) | (swl_int){0})

SWL_PIXEL swl_int swl_lane_numbers(void) {
    return (swl_int){SWL_EVERY_OTHER(0)} / 2;
}

SWL_PIXEL swl_mask swl_when(bool condition) {
    return swl_all_int(-(int)condition);
}

SWL_PIXEL swl_mask swl_not(swl_mask mask) {
    return ~mask;
}

/* Bit i stands for lane i. */
SWL_PIXEL unsigned swl_mask_bits(swl_mask mask) {
#if defined(__AVX512F__)
    return _mm512_movepi32_mask((__m512i)mask);
#elif defined(SWL_INTRINSIC)
    return (unsigned)SWL_INTRINSIC(movemask)((swl_real)mask);
#else
    return (unsigned)((mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8));
#endif
}

SWL_PIXEL bool swl_any(swl_mask mask) {
    return swl_mask_bits(mask) != 0;
}

SWL_PIXEL swl_int swl_select_whole(swl_mask mask, swl_int yes, swl_int no) {
    return (mask & yes) | (~mask & no);
}

SWL_PIXEL swl_real swl_select_real(swl_mask mask, swl_real yes, swl_real no) {
    return (swl_real)swl_select_whole(mask, (swl_int)yes, (swl_int)no);
}

SWL_PIXEL swl_int swl_permute(swl_int values, swl_int sources) {
#if defined(__AVX512F__)
    return (swl_int)_mm512_permutexvar_epi32((__m512i)sources, (__m512i)values);
#elif defined(__AVX2__)
    return (swl_int)_mm256_permutevar8x32_epi32((__m256i)values, (__m256i)sources);
#else
    SWL_LANES sources[lane] = values[sources[lane]];
    return sources;
#endif
}

SWL_PIXEL swl_real swl_to_real(swl_int x) {
    return __builtin_convertvector(x, swl_real);
}

/* Toward zero. */
SWL_PIXEL swl_int swl_to_int(swl_real x) {
    return __builtin_convertvector(x, swl_int);
}

#ifdef SWL_INTRINSIC
#define swl_least SWL_INTRINSIC(min)
#define swl_greatest SWL_INTRINSIC(max)
#define swl_sqrt SWL_INTRINSIC(sqrt)
#else
SWL_PIXEL swl_real swl_least(swl_real a, swl_real b) {
    return swl_select_real(a < b, a, b);
}

SWL_PIXEL swl_real swl_greatest(swl_real a, swl_real b) {
    return swl_select_real(a > b, a, b);
}

SWL_PIXEL swl_real swl_sqrt(swl_real x) {
    SWL_LANES x[lane] = sqrtf(x[lane]);
    return x;
}
#endif

SWL_PIXEL swl_real swl_multiply_add(swl_real a, swl_real b, swl_real c) {
#ifdef __FMA__
    return SWL_INTRINSIC(fmadd)(a, b, c);
#else
    return a * b + c;
#endif
}

SWL_PIXEL swl_real swl_abs(swl_real x) {
    return (swl_real)((swl_int)x & INT32_MAX);
}

/* Horner's scheme, from the highest power. */
SWL_PIXEL swl_real swl_polynomial(swl_real x, const float *coefficients, int count) {
    swl_real sum = swl_all(coefficients[0]);
    SWL_EACH (i, count - 1)
        sum = swl_multiply_add(sum, x, swl_all(coefficients[i + 1]));
    return sum;
}

/* These three are good to a few units in the last place. This one saturates beyond +-87. */
SWL_PIXEL swl_real swl_exp(swl_real x) {
    x = swl_least(swl_all(87.0f), swl_greatest(swl_all(-87.0f), x));
    const swl_real rounder = swl_all(12583039.0f); /* 1.5 * 2^23 + 127: leaves the biased exponent in the low bits */
    const swl_real shifted = swl_multiply_add(x, swl_all(1.44269504f), rounder), twos = shifted - rounder;
    const swl_real rest =
        swl_multiply_add(twos, swl_all(2.12194440e-4f), swl_multiply_add(twos, swl_all(-0.693359375f), x));
    return swl_polynomial(rest, (const float[]){1.0f / 720, 1.0f / 120, 1.0f / 24, 1.0f / 6, 0.5f, 1.0f, 1.0f}, 7) *
           (swl_real)(((swl_int)shifted & 255) << 23);
}

/* NaN unless x is positive. */
SWL_PIXEL swl_real swl_ln(swl_real x) {
    const swl_int above_root_half = (swl_int)swl_abs(x) - 0x3f3504f3;
    const swl_real mantissa = (swl_real)((above_root_half & 0x007fffff) + 0x3f3504f3),
                   s = (mantissa - 1.0f) / (mantissa + 1.0f);
    const swl_real series = s * swl_polynomial(s * s, (const float[]){2.0f / 9, 2.0f / 7, 2.0f / 5, 2.0f / 3, 2.0f}, 5);
    return (swl_real)((swl_int)swl_multiply_add(swl_to_real(above_root_half >> 23), swl_all(0.693147181f), series) |
                      ~(x > 0.0f));
}

SWL_PIXEL swl_real swl_atan2(swl_real y, swl_real x) {
    const float pi = 3.14159265f;
    const swl_real ax = swl_abs(x), ay = swl_abs(y), small = swl_least(ax, ay), large = swl_greatest(ay, ax);
    /* Folding about 45 degrees leaves at most tan(22.5 degrees) for the series. */
    const swl_mask folded = small > 0.41421356f * large;
    const swl_real t =
        swl_select_real(folded, small - large, small) / (swl_select_real(folded, small + large, large) + 1e-30f);
    swl_real angle = swl_multiply_add(
        t,
        swl_polynomial(t * t, (const float[]){1.0f / 13, -1.0f / 11, 1.0f / 9, -1.0f / 7, 1.0f / 5, -1.0f / 3, 1.0f},
                       7),
        swl_select_real(folded, swl_all(pi / 4), swl_all(0.0f)));
    angle = swl_select_real(ax < ay, pi / 2 - angle, angle);
    angle = swl_select_real(x < 0.0f, pi - angle, angle);
    return swl_select_real(y < 0.0f, -angle, angle);
}

/* Where a pack's pixels lie in a plane. Mostly they are in a row or close together, and need no gather. */
typedef struct swl_places {
    swl_int index, beyond_first;
    int first, reach; /* the first and last lanes enclose the others, if they are close */
    int ahead;        /* where the pack after the next is likely to be */
    bool in_a_row, are_close;
} swl_places;

#if defined(__AVX512F__)
enum { SWL_CLOSE = 2 * SWL_PACK };
#elif defined(__AVX2__)
enum { SWL_CLOSE = SWL_PACK };
#else
enum { SWL_CLOSE = 1 };
#endif

SWL_PIXEL swl_places swl_places_at(swl_int index) {
    const int one_end = index[0], other_end = index[SWL_PACK - 1], first = one_end < other_end ? one_end : other_end;
    const int reach = one_end + other_end - 2 * first;
    const swl_int beyond = index - first;
    return (swl_places){index,
                        beyond,
                        first,
                        reach,
                        one_end <= other_end ? first + 32 : first - 16,
                        !swl_any(beyond != swl_lane_numbers()),
                        reach < SWL_CLOSE && !swl_any((beyond < 0) | (beyond > reach))};
}

/* A pixel reads from more planes than the processor's own prefetcher can follow. */
SWL_PIXEL void swl_prefetch(const void *plane, const swl_places *at, ptrdiff_t element_bytes) {
    __builtin_prefetch((const char *)plane + at->ahead * element_bytes);
}

/* Reads nothing beyond the last of the places. */
SWL_PIXEL swl_int swl_load_close(const int32_t *first, const swl_places *at) {
#if defined(__AVX512F__)
    const unsigned wanted = (2U << at->reach) - 1;
    if (at->reach < SWL_PACK)
        return (swl_int)_mm512_permutexvar_epi32((__m512i)at->beyond_first,
                                                 _mm512_maskz_loadu_epi32((__mmask16)wanted, first));
    return (swl_int)_mm512_permutex2var_epi32(_mm512_maskz_loadu_epi32((__mmask16)wanted, first),
                                              (__m512i)at->beyond_first,
                                              _mm512_maskz_loadu_epi32((__mmask16)(wanted >> 16), first + SWL_PACK));
#elif defined(__AVX2__)
    return (swl_int)_mm256_permutevar8x32_epi32(
        _mm256_maskload_epi32(first, (__m256i)(swl_lane_numbers() <= at->reach)), (__m256i)at->beyond_first);
#else
    int32_t one;
    memcpy(&one, first + at->reach, sizeof one);
    return swl_all_int(one);
#endif
}

SWL_LARGE swl_int swl_gather(const void *plane, swl_int index) {
#if defined(__AVX512F__) && !defined(__SANITIZE_ADDRESS__)
    return (swl_int)_mm512_i32gather_epi32((__m512i)index, plane, 4);
#elif defined(__AVX2__) && !defined(__SANITIZE_ADDRESS__)
    return (swl_int)_mm256_i32gather_epi32(plane, (__m256i)index, 4);
#else
    int32_t words[SWL_PACK];
    SWL_LANES memcpy(&words[lane], (const int32_t *)plane + index[lane], 4);
    memcpy(&index, words, sizeof index);
    return index;
#endif
}

SWL_PIXEL swl_int swl_load_int(const void *plane, const swl_places *at) {
    swl_int values;
    swl_prefetch(plane, at, 4);
    if (!at->in_a_row)
        return at->are_close ? swl_load_close((const int32_t *)plane + at->first, at) : swl_gather(plane, at->index);
    memcpy(&values, (const int32_t *)plane + at->first, sizeof values);
    return values;
}

SWL_PIXEL swl_real swl_load(const float *plane, const swl_places *at) {
    return (swl_real)swl_load_int(plane, at);
}

SWL_LARGE swl_int swl_gather_counts(const uint16_t *plane, swl_int index) {
    SWL_LANES index[lane] = plane[index[lane]];
    return index;
}

SWL_PIXEL swl_int swl_load_count(const uint16_t *plane, const swl_places *at) {
    swl_counts counts;
    swl_prefetch(plane, at, 2);
#if defined(__AVX512F__)
    if (!at->in_a_row && at->are_close)
        return (swl_int)_mm512_maskz_permutexvar_epi16(
            0x55555555, (__m512i)at->beyond_first, _mm512_maskz_loadu_epi16((2U << at->reach) - 1, plane + at->first));
#endif
    if (!at->in_a_row)
        return swl_gather_counts(plane, at->index);
    memcpy(&counts, plane + at->first, sizeof counts);
#if defined(__AVX512F__)
    return (swl_int)_mm512_cvtepu16_epi32((__m256i)counts);
#else
    return __builtin_convertvector(counts, swl_int);
#endif
}

SWL_LARGE void swl_scatter(void *plane, size_t element_bytes, swl_int index, unsigned lanes, swl_int values) {
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes), word = values[lane];
        if (element_bytes == 2)
            ((uint16_t *)plane)[index[lane]] = (uint16_t)word;
        else
            memcpy((int32_t *)plane + index[lane], &word, sizeof word);
    }
}

SWL_PIXEL void swl_put_int(void *plane, const swl_places *at, swl_mask wanted, swl_int value) {
    if (at->in_a_row) {
        value = swl_select_whole(wanted, value, swl_load_int(plane, at));
        memcpy((int32_t *)plane + at->first, &value, sizeof value);
    } else {
        swl_scatter(plane, 4, at->index, swl_mask_bits(wanted), value);
    }
}

SWL_PIXEL void swl_put(float *plane, const swl_places *at, swl_mask wanted, swl_real value) {
    swl_put_int(plane, at, wanted, (swl_int)value);
}

/* The low 16 bits. */
SWL_PIXEL void swl_put_count(uint16_t *plane, const swl_places *at, swl_mask wanted, swl_int value) {
    if (at->in_a_row) {
        const swl_counts counts =
            __builtin_convertvector(swl_select_whole(wanted, value, swl_load_count(plane, at)), swl_counts);
        memcpy(plane + at->first, &counts, sizeof counts);
    } else {
        swl_scatter(plane, 2, at->index, swl_mask_bits(wanted), value);
    }
}
