/* Devices, memory, streams and events. */
#include "state.h"

#include <cstdlib>
#include <cstring>
#include <sanitizer/asan_interface.h>

namespace cuda_double {

State &state() {
    static State only;
    return only;
}

void reset(const Settings &settings) {
    state().settings = settings;
    state().counts = {};
    if (state().objects.empty())
        state().cublas_bytes.clear();
    state().kernel_error = cudaSuccess;
    current_device = 0;
}

const Counts &counts() {
    return state().counts;
}

size_t live_objects() {
    const State &s = state();
    size_t count = s.pinned.size() + s.objects.size() + s.streams.size() + s.textures.size();
    for (const auto &[device, blocks] : s.device)
        count += blocks.size();
    return count;
}

bool is_injected_failure() {
    return state().counts.calls++ == state().settings.failing_call;
}

Blocks &device_memory() {
    return state().device[current_device];
}

bool is_on_current_device(const void *object) {
    return state().objects.count(object) && state().objects[object] == current_device;
}

size_t used_device_bytes() {
    size_t used = state().cublas_bytes[current_device];
    for (const auto &block : device_memory())
        used += block.second;
    return used;
}

bool holds(const Blocks &blocks, const void *start, size_t bytes) {
    const char *first = static_cast<const char *>(start);
    auto block = blocks.upper_bound(first);
    if (block == blocks.begin())
        return false;
    --block;
    return first + bytes <= block->first + block->second;
}

static void run_until(cudaStream_t stream, size_t position) {
    if (stream->finished >= position)
        return;
    for (const auto &block : state().device[stream->device])
        ASAN_UNPOISON_MEMORY_REGION(block.first, block.second);
    state().running_device = stream->device;
    for (; stream->finished < position; stream->finished++) {
        stream->queue.front()();
        stream->queue.pop_front();
    }
    for (const auto &block : state().device[stream->device])
        ASAN_POISON_MEMORY_REGION(block.first, block.second);
}

static size_t end_of(cudaStream_t stream) {
    return stream->finished + stream->queue.size();
}

bool enqueue(cudaStream_t stream, std::function<void()> work) {
    if (!state().streams.count(stream) || stream->device != current_device)
        return false;
    stream->queue.push_back(std::move(work));
    if (state().settings.eager)
        run_until(stream, end_of(stream));
    return true;
}

void finish_everything() {
    CUstream_st &copies = state().pageable_copies[current_device];
    copies.device = current_device;
    run_until(&copies, end_of(&copies));
    for (cudaStream_t stream : state().streams)
        if (stream->device == current_device)
            run_until(stream, end_of(stream));
}

static cudaError_t allocate(Blocks &blocks, void **pointer, size_t bytes) {
    if (posix_memalign(pointer, 256, bytes) != 0)
        return cudaErrorMemoryAllocation;
    state().counts.allocations++;
    memset(*pointer, 0xff, bytes);
    blocks[static_cast<char *>(*pointer)] = bytes;
    return cudaSuccess;
}

static cudaError_t release(Blocks &blocks, void *pointer) {
    const std::lock_guard<std::mutex> guard(state().lock);
    finish_everything();
    if (!blocks.erase(static_cast<char *>(pointer)))
        abort();
    free(pointer);
    return cudaSuccess;
}

} // namespace cuda_double

using namespace cuda_double;

const char *cudaGetErrorString(cudaError_t code) {
    return code == cudaErrorNoDevice           ? "no CUDA-capable device is detected"
           : code == cudaErrorMemoryAllocation ? "out of memory"
           : code == cudaErrorIllegalAddress   ? "an illegal memory access was encountered"
           : code == cudaErrorNotReady         ? "device not ready"
           : code == cudaErrorInvalidValue     ? "refused by the double"
                                               : "injected failure";
}

cudaError_t cudaDriverGetVersion(int *version) {
    const Settings &settings = state().settings;
    *version = !settings.has_driver ? 0 : settings.driver_version ? settings.driver_version : CUDART_VERSION;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (state().settings.driver_version)
        return cudaErrorInsufficientDriver;
    if (state().settings.devices == 0)
        return cudaErrorNoDevice;
    *count = state().settings.devices;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int) {
    DOUBLE_CALL(cudaErrorUnknown);
    *properties = {};
    strncpy(properties->name, "test double", sizeof properties->name);
    properties->major = 8;
    properties->multiProcessorCount = 108;
    properties->memoryBusWidth = 5120;
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attribute, int) {
    DOUBLE_CALL(cudaErrorUnknown);
    *value = attribute == cudaDevAttrClockRate ? 1410000 : 1215000;
    return attribute == cudaDevAttrClockRate || attribute == cudaDevAttrMemoryClockRate ? cudaSuccess
                                                                                        : cudaErrorInvalidValue;
}

