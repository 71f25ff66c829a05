/* Finding GPUs, and probing how their textures round. */
#include "cuda_state.h"

#include "random.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { OLDEST_CAPABILITY = 75 };
/* Points along one axis, and then anywhere, in the last slab of a texture as deep as the cloud tables'. */
enum {
    RAMP_POINTS = 4097,
    PROBE_POINTS = 2 * RAMP_POINTS,
    PROBE_DEPTH = SWL_VIEW_NODES,
    PROBE_SLABS = SWL_CLOUD_STATES
};

swl_status swl_cuda_find(uint32_t *gpus, swl_error *error) {
    int driver = 0, count = 0;
    /* With no driver at all, the runtime's own message blames the driver's version. */
    if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0)
        return SWL_FAIL(error, SWL_ERROR_DEVICE, "no usable GPU: no NVIDIA driver is installed");
    const cudaError_t code = cudaGetDeviceCount(&count);
    if (code == cudaErrorInsufficientDriver)
        return SWL_FAIL(
            error, SWL_ERROR_DEVICE,
            "no usable GPU: the driver supports CUDA %d.%d, and this build needs %d; update the driver to %s "
            "or later, or build with an older toolkit",
            driver / 1000, driver % 1000 / 10, CUDART_VERSION / 1000, CUDART_VERSION < 13000 ? "525" : "580");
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

/* Each texel holds its own place, so a perfect fetch returns its point. */
static swl_status fetch_points(swl_cuda_resources *resources, float *texels, const float *points, float **fetched,
                               swl_error *error) {
    const size_t bytes = (size_t)PROBE_POINTS * 4 * sizeof(float);
    const swl_grid grid = {.nodes = {2, 2, PROBE_DEPTH}, .slabs = PROBE_SLABS, .texels = texels};
    for (int node = 0; node < 4 * PROBE_DEPTH; node++)
        for (int slab = 0; slab < PROBE_SLABS; slab++, texels += 4) {
            const int place[4] = {node % 2, node / 2 % 2, node / 4, slab};
            for (int axis = 0; axis < 4; axis++)
                texels[axis] = (float)place[axis];
        }
    swl_probe_arguments arguments = {
        {.nodes = {2, 2, PROBE_DEPTH}, .slabs = PROBE_SLABS}, (float *)points, PROBE_POINTS};
    swl_queue queue = {0};
    SWL_TRY(swl_cuda_stage_grid(resources, &grid, &arguments.grid.texture, error));
    SWL_TRY(swl_cuda_move_to_device(resources, bytes, &arguments.points, error));
    SWL_TRY(swl_cuda_allocate_pinned(resources, bytes, fetched, error));
    SWL_TRY(swl_cuda_create_stream(resources, &queue.stream, error));
    SWL_TRY(swl_cuda_check(cudaDeviceSynchronize(), "cudaDeviceSynchronize", error));
    SWL_QUEUE_KERNEL(&queue, probe, PROBE_POINTS, &arguments);
    SWL_CUDA_TRY(cudaMemcpyAsync, *fetched, arguments.points, bytes, cudaMemcpyDeviceToHost, queue.stream);
    return swl_cuda_check(cudaDeviceSynchronize(), "cudaDeviceSynchronize", error);
}

static void choose_points(float *point) {
    swl_random random = swl_random_stream(1, 0);
    for (int i = 0; i < PROBE_POINTS; i++, point += 4) {
        for (int axis = 0; axis < 3 && i >= RAMP_POINTS; axis++)
            point[axis] = (float)swl_uniform(&random, 0, axis < 2 ? 1 : PROBE_DEPTH - 1);
        if (i < RAMP_POINTS)
            point[0] = (float)i / (RAMP_POINTS - 1);
        point[3] = PROBE_SLABS - 1;
    }
}

swl_status swl_cuda_probe_textures(int gpu, swl_texture_probe *probe, swl_error *error) {
    struct cudaDeviceProp device;
    SWL_CUDA_TRY(cudaSetDevice, gpu);
    SWL_CUDA_TRY(cudaGetDeviceProperties, &device, gpu);
    *probe = (swl_texture_probe){.levels = 1};
    snprintf(probe->device, sizeof probe->device, "%s", device.name);
    swl_arena arena = {0};
    swl_cuda_resources resources = {0};
    float *texels = SWL_NEW(&arena, float, (size_t)16 * PROBE_DEPTH * PROBE_SLABS),
          *points = SWL_NEW(&arena, float, (size_t)4 * PROBE_POINTS), *fetched = NULL;
    if (!arena.failed)
        choose_points(points);
    const swl_status status =
        arena.failed ? SWL_NO_MEMORY(error) : fetch_points(&resources, texels, points, &fetched, error);
    for (int i = 0; i < 4 * PROBE_POINTS && status == SWL_OK; i++) {
        const double miss = fabs((double)fetched[i] - points[i]);
        probe->levels += i % 4 == 0 && i > 0 && i < 4 * RAMP_POINTS && fetched[i] != fetched[i - 4];
        probe->worst_error = fmax(probe->worst_error, isnan(miss) ? 1 : miss);
    }
    if (status != SWL_OK)
        cudaDeviceSynchronize();
    swl_cuda_release(&resources);
    swl_arena_free(&arena);
    return status;
}
