/* Stands in for the CUDA back end in a build without nvcc. */
#include "backend.h"

swl_status swl_cuda_find(uint32_t *gpus, swl_error *error) {
    *gpus = 0;
    return SWL_FAIL(error, SWL_ERROR_DEVICE, "this build has no CUDA back end");
}

swl_status swl_cuda_open(const swl_job *job, size_t workers, uint32_t gpus, swl_backend **backend, swl_error *error) {
    (void)job;
    (void)workers;
    (void)backend;
    return swl_cuda_find(&gpus, error);
}

swl_status swl_cuda_probe_textures(int gpu, swl_texture_probe *probe, swl_error *error) {
    (void)probe;
    return swl_cuda_find(&(uint32_t){1U << gpu}, error);
}
