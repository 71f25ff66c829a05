/* Finding GPUs, and probing how their textures round. */
#include "cuda_state.h"

#include <math.h>
#include <stdio.h>

enum { OLDEST_CAPABILITY = 75, PROBE_POINTS = 4097 };

swl_status swl_cuda_find(uint32_t *gpus, swl_error *error) {
    int driver = 0, count = 0;
    /* With no driver at all, the runtime's own message blames the driver's version. */
    if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "no usable GPU: no NVIDIA driver is installed");
    const cudaError_t code = cudaGetDeviceCount(&count);
    if (code != cudaSuccess || count == 0)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "no usable GPU: %s",
                        cudaGetErrorString(code == cudaSuccess ? cudaErrorNoDevice : code));
    const uint32_t present = count < SWL_MOST_GPUS ? (1U << count) - 1 : UINT32_MAX;
    if (*gpus == UINT32_MAX)
        *gpus = present;
    if (*gpus & ~present)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "there is no GPU %d; they are numbered from 0 to %d",
                        __builtin_ctz(*gpus & ~present), count - 1);
    for (uint32_t left = *gpus; left; left &= left - 1) {
        struct cudaDeviceProp device;
        SWL_CUDA_TRY(cudaGetDeviceProperties, &device, __builtin_ctz(left));
        if (10 * device.major + device.minor < OLDEST_CAPABILITY)
            return SWL_FAIL(error, SWL_ERROR_DEVICE,
                            "no usable GPU: %s has compute capability %d.%d, and 7.5 is needed", device.name,
                            device.major, device.minor);
    }
    return SWL_OK;
}

static swl_status fetch_ramp(swl_cuda_resources *resources, float **fetched, swl_error *error) {
    const size_t bytes = PROBE_POINTS * sizeof(float);
    const swl_grid ramp = {.nodes = {2, 1, 1}, .slabs = 1, .texels = (float[]){0, 0, 0, 0, 1, 1, 1, 1}};
    swl_probe_arguments arguments = {{.nodes = {2, 1, 1}, .slabs = 1}, NULL, PROBE_POINTS};
    cudaStream_t stream;
    SWL_TRY(swl_cuda_stage_grid(resources, &ramp, &arguments.grid.texture, error));
    SWL_TRY(swl_cuda_allocate(resources, bytes, &arguments.fetched, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, bytes, fetched, error));
    SWL_TRY(swl_cuda_create_stream(resources, &stream, error));
    SWL_TRY(swl_cuda_check(cudaDeviceSynchronize(), "cudaDeviceSynchronize", error));
    SWL_LAUNCH(swl_probe_kernel, PROBE_POINTS, &arguments, stream);
    SWL_CUDA_TRY(cudaMemcpyAsync, *fetched, arguments.fetched, bytes, cudaMemcpyDeviceToHost, stream);
    return swl_cuda_check(cudaDeviceSynchronize(), "cudaDeviceSynchronize", error);
}

swl_status swl_cuda_probe_textures(int gpu, swl_texture_probe *probe, swl_error *error) {
    struct cudaDeviceProp device;
    SWL_CUDA_TRY(cudaSetDevice, gpu);
    SWL_CUDA_TRY(cudaGetDeviceProperties, &device, gpu);
    *probe = (swl_texture_probe){.levels = 1};
    snprintf(probe->device, sizeof probe->device, "%s", device.name);
    swl_arena arena = {0};
    swl_cuda_resources resources = {.arena = &arena};
    float *fetched = NULL;
    const swl_status status = fetch_ramp(&resources, &fetched, error);
    for (int i = 0; i < PROBE_POINTS && status == SWL_OK; i++) {
        const double miss = fabs(fetched[i] - (double)i / (PROBE_POINTS - 1));
        probe->levels += i > 0 && fetched[i] != fetched[i - 1];
        probe->worst_error = fmax(probe->worst_error, isnan(miss) ? 1 : miss);
    }
    swl_cuda_release(&resources);
    swl_arena_free(&arena);
    return status;
}
