/* Device memory, pinned memory, textures, streams and events, of the current device, which are all released together.
 */
#pragma once
#include "grid.h"

#include <cuda_runtime_api.h>

typedef struct swl_cuda_resources {
    swl_arena *arena;
    struct swl_cuda_resource *newest;
} swl_cuda_resources;

swl_status swl_cuda_check(cudaError_t code, const char *call, swl_error *error);
#define SWL_CUDA_TRY(function, ...) SWL_TRY(swl_cuda_check(function(__VA_ARGS__), #function, error))

swl_status swl_cuda_launch(const void *kernel, const char *name, int items, void *arguments, cudaStream_t stream,
                           swl_error *error);
#define SWL_LAUNCH(kernel, items, arguments, stream)                                                                   \
    SWL_TRY(swl_cuda_launch((const void *)(kernel), #kernel, items, arguments, stream, error))

/* `pointer` is the address of a pointer of any type. */
swl_status swl_cuda_allocate(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error);
swl_status swl_cuda_allocate_pinned(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error);
/* Replaces a pointer to host memory with one to a copy on the device. Synchronise the device before using it. */
swl_status swl_cuda_move_to_device(swl_cuda_resources *resources, size_t bytes, void *pointer, swl_error *error);
swl_status swl_cuda_stage_grid(swl_cuda_resources *resources, const swl_grid *grid, cudaTextureObject_t *texture,
                               swl_error *error);
swl_status swl_cuda_create_stream(swl_cuda_resources *resources, cudaStream_t *stream, swl_error *error);
swl_status swl_cuda_create_event(swl_cuda_resources *resources, cudaEvent_t *event, swl_error *error);
void swl_cuda_release(swl_cuda_resources *resources);
