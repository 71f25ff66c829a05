/* Stands in for the CUDA back end in a build without nvcc. */
#include "backend.h"

swl_status swl_cuda_open(const swl_job *job, size_t lanes, swl_backend **backend, swl_error *error) {
    (void)job;
    (void)lanes;
    (void)backend;
    return SWL_FAIL(error, SWL_ERROR_DEVICE, "no usable GPU: this build of swathlight has no CUDA back end");
}
