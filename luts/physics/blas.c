#include "blas.h"

#include "dynamic_library.h"

#include <sys/mman.h>
#include <sys/resource.h>

/* The Python package has one library that brings both. */
#ifndef SWL_OPENBLAS_NAME
#define SWL_OPENBLAS_NAME "libopenblas.so.0"
#define SWL_LAPACKE_NAME "liblapacke.so.3"
#endif

/* OpenBLAS takes 128 MiB for each call that is under way, and keeps it for the next. */
#define BUFFER_BYTES ((size_t)136 << 20)
enum { MOST_BUFFERS = 64 };

swl_status swl_blas_load(swl_blas *blas, swl_error *error) {
    void *openblas = swl_open_library(SWL_OPENBLAS_NAME, SWL_OPENBLAS_FOLDER), *lapacke = NULL;
    if (swl_find_function(openblas, "cblas_sgemm", &blas->sgemm) &&
        swl_find_function(openblas, "cblas_dgemm", &blas->dgemm) &&
        swl_find_function(openblas, "cblas_dsyr", &blas->dsyr))
        lapacke = swl_open_library(SWL_LAPACKE_NAME, SWL_LAPACKE_FOLDER);
    if (swl_find_function(lapacke, "LAPACKE_dsyev", &blas->dsyev) &&
        swl_find_function(lapacke, "LAPACKE_dgels", &blas->dgels))
        return SWL_OK;
    return SWL_BAD_INPUT(error, "cannot load OpenBLAS and LAPACKE: %s", dlerror());
}

static bool is_memory_limited(void) {
    struct rlimit space, data;
    return getrlimit(RLIMIT_AS, &space) == 0 && getrlimit(RLIMIT_DATA, &data) == 0 &&
           (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY);
}

static bool has_room_for_buffer(void) {
    void *trial = mmap(NULL, BUFFER_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return trial != MAP_FAILED && munmap(trial, BUFFER_BYTES) == 0;
}

swl_status swl_blas_prepare(size_t threads, swl_error *error) {
    void *(*take)(int), (*give_back)(void *), *buffers[MOST_BUFFERS];
    SWL_TRY(swl_blas_load(&(swl_blas){0}, error));
    void *openblas = swl_open_library(SWL_OPENBLAS_NAME, SWL_OPENBLAS_FOLDER);
    if (!is_memory_limited() || !swl_find_function(openblas, "blas_memory_alloc", &take) ||
        !swl_find_function(openblas, "blas_memory_free", &give_back))
        return SWL_OK;
    const size_t wanted = SWL_MIN(threads, (size_t)MOST_BUFFERS);
    size_t count = 0;
    while (count < wanted && has_room_for_buffer())
        buffers[count++] = take(0);
    for (size_t i = 0; i < count; i++)
        give_back(buffers[i]);
    return count == wanted
               ? SWL_OK
               : SWL_FAIL(error, SWL_ERROR_MEMORY, "out of memory: OpenBLAS needs %zu MiB for each of %zu threads",
                          BUFFER_BYTES >> 20, threads);
}
