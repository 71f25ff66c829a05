/* Per-pixel code is written for a pack of pixels. On a CPU a pack fills a vector register. On a GPU, and in code that
 * is not built for an instruction set, it is one pixel. Branches become masks; a pixel never sees its company. */
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __cplusplus
#define SWL_PIXEL static __device__ __forceinline__
#define SWL_LARGE SWL_PIXEL
#define SWL_UNROLL _Pragma("unroll")
#define SWL_NAN nanf("")
#else
#ifdef __SANITIZE_ADDRESS__
#define SWL_PIXEL static inline __attribute__((unused))
#define SWL_UNROLL
#else
#define SWL_PIXEL static inline __attribute__((always_inline, unused))
#define SWL_UNROLL _Pragma("GCC unroll 16")
#endif
/* For functions whose copies would crowd the instruction cache. */
#define SWL_LARGE static __attribute__((noinline, unused))
#define SWL_NAN NAN
#endif

#define SWL_EACH(i, count) SWL_UNROLL for (int i = 0; (i) < (count); (i)++) // NOLINT(bugprone-macro-parentheses)

#ifdef SWL_ISA
#include "pack_vector.h"
#else
#include "pack_single.h"
#endif

/* What swl_mask_bits gives for a mask that holds every pixel. */
#define SWL_ALL_LANES ((1U << SWL_PACK) - 1)

/* These take plain numbers too. Where an operand is NaN, the least and the greatest are the second one. */
#define swl_select(mask, yes, no) swl_select_real(mask, swl_all(yes), swl_all(no))
#define swl_select_int(mask, yes, no) swl_select_whole(mask, swl_all_int(yes), swl_all_int(no))
#define swl_min(a, b) swl_least(swl_all(a), swl_all(b))
#define swl_max(a, b) swl_greatest(swl_all(a), swl_all(b))
#define swl_fma(a, b, c) swl_multiply_add(swl_all(a), swl_all(b), swl_all(c))
/* NaN becomes `low`, so that a table coordinate is always safe to use. */
#define swl_clamp(x, low, high) swl_min(swl_max(x, low), high)
