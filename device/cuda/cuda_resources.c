#include "cuda_resources.h"

#include "kernels.h"

#include <stdlib.h>
#include <string.h>

/* At most one member is set. */
typedef struct swl_cuda_resource {
    struct swl_cuda_resource *older;
    void *device, *pinned;
    cudaArray_t array;
    cudaTextureObject_t texture;
    cudaStream_t stream;
    cudaEvent_t event;
} resource;

swl_status swl_cuda_check(cudaError_t code, const char *call, swl_error *error) {
    return code == cudaSuccess
               ? SWL_OK
               : SWL_FAIL(error, code == cudaErrorMemoryAllocation ? SWL_ERROR_MEMORY : SWL_ERROR_DEVICE,
                          "CUDA: %s failed: %s", call, cudaGetErrorString(code));
}

swl_status swl_cuda_launch(const void *kernel, const char *name, int items, void *arguments, cudaStream_t stream,
                           swl_error *error) {
    const dim3 blocks = {(unsigned)(items + SWL_THREADS_PER_BLOCK - 1) / SWL_THREADS_PER_BLOCK, 1, 1},
               threads = {SWL_THREADS_PER_BLOCK, 1, 1};
    return swl_cuda_check(cudaLaunchKernel(kernel, blocks, threads, &arguments, 0, stream), name, error);
}

/* Makes room for the record before the resource exists, so that none can go unrecorded. */
static swl_status next_record(swl_cuda_resources *resources, resource **record, swl_error *error) {
    if (!(*record = SWL_NEW(resources->arena, resource, 1)))
        return SWL_NO_MEMORY(error);
    (*record)->older = resources->newest;
    resources->newest = *record;
    return SWL_OK;
}

swl_status swl_cuda_allocate(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error) {
    resource *record;
    SWL_TRY(next_record(resources, &record, error));
    SWL_CUDA_TRY(cudaMalloc, &record->device, bytes);
    memcpy(pointer, &record->device, sizeof(void *));
    return SWL_OK;
}

swl_status swl_cuda_allocate_pinned(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error) {
    resource *record;
    SWL_TRY(next_record(resources, &record, error));
    SWL_CUDA_TRY(cudaMallocHost, &record->pinned, bytes);
    memset(record->pinned, 0, bytes);
    memcpy(pointer, &record->pinned, sizeof(void *));
    return SWL_OK;
}

swl_status swl_cuda_move_to_device(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error) {
    void *host, *device;
    memcpy(&host, pointer, sizeof host);
    SWL_TRY(swl_cuda_allocate(resources, bytes, &device, error));
    SWL_CUDA_TRY(cudaMemcpy, device, host, bytes, cudaMemcpyHostToDevice);
    memcpy(pointer, &device, sizeof device);
    return SWL_OK;
}

static swl_status fill_array(const swl_grid *grid, cudaArray_t array, struct cudaExtent extent, swl_error *error) {
    const size_t slabs = (size_t)grid->slabs, nodes = swl_grid_texels(grid) / slabs;
    float4 *stacked = malloc(swl_grid_texels(grid) * sizeof *stacked);
    if (!stacked)
        return SWL_NO_MEMORY(error);
    for (size_t node = 0; node < nodes; node++)
        for (size_t slab = 0; slab < slabs; slab++)
            memcpy(&stacked[slab * nodes + node], grid->texels + (node * slabs + slab) * SWL_TEXEL_COMPONENTS,
                   sizeof *stacked);
    /* The pitch counts bytes, and the extent texels. */
    const struct cudaMemcpy3DParms copy = {
        .srcPtr = {stacked, extent.width * sizeof *stacked, extent.width, extent.height},
        .dstArray = array,
        .extent = extent,
        .kind = cudaMemcpyHostToDevice};
    const cudaError_t code = cudaMemcpy3D(&copy);
    free(stacked);
    return swl_cuda_check(code, "cudaMemcpy3D", error);
}

swl_status swl_cuda_stage_grid(swl_cuda_resources *resources, const swl_grid *grid, cudaTextureObject_t *texture,
                               swl_error *error) {
    const struct cudaChannelFormatDesc format = {32, 32, 32, 32, cudaChannelFormatKindFloat};
    const struct cudaExtent extent = {(size_t)grid->nodes[0], (size_t)grid->nodes[1],
                                      (size_t)grid->nodes[2] * (size_t)grid->slabs};
    resource *storage, *object;
    SWL_TRY(next_record(resources, &storage, error));
    SWL_CUDA_TRY(cudaMalloc3DArray, &storage->array, &format, extent, cudaArrayDefault);
    SWL_TRY(fill_array(grid, storage->array, extent, error));
    const struct cudaResourceDesc source = {.resType = cudaResourceTypeArray, .res.array.array = storage->array};
    const struct cudaTextureDesc sampling = {
        .addressMode = {cudaAddressModeClamp, cudaAddressModeClamp, cudaAddressModeClamp},
        .filterMode = cudaFilterModeLinear,
        .readMode = cudaReadModeElementType};
    SWL_TRY(next_record(resources, &object, error));
    SWL_CUDA_TRY(cudaCreateTextureObject, &object->texture, &source, &sampling, NULL);
    *texture = object->texture;
    return SWL_OK;
}

swl_status swl_cuda_create_stream(swl_cuda_resources *resources, cudaStream_t *stream, swl_error *error) {
    resource *record;
    SWL_TRY(next_record(resources, &record, error));
    SWL_CUDA_TRY(cudaStreamCreateWithFlags, &record->stream, cudaStreamNonBlocking);
    *stream = record->stream;
    return SWL_OK;
}

swl_status swl_cuda_create_event(swl_cuda_resources *resources, cudaEvent_t *event, swl_error *error) {
    resource *record;
    SWL_TRY(next_record(resources, &record, error));
    /* A waiting worker sleeps, and leaves its core to those that inflate and deflate. */
    SWL_CUDA_TRY(cudaEventCreateWithFlags, &record->event, cudaEventBlockingSync);
    *event = record->event;
    return SWL_OK;
}

void swl_cuda_release(swl_cuda_resources *resources) {
    /* After a failure, work may still be queued on what is about to be freed. */
    cudaDeviceSynchronize();
    for (const resource *r = resources->newest; r; r = r->older) {
        if (r->device)
            cudaFree(r->device);
        if (r->pinned)
            cudaFreeHost(r->pinned);
        if (r->texture)
            cudaDestroyTextureObject(r->texture);
        if (r->array)
            cudaFreeArray(r->array);
        if (r->event)
            cudaEventDestroy(r->event);
        if (r->stream)
            cudaStreamDestroy(r->stream);
    }
    resources->newest = NULL;
}
