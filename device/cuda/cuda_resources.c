#include "cuda_resources.h"

#include <stdlib.h>
#include <string.h>

/* Memory that so many swaths in a row have had no use for is freed. */
enum { MOST_IDLE_RELEASES = 4 };

/* At most one of the handles is set. */
typedef struct swl_cuda_resource {
    struct swl_cuda_resource *older;
    size_t bytes, released_at;
    void *device, *pinned;
    cudaArray_t array;
    cudaTextureObject_t texture;
    cudaStream_t stream;
    cudaEvent_t event;
    cudaGraph_t graph;
    cudaGraphExec_t ready_graph;
} resource;

static _Thread_local int64_t calls;

swl_status swl_cuda_check(cudaError_t code, const char *call, swl_error *error) {
    calls++;
    return code == cudaSuccess
               ? SWL_OK
               : SWL_FAIL(error, code == cudaErrorMemoryAllocation ? SWL_ERROR_MEMORY : SWL_ERROR_DEVICE,
                          "CUDA: %s failed: %s", call, cudaGetErrorString(code));
}

int64_t swl_cuda_calls(void) {
    return calls;
}

static void destroy(resource *r) {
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
    if (r->graph)
        cudaGraphDestroy(r->graph);
    if (r->ready_graph)
        cudaGraphExecDestroy(r->ready_graph);
    calls++;
    free(r);
}

static void push(resource **list, resource *record) {
    record->older = *list;
    *list = record;
}

/* Makes room for the record before the resource exists, so that none can go unrecorded. */
static swl_status next_record(swl_cuda_resources *resources, resource **record, swl_error *error) {
    if (!(*record = calloc(1, sizeof **record)))
        return SWL_NO_MEMORY(error);
    push(&resources->newest, *record);
    return SWL_OK;
}

/* Returns whether there was any. */
static bool free_idle(swl_cuda_pool *pool, size_t least_releases) {
    bool freed = false;
    pthread_mutex_lock(&pool->lock);
    for (resource **link = &pool->newest; *link;) {
        resource *r = *link;
        if (pool->releases - r->released_at < least_releases) {
            link = &r->older;
            continue;
        }
        *link = r->older;
        destroy(r);
        freed = true;
    }
    pthread_mutex_unlock(&pool->lock);
    return freed;
}

void swl_cuda_empty_pool(swl_cuda_pool *pool) {
    free_idle(pool, 0);
}

/* Granules of one kind ask for the very same sizes. */
static resource *reuse(swl_cuda_resources *resources, size_t bytes, bool pinned) {
    swl_cuda_pool *pool = resources->pool;
    if (!pool)
        return NULL;
    pthread_mutex_lock(&pool->lock);
    resource **link = &pool->newest;
    while (*link && ((*link)->bytes != bytes || ((*link)->pinned != NULL) != pinned))
        link = &(*link)->older;
    resource *found = *link;
    if (found) {
        *link = found->older;
        push(&resources->newest, found);
    }
    pthread_mutex_unlock(&pool->lock);
    return found;
}

static swl_status allocate_anew(resource *record, bool pinned, swl_error *error) {
    return pinned ? swl_cuda_check(cudaMallocHost(&record->pinned, record->bytes), "cudaMallocHost", error)
                  : swl_cuda_check(cudaMalloc(&record->device, record->bytes), "cudaMalloc", error);
}

static swl_status allocate(swl_cuda_resources *resources, size_t bytes, bool pinned, void *pointer, swl_error *error) {
    resource none = {0}, *record = bytes ? reuse(resources, bytes, pinned) : &none;
    if (!record) {
        SWL_TRY(next_record(resources, &record, error));
        record->bytes = bytes;
        swl_status status = allocate_anew(record, pinned, error);
        if (status == SWL_ERROR_MEMORY && resources->pool && free_idle(resources->pool, 0))
            status = allocate_anew(record, pinned, error);
        SWL_TRY(status);
    }
    memcpy(pointer, pinned ? &record->pinned : &record->device, sizeof(void *));
    return SWL_OK;
}

swl_status swl_cuda_allocate(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error) {
    return allocate(resources, bytes, false, pointer, error);
}

swl_status swl_cuda_allocate_pinned(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error) {
    return allocate(resources, bytes, true, pointer, error);
}

swl_status swl_cuda_move_to_device(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error) {
    void *host, *device;
    memcpy(&host, pointer, sizeof host);
    SWL_TRY(swl_cuda_allocate(resources, bytes, &device, error));
    if (bytes)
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
    /* A waiting worker sleeps, and leaves its core to those that inflate. */
    SWL_CUDA_TRY(cudaEventCreateWithFlags, &record->event, cudaEventBlockingSync);
    *event = record->event;
    return SWL_OK;
}

swl_status swl_cuda_create_graph(swl_cuda_resources *resources, cudaGraph_t *graph, swl_error *error) {
    resource *record;
    SWL_TRY(next_record(resources, &record, error));
    SWL_CUDA_TRY(cudaGraphCreate, &record->graph, 0);
    *graph = record->graph;
    return SWL_OK;
}

swl_status swl_cuda_instantiate(swl_cuda_resources *resources, cudaGraph_t graph, cudaGraphExec_t *ready,
                                swl_error *error) {
    resource *record;
    SWL_TRY(next_record(resources, &record, error));
    SWL_CUDA_TRY(cudaGraphInstantiateWithFlags, &record->ready_graph, graph, 0);
    *ready = record->ready_graph;
    return SWL_OK;
}

void swl_cuda_release(swl_cuda_resources *resources) {
    swl_cuda_pool *pool = resources->pool;
    while (resources->newest) {
        resource *r = resources->newest;
        resources->newest = r->older;
        if (!pool || !(r->device || r->pinned)) {
            destroy(r);
            continue;
        }
        pthread_mutex_lock(&pool->lock);
        r->released_at = pool->releases;
        push(&pool->newest, r);
        pthread_mutex_unlock(&pool->lock);
    }
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->releases++;
    pthread_mutex_unlock(&pool->lock);
    free_idle(pool, MOST_IDLE_RELEASES);
}
