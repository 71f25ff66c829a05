/* Kernel launches. Arguments are copied at the launch, and every pointer in them must be a device pointer. */
#include "state.h"

#include "kernels.h"

#include <algorithm>

uint3 threadIdx, blockIdx;
dim3 blockDim;

using namespace cuda_double;
using Pointers = std::vector<const void *>;

static Pointers pointers_in(const swl_scene &scene, const swl_span &span, Pointers more) {
    more.insert(more.end(), {scene.detectors.properties, scene.detectors.index, scene.tie_cell, scene.tie_weight,
                             scene.slots, span.results, span.work, span.tie_index, span.tile.flags, span.tile.detector,
                             span.tile.altitude_m, span.tile.ties});
    more.insert(more.end(), std::begin(span.tile.radiance), std::end(span.tile.radiance));
    for (const swl_grid_view &grid : scene.grids)
        more.push_back(grid.texels);
    return more;
}

static Pointers pointers_in(const swl_tile_arguments &a) {
    return pointers_in(a.scene, a.span, {a.lists[0], a.lists[1], a.list_counts});
}

static Pointers pointers_in(const swl_water_arguments &a) {
    return pointers_in(a.scene, a.span, {a.pixels, a.instructions, a.rows});
}

static Pointers pointers_in(const swl_activation_arguments &a) {
    return {a.sums, a.biases};
}

template <typename Arguments>
static bool launch_if(void (*kernel)(Arguments), const void *asked, dim3 blocks, dim3 threads, void **given,
                      cudaStream_t stream) {
    static_assert(sizeof(Arguments) <= 4096, "the limit on a kernel's parameters");
    if (reinterpret_cast<const void *>(kernel) != asked)
        return false;
    const Arguments arguments = *static_cast<Arguments *>(given[0]);
    const Pointers pointers = pointers_in(arguments);
    if (!std::all_of(pointers.begin(), pointers.end(), [](const void *p) { return !p || holds(state().device, p, 0); }))
        return false;
    /* Backward, so that nothing can rely on threads running in order. */
    return enqueue(stream, [=] {
        blockDim = threads;
        for (blockIdx.x = blocks.x; blockIdx.x-- > 0;)
            for (threadIdx.x = threads.x; threadIdx.x-- > 0;)
                kernel(arguments);
    });
}

cudaError_t cudaLaunchKernel(const void *kernel, dim3 blocks, dim3 threads, void **arguments, size_t shared_bytes,
                             cudaStream_t stream) {
    DOUBLE_CALL(cudaErrorLaunchFailure);
    if (blocks.x == 0 || blocks.y != 1 || blocks.z != 1 || threads.x == 0 || threads.x > 1024 || threads.y != 1 ||
        threads.z != 1 || shared_bytes)
        return cudaErrorInvalidValue;
    const auto launched = [&](auto... known) {
        return (launch_if(known, kernel, blocks, threads, arguments, stream) || ...);
    };
    return launched(swl_classify_kernel, swl_cloud_kernel, swl_water_kernel, swl_activation_kernel)
               ? cudaSuccess
               : cudaErrorInvalidValue;
}
