#include "blas.h"

#include "dynamic_library.h"

swl_status swl_blas_load(swl_blas *blas, swl_error *error) {
    void *openblas = swl_open_library("libopenblas.so.0", SWL_OPENBLAS_FOLDER), *lapacke = NULL;
    if (swl_find_function(openblas, "cblas_sgemm", &blas->sgemm) &&
        swl_find_function(openblas, "cblas_dgemm", &blas->dgemm) &&
        swl_find_function(openblas, "cblas_dsyr", &blas->dsyr))
        lapacke = swl_open_library("liblapacke.so.3", SWL_LAPACKE_FOLDER);
    if (swl_find_function(lapacke, "LAPACKE_dsyev", &blas->dsyev) &&
        swl_find_function(lapacke, "LAPACKE_dgels", &blas->dgels))
        return SWL_OK;
    return SWL_BAD_INPUT(error, "cannot load OpenBLAS and LAPACKE: %s", dlerror());
}
