/* OpenBLAS and LAPACKE, loaded only by the work that needs them: OpenBLAS starts a thread for each core when it loads.
 * Its number of threads belongs to the process, and is left alone. */
#pragma once
#include "status.h"

#include <cblas.h>
#include <lapacke.h>

typedef struct swl_blas {
    __typeof__(cblas_sgemm) *sgemm;
    __typeof__(cblas_dgemm) *dgemm;
    __typeof__(cblas_dsyr) *dsyr;
    __typeof__(LAPACKE_dsyev) *dsyev;
    __typeof__(LAPACKE_dgels) *dgels;
} swl_blas;

swl_status swl_blas_load(swl_blas *blas, swl_error *error);
/* Call it before work that `threads` will share. Under a limit on memory OpenBLAS would ask for a buffer for ever, so
 * this gets them beforehand, or fails. */
swl_status swl_blas_prepare(size_t threads, swl_error *error);
