/* Graphs are built node by node. Capturing a stream would forbid other threads to wait for the device meanwhile. */
#include "cuda_queue.h"

#include "kernels.h"

/* Each node comes after the one before. */
#define ADD_NODE(function, name, what)                                                                                 \
    swl_cuda_check(function(&queue->last, queue->graph, &(cudaGraphNode_t){before}, before ? 1 : 0, what), name, error)

swl_status swl_queue_kernel(swl_queue *queue, const void *kernel, const char *name, size_t items, void *arguments,
                            swl_error *error) {
    const dim3 blocks = {(unsigned)((items + SWL_THREADS_PER_BLOCK - 1) / SWL_THREADS_PER_BLOCK), 1, 1},
               threads = {SWL_THREADS_PER_BLOCK, 1, 1};
    if (!queue->graph)
        return swl_cuda_check(cudaLaunchKernel(kernel, blocks, threads, &arguments, 0, queue->stream), name, error);
    const struct cudaKernelNodeParams launch = {(void *)kernel, blocks, threads, 0, &arguments, NULL};
    cudaGraphNode_t before = queue->last;
    return ADD_NODE(cudaGraphAddKernelNode, name, &launch);
}

swl_status swl_queue_zeros(swl_queue *queue, void *words, size_t bytes, swl_error *error) {
    if (!queue->graph)
        return swl_cuda_check(cudaMemsetAsync(words, 0, bytes, queue->stream), "cudaMemsetAsync", error);
    const struct cudaMemsetParams zeros = {.dst = words, .elementSize = 4, .width = bytes / 4, .height = 1};
    cudaGraphNode_t before = queue->last;
    return ADD_NODE(cudaGraphAddMemsetNode, "cudaGraphAddMemsetNode", &zeros);
}

swl_status swl_queue_mark(swl_queue *queue, swl_stage stage, swl_error *error) {
    swl_mark *mark = &queue->marks[queue->marked++];
    mark->stage = stage;
    if (!queue->graph)
        return swl_cuda_check(cudaEventRecord(mark->event, queue->stream), "cudaEventRecord", error);
    cudaGraphNode_t before = queue->last;
    return ADD_NODE(cudaGraphAddEventRecordNode, "cudaGraphAddEventRecordNode", mark->event);
}
