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
    int device = 0;
};

struct CUevent_st {
    cudaStream_t stream = nullptr;
    size_t position = 0;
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
    Counts counts;
    std::map<int, Blocks> device;
    Blocks pinned;
    std::map<const void *, int> objects; /* with their devices */
    std::set<cudaStream_t> streams;
    std::map<cudaTextureObject_t, cudaArray_t> textures;
    std::map<int, CUstream_st> pageable_copies;
    std::map<size_t, std::vector<char>> recorded;
    std::map<int, size_t> cublas_bytes;
    int running_device = 0;
    cudaError_t kernel_error = cudaSuccess; /* it sticks, as on a real device */
};

inline thread_local int current_device = 0;

State &state();
bool is_injected_failure();
Blocks &device_memory();
bool is_on_current_device(const void *object);
bool holds(const Blocks &blocks, const void *start, size_t bytes);
/* False for a stream that the current device does not have, the null stream included. */
bool enqueue(cudaStream_t stream, std::function<void()> work);
void finish_everything();
size_t used_device_bytes();
/* What a launch will do, with the arguments as they are now. Empty if it is refused. */
std::function<void()> work_of_launch(const cudaKernelNodeParams &launch);

} // namespace cuda_double

/* Starts a call that can be made to fail. */
#define DOUBLE_CALL(failure)                                                                                           \
    const std::lock_guard<std::mutex> guard(cuda_double::state().lock);                                                \
    if (cuda_double::is_injected_failure())                                                                            \
    return failure
