/* The directions and Stokes components that the solver's matrices run over: first the Gauss directions of a hemisphere,
 * each with I or with I, Q and U; then the directions wanted, which carry no weight and only intensity. */
#pragma once
#include "arena.h"

typedef struct swl_ordinates {
    size_t size, weighted;
    double *mu, smallest_mu;
    double *root_weight; /* of 2 mu w; 1 for the directions wanted */
    int *component;      /* 0, 1, 2 for I, Q, U */
} swl_ordinates;

swl_ordinates swl_ordinates_create(swl_arena *arena, size_t streams, bool polarised, const double *cosines,
                                   size_t cosine_count);
