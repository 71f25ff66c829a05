/* Device memory, pinned memory, textures, streams, events and graphs, of the current device, which are all released
 * together. */
#pragma once
#include "grid.h"

#include <cuda_runtime_api.h>
#include <pthread.h>

/* Memory that has been released, for the next swath. Allocating and pinning cost more than a granule's kernels. */
typedef struct swl_cuda_pool {
    pthread_mutex_t lock;
    struct swl_cuda_resource *newest;
    size_t releases;
} swl_cuda_pool;

typedef struct swl_cuda_resources {
    swl_cuda_pool *pool; /* may be NULL */
    struct swl_cuda_resource *newest;
} swl_cuda_resources;

/* Counts the call, for swl_cuda_calls. */
swl_status swl_cuda_check(cudaError_t code, const char *call, swl_error *error);
#define SWL_CUDA_TRY(function, ...) SWL_TRY(swl_cuda_check(function(__VA_ARGS__), #function, error))
/* Those that this thread has checked so far. */
int64_t swl_cuda_calls(void);

/* `pointer` is the address of a pointer of any type. For no bytes it becomes NULL. The memory is not wiped. */
swl_status swl_cuda_allocate(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error);
swl_status swl_cuda_allocate_pinned(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error);
/* Replaces a pointer to host memory with one to a copy on the device. Synchronise the device before using it, or the
 * next one's texture. */
swl_status swl_cuda_move_to_device(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error);
swl_status swl_cuda_stage_grid(swl_cuda_resources *resources, const swl_grid *grid, cudaTextureObject_t *texture,
                               swl_error *error);
swl_status swl_cuda_create_stream(swl_cuda_resources *resources, cudaStream_t *stream, swl_error *error);
swl_status swl_cuda_create_event(swl_cuda_resources *resources, cudaEvent_t *event, swl_error *error);
swl_status swl_cuda_create_graph(swl_cuda_resources *resources, cudaGraph_t *graph, swl_error *error);
swl_status swl_cuda_instantiate(swl_cuda_resources *resources, cudaGraph_t graph, cudaGraphExec_t *ready,
                                swl_error *error);
/* No work may still be queued on them. */
void swl_cuda_release(swl_cuda_resources *resources);
void swl_cuda_empty_pool(swl_cuda_pool *pool);
