#pragma once
#include "device_shim.h"
#include "double.h"

#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <vector>

struct CUstream_st {
    std::deque<std::function<void()>> queue;
    size_t finished = 0;
};

struct cudaArray {
    cudaExtent extent;
    std::vector<float4> texels;
};

namespace cuda_double {

using Blocks = std::map<const char *, size_t>;

struct State {
    std::mutex lock;
    Settings settings;
    long calls = 0;
    size_t texture_fetches = 0, matrix_products = 0;
    Blocks device, pinned;
    std::set<void *> objects;
    std::set<cudaStream_t> streams;
    std::map<cudaTextureObject_t, cudaArray_t> textures;
    CUstream_st pageable_copies;
};

State &state();
bool is_injected_failure();
bool holds(const Blocks &blocks, const void *start, size_t bytes);
/* False for a stream that does not exist, the null stream included. */
bool enqueue(cudaStream_t stream, std::function<void()> work);

} // namespace cuda_double

/* Starts a call that can be made to fail. */
#define DOUBLE_CALL(failure)                                                                                           \
    const std::lock_guard<std::mutex> guard(cuda_double::state().lock);                                                \
    if (cuda_double::is_injected_failure())                                                                            \
    return failure
