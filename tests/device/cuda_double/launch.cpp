/* Kernel launches. Arguments are copied at the launch. As C++, a kernel's pointers are checked then; as PTX, each of
 * its accesses is. */
#include "ptx.h"

#include "kernels.h"

#include <algorithm>
#include <stdexcept>

uint3 threadIdx, blockIdx;
dim3 blockDim;

using namespace cuda_double;
using Pointers = std::vector<const void *>;

static Pointers pointers_in(const swl_tile &tile, Pointers more) {
    more.insert(more.end(), {tile.place, tile.albedo, tile.albedo_sigma, tile.flags, tile.detector, tile.altitude_m,
                             tile.ties, tile.aims});
    more.insert(more.end(), std::begin(tile.radiance), std::end(tile.radiance));
    return more;
}

static Pointers pointers_in(const swl_tile_arguments &a, Pointers more = {}) {
    const swl_scene &scene = a.scene;
    const swl_span &span = a.span;
    more.insert(more.end(), {scene.detectors.properties, scene.detectors.index, scene.tie_cell, scene.tie_weight,
                             scene.slots, scene.cloud_types, scene.findings.planes, scene.findings.shadows,
                             scene.findings.albedo, span.surveyed, span.gathered, span.settled, span.cell_sums,
                             span.estimates, span.results, span.work, span.tie_index, a.summary});
    more.insert(more.end(), std::begin(a.lists), std::end(a.lists));
    for (const swl_grid_view &grid : scene.grids)
        more.push_back(grid.texels);
    return pointers_in(span.tile, more);
}

static Pointers pointers_in(const swl_decode_arguments &a) {
    return pointers_in(a.stored, pointers_in(a.decoded, {}));
}

static Pointers pointers_in(const swl_fused_arguments &a) {
    return pointers_in(a.tile, {a.weights});
}

static Pointers pointers_in(const swl_water_arguments &a) {
    return pointers_in(a.tile, {a.instructions, a.rows});
}

static Pointers pointers_in(const swl_activation_arguments &a) {
    return {a.sums, a.biases};
}

static Pointers pointers_in(const swl_tally_arguments &a) {
    return {a.planes.classes, a.planes.pixel_flags, a.planes.cloud_flags, a.place, a.summary};
}

static Pointers pointers_in(const swl_deflate_arguments &a) {
    return {a.place, a.planes, a.results, a.shuffled, a.codes, a.notes, a.stream, a.summary};
}

static Pointers pointers_in(const swl_probe_arguments &a) {
    return {a.grid.texels, a.points};
}

static const ptx::Kernel &ptx_kernel(const std::string &name) {
    static std::string parsed;
    static std::map<std::string, ptx::Kernel> kernels;
    if (parsed != state().settings.ptx)
        kernels = ptx::parse(parsed = state().settings.ptx);
    return kernels.at(name);
}

static std::function<void()> work_of_ptx(const char *name, unsigned blocks, unsigned threads,
                                         const std::vector<char> &parameters) {
    const ptx::Kernel &kernel = ptx_kernel(name);
    if (kernel.parameter_bytes != parameters.size())
        return {};
    return [=, &kernel] {
        try {
            if (state().kernel_error == cudaSuccess)
                ptx::run(kernel, blocks, threads, parameters, state().device[state().running_device],
                         state().counts.work[name]);
        } catch (const std::runtime_error &) {
            state().kernel_error = cudaErrorIllegalAddress;
        }
    };
}

template <typename Arguments> static void plant_fault(Arguments &arguments, unsigned &threads) {
    static const float on_the_host[1024] = {};
    const Fault fault = state().settings.fault;
    if constexpr (std::is_same_v<Arguments, swl_activation_arguments>)
        arguments.biases = fault == Fault::host_pointer ? on_the_host : arguments.biases;
    if constexpr (std::is_same_v<Arguments, swl_fused_arguments>) {
        threads *= fault == Fault::wide_blocks ? 2 : 1;
        if (fault == Fault::skipped_nets)
            arguments.nets_run = 0;
    }
    if constexpr (std::is_same_v<Arguments, swl_decode_arguments>)
        arguments.capacity -= fault == Fault::plane_distance;
}

template <typename Arguments>
static std::function<void()> work_of(void (*kernel)(Arguments), const char *name, const cudaKernelNodeParams &launch) {
    static_assert(sizeof(Arguments) <= 4096, "the limit on a kernel's parameters");
    Arguments arguments = *static_cast<const Arguments *>(launch.kernelParams[0]);
    unsigned threads = launch.blockDim.x;
    plant_fault(arguments, threads);
    const char *bytes = reinterpret_cast<const char *>(&arguments);
    if (!state().settings.ptx.empty())
        return work_of_ptx(name, launch.gridDim.x, threads, {bytes, bytes + sizeof arguments});
    if (!std::ranges::all_of(pointers_in(arguments), [](const void *p) { return !p || holds(device_memory(), p, 0); }))
        return {};
    /* Backward when late and forward when eager, so that nothing can rely on the order of threads. */
    return [=, items = size_t{launch.gridDim.x} * threads] {
        blockDim.x = threads;
        for (size_t turn = 0; turn < items; turn++) {
            const size_t item = state().settings.eager ? turn : items - 1 - turn;
            blockIdx.x = item / threads;
            threadIdx.x = item % threads;
            kernel(arguments);
        }
    };
}

std::function<void()> cuda_double::work_of_launch(const cudaKernelNodeParams &launch) {
    const dim3 blocks = launch.gridDim, threads = launch.blockDim;
    if (blocks.x == 0 || blocks.y != 1 || blocks.z != 1 || threads.x == 0 || threads.x > 1024 || threads.y != 1 ||
        threads.z != 1 || launch.sharedMemBytes || launch.extra)
        return {};
#define KERNEL(name, kind)                                                                                             \
    if (launch.func == reinterpret_cast<void *>(swl_##name##_kernel))                                                  \
        return work_of(swl_##name##_kernel, "swl_" #name "_kernel", launch);
#include "kernels.def"
    return {};
}

cudaError_t cudaLaunchKernel(const void *kernel, dim3 blocks, dim3 threads, void **arguments, size_t shared_bytes,
                             cudaStream_t stream) {
    DOUBLE_CALL(cudaErrorLaunchFailure);
    state().counts.launches[current_device]++;
    const std::function<void()> work = work_of_launch(
        {const_cast<void *>(kernel), blocks, threads, static_cast<unsigned>(shared_bytes), arguments, nullptr});
    return work && enqueue(stream, work) ? cudaSuccess : cudaErrorInvalidValue;
}

/* The double knows neither. */
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attributes, const void *) {
    DOUBLE_CALL(cudaErrorUnknown);
    *attributes = {};
    return cudaSuccess;
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int *blocks, const void *, int, size_t) {
    DOUBLE_CALL(cudaErrorUnknown);
    *blocks = 0;
    return cudaSuccess;
}