/* The back end also calls these two while it cleans up, where it can do nothing about a failure. */
cudaError_t cudaSetDevice(int device) {
    if (device < 0 || device >= state().settings.devices)
        return cudaErrorInvalidValue;
    current_device = device;
    DOUBLE_CALL(cudaErrorUnknown);
    return cudaSuccess;
}

cudaError_t cudaDeviceSynchronize() {
    DOUBLE_CALL(cudaErrorUnknown);
    state().counts.device_waits++;
    if (state().settings.fault != Fault::no_wait_for_tables)
        finish_everything();
    return state().kernel_error;
}

cudaError_t cudaMalloc(void **pointer, size_t bytes) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (used_device_bytes() + bytes > state().settings.device_bytes)
        return cudaErrorMemoryAllocation;
    const cudaError_t code = allocate(device_memory(), pointer, bytes);
    ASAN_POISON_MEMORY_REGION(*pointer, bytes);
    return code;
}

cudaError_t cudaMallocHost(void **pointer, size_t bytes) {
    DOUBLE_CALL(cudaErrorUnknown);
    return allocate(state().pinned, pointer, bytes);
}

cudaError_t cudaFree(void *pointer) {
    return release(device_memory(), pointer);
}

cudaError_t cudaFreeHost(void *pointer) {
    return release(state().pinned, pointer);
}

/* From pageable memory, the bytes are staged at once but arrive only when the device is synchronised. */
cudaError_t cudaMemcpy(void *to, const void *from, size_t bytes, cudaMemcpyKind kind) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (kind != cudaMemcpyHostToDevice || !holds(device_memory(), to, bytes))
        return cudaErrorInvalidValue;
    const std::vector<char> staged(static_cast<const char *>(from), static_cast<const char *>(from) + bytes);
    state().pageable_copies[current_device].queue.emplace_back([=] { memcpy(to, staged.data(), bytes); });
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, cudaMemcpyKind kind, cudaStream_t stream) {
    DOUBLE_CALL(cudaErrorUnknown);
    const bool up = kind == cudaMemcpyHostToDevice;
    const bool valid = (up || kind == cudaMemcpyDeviceToHost) && holds(device_memory(), up ? to : from, bytes) &&
                       holds(state().pinned, up ? from : to, bytes);
    (up ? state().counts.bytes_up : state().counts.bytes_down) += bytes;
    const auto copy = [=] {
        const Downloads downloads = state().settings.downloads;
        if (downloads != Downloads::replayed || !up)
            memcpy(to, downloads == Downloads::replayed ? state().recorded.at(bytes).data() : from, bytes);
        if (downloads == Downloads::recorded && !up)
            state().recorded[bytes].assign(static_cast<char *>(to), static_cast<char *>(to) + bytes);
    };
    return valid && enqueue(stream, copy) ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t cudaMemsetAsync(void *to, int value, size_t bytes, cudaStream_t stream) {
    DOUBLE_CALL(cudaErrorUnknown);
    return holds(device_memory(), to, bytes) && enqueue(stream, [=] { memset(to, value, bytes); })
               ? cudaSuccess
               : cudaErrorInvalidValue;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (flags != cudaStreamNonBlocking)
        return cudaErrorInvalidValue;
    state().counts.streams++;
    state().streams.insert(*stream = new CUstream_st{.device = current_device});
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    const std::lock_guard<std::mutex> guard(state().lock);
    run_until(stream, end_of(stream));
    state().streams.erase(stream);
    delete stream;
    return cudaSuccess;
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t *event, unsigned) {
    DOUBLE_CALL(cudaErrorUnknown);
    state().objects[ *event = new CUevent_st] = current_device;
    return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (!is_on_current_device(event) || !state().streams.count(stream) || stream->device != current_device)
        return cudaErrorInvalidValue;
    *event = {stream, end_of(stream)};
    return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (event->stream && state().settings.fault != Fault::no_wait_for_event)
        run_until(event->stream, event->position);
    return state().kernel_error;
}

/* The double keeps no time: each piece of work counts as a millisecond. */
cudaError_t cudaEventElapsedTime(float *milliseconds, cudaEvent_t start, cudaEvent_t end) {
    DOUBLE_CALL(cudaErrorUnknown);
    if (!start->stream || start->stream != end->stream)
        return cudaErrorInvalidValue;
    *milliseconds = static_cast<float>(end->position - start->position);
    return end->stream->finished < end->position ? cudaErrorNotReady : cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    const std::lock_guard<std::mutex> guard(state().lock);
    state().objects.erase(event);
    delete event;
    return cudaSuccess;
}

/* For bench/replay.c. */
extern "C" void cuda_double_keep_downloads(bool replay) {
    reset({.downloads = replay ? Downloads::replayed : Downloads::recorded});
}
