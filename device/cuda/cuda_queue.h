/* A sequence of work on a GPU, with events that time its stages. It goes to a stream at once, or into a graph that is
 * then replayed for each tile. */
#pragma once
#include "backend.h"
#include "cuda_resources.h"

/* An event at the end of a stretch of work. */
typedef struct swl_mark {
    cudaEvent_t event;
    swl_stage stage;
} swl_mark;

typedef struct swl_queue {
    cudaStream_t stream;
    cudaGraph_t graph; /* NULL for work that goes to the stream at once */
    cudaGraphNode_t last;
    cudaGraphExec_t ready;
    swl_mark *marks; /* their events are made beforehand */
    size_t marked;
} swl_queue;

swl_status swl_queue_kernel(swl_queue *queue, const void *kernel, const char *name, size_t items, void *arguments,
                            swl_error *error);
#define SWL_QUEUE_KERNEL(queue, name, items, arguments)                                                                \
    SWL_TRY(swl_queue_kernel(queue, (const void *)swl_##name##_kernel, "swl_" #name "_kernel", items, arguments, error))
/* Whole words of device memory. */
swl_status swl_queue_zeros(swl_queue *queue, void *words, size_t bytes, swl_error *error);
/* What was queued since the last mark belongs to this stage. */
swl_status swl_queue_mark(swl_queue *queue, swl_stage stage, swl_error *error);
