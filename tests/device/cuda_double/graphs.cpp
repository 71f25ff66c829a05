/* Graphs of kernels, zeroings and events. Nodes run in the latest order that their edges allow. */
#include "state.h"

#include <algorithm>
#include <cstring>
#include <list>

using namespace cuda_double;

struct CUgraphNode_st {
    std::vector<cudaGraphNode_t> after;
    std::function<void()> work;
    cudaEvent_t event = nullptr;
};

struct CUgraph_st {
    std::list<CUgraphNode_st> nodes;
};

struct CUgraphExec_st {
    std::vector<CUgraphNode_st> nodes;
};

cudaError_t cudaGraphCreate(cudaGraph_t *graph, unsigned flags) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (flags)
        return cudaErrorInvalidValue;
    state().objects[ *graph = new CUgraph_st] = current_device;
    return cudaSuccess;
}

static cudaError_t add_node(cudaGraphNode_t *made, cudaGraph_t graph, const cudaGraphNode_t *after, size_t count,
                            CUgraphNode_st node) {
    if (!is_on_current_device(graph))
        return cudaErrorInvalidValue;
    for (size_t i = 0; i < count; i++)
        if (std::ranges::none_of(graph->nodes, [&](const CUgraphNode_st &known) { return &known == after[i]; }))
            return cudaErrorInvalidValue;
    if (state().settings.fault != Fault::no_graph_edges)
        node.after.assign(after, after + count);
    *made = &graph->nodes.emplace_back(std::move(node));
    return cudaSuccess;
}

cudaError_t cudaGraphAddKernelNode(cudaGraphNode_t *node, cudaGraph_t graph, const cudaGraphNode_t *after, size_t count,
                                   const cudaKernelNodeParams *launch) {
    DOUBLE_CALL(cudaErrorUnknown);
    const std::function<void()> work = work_of_launch(*launch);
    return work ? add_node(node, graph, after, count, {{}, work}) : cudaErrorInvalidValue;
}

cudaError_t cudaGraphAddMemsetNode(cudaGraphNode_t *node, cudaGraph_t graph, const cudaGraphNode_t *after, size_t count,
                                   const cudaMemsetParams *zeros) {
    DOUBLE_CALL(cudaErrorUnknown);
    const size_t bytes = state().settings.fault == Fault::no_zeros_in_graph ? 0 : zeros->width * zeros->elementSize;
    if (zeros->height != 1 || zeros->elementSize != 4 || zeros->value || !holds(device_memory(), zeros->dst, bytes))
        return cudaErrorInvalidValue;
    return add_node(node, graph, after, count, {{}, [=, to = zeros->dst] { memset(to, 0, bytes); }});
}

cudaError_t cudaGraphAddEventRecordNode(cudaGraphNode_t *node, cudaGraph_t graph, const cudaGraphNode_t *after,
                                        size_t count, cudaEvent_t event) {
    DOUBLE_CALL(cudaErrorUnknown);
    return is_on_current_device(event) ? add_node(node, graph, after, count, {{}, {}, event}) : cudaErrorInvalidValue;
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *ready, cudaGraph_t graph, unsigned long long flags) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (flags || !is_on_current_device(graph))
        return cudaErrorInvalidValue;
    state().objects[ *ready = new CUgraphExec_st] = current_device;
    for (std::set<const CUgraphNode_st *> done; done.size() < graph->nodes.size();) {
        const auto next = std::find_if(graph->nodes.rbegin(), graph->nodes.rend(), [&](const CUgraphNode_st &node) {
            return !done.count(&node) && std::ranges::all_of(node.after, [&](auto other) { return done.count(other); });
        });
        done.insert(&*next);
        (*ready)->nodes.push_back(*next);
    }
    return cudaSuccess;
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t ready, cudaStream_t stream) {
    DOUBLE_CALL(cudaErrorLaunchFailure);
    if (!is_on_current_device(ready))
        return cudaErrorInvalidValue;
    state().counts.graph_launches++;
    state().counts.launches[current_device]++;
    for (const CUgraphNode_st &node : ready->nodes)
        if (node.event)
            *node.event = {stream, stream->finished + stream->queue.size()};
        else if (!enqueue(stream, state().settings.downloads == Downloads::replayed ? [] {} : node.work))
            return cudaErrorInvalidValue;
    return cudaSuccess;
}

template <typename Object> static cudaError_t destroy(Object *object) {
    const std::lock_guard<std::mutex> guard(state().lock);
    state().objects.erase(object);
    delete object;
    return cudaSuccess;
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
    return destroy(graph);
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t ready) {
    return destroy(ready);
}
