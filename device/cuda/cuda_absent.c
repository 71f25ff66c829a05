/* Stands in for the CUDA back end in a build without nvcc. */
#include "gpu.h"

static swl_status absent(swl_error *error) {
    return SWL_FAIL(error, SWL_ERROR_DEVICE, "this build has no CUDA back end");
}

swl_gpu_cache *swl_gpu_cache_create(void) {
    return NULL;
}

void swl_gpu_cache_destroy(swl_gpu_cache *cache) {
    (void)cache;
}

swl_status swl_cuda_find(uint32_t *gpus, swl_error *error) {
    *gpus = 0;
    return absent(error);
}

swl_status swl_cuda_open(const swl_job *job, size_t workers, uint32_t gpus, swl_gpu_cache *cache, swl_backend **backend,
                         swl_error *error) {
    (void)job, (void)workers, (void)gpus, (void)cache, (void)backend;
    return absent(error);
}

bool swl_cuda_can_fuse(const swl_program *program) {
    (void)program;
    return false;
}

swl_status swl_cuda_probe_textures(int gpu, swl_texture_probe *probe, swl_error *error) {
    (void)gpu, (void)probe;
    return absent(error);
}

swl_status swl_cuda_describe(int gpu, const swl_stage_totals *run, FILE *out, swl_error *error) {
    (void)gpu, (void)run, (void)out;
    return absent(error);
}
