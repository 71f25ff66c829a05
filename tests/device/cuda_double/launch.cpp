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

static Pointers pointers_in(const swl_scene &scene, const swl_span &span, Pointers more) {
    more.insert(more.end(), {scene.detectors.properties, scene.detectors.index, scene.tie_cell, scene.tie_weight,
                             scene.slots, scene.cloud_types, span.tile.surveyed, span.gathered, span.settled,
                             span.tile.albedo, span.tile.albedo_sigma, span.results, span.work, span.tie_index,
                             span.tile.flags, span.tile.detector, span.tile.altitude_m, span.tile.ties});
    more.insert(more.end(), std::begin(span.tile.radiance), std::end(span.tile.radiance));
    for (const swl_grid_view &grid : scene.grids)
        more.push_back(grid.texels);
    return more;
}

static Pointers pointers_in(const swl_tile_arguments &a) {
    Pointers more(std::begin(a.lists), std::end(a.lists));
    more.push_back(a.list_counts);
    return pointers_in(a.scene, a.span, more);
}

static Pointers pointers_in(const swl_pass_arguments &a) {
    return pointers_in(a.scene, a.span, {});
}

static Pointers pointers_in(const swl_water_arguments &a) {
    return pointers_in(a.scene, a.span, {a.pixels, a.instructions, a.rows});
}

static Pointers pointers_in(const swl_activation_arguments &a) {
    return {a.sums, a.biases};
}

static Pointers pointers_in(const swl_probe_arguments &a) {
    return {a.grid.texels, a.fetched};
}

static const ptx::Kernel &ptx_kernel(const std::string &name) {
    static std::string parsed;
    static std::map<std::string, ptx::Kernel> kernels;
    if (parsed != state().settings.ptx)
        kernels = ptx::parse(parsed = state().settings.ptx);
    return kernels.at(name);
}

struct Launch {
    dim3 blocks, threads;
    const void *arguments;
    cudaStream_t stream;
};

static bool launch_ptx(const char *name, const Launch &launch, const std::vector<char> &parameters) {
    const ptx::Kernel &kernel = ptx_kernel(name);
    return kernel.parameter_bytes == parameters.size() && enqueue(launch.stream, [=, &kernel] {
               try {
                   ptx::run(kernel, launch.blocks.x, launch.threads.x, parameters,
                            state().device[state().running_device], state().counts.work[name]);
               } catch (const std::runtime_error &) {
                   state().kernel_error = cudaErrorIllegalAddress;
               }
           });
}

template <typename Arguments> static bool launch_as(void (*kernel)(Arguments), const char *name, const Launch &launch) {
    static_assert(sizeof(Arguments) <= 4096, "the limit on a kernel's parameters");
    static const float on_the_host[1024] = {};
    Arguments arguments = *static_cast<const Arguments *>(launch.arguments);
    if constexpr (std::is_same_v<Arguments, swl_activation_arguments>)
        if (state().settings.fault == Fault::host_pointer)
            arguments.biases = on_the_host;
    const char *bytes = reinterpret_cast<const char *>(&arguments);
    if (!state().settings.ptx.empty())
        return launch_ptx(name, launch, {bytes, bytes + sizeof arguments});
    const Pointers pointers = pointers_in(arguments);
    if (!std::all_of(pointers.begin(), pointers.end(),
                     [](const void *p) { return !p || holds(device_memory(), p, 0); }))
        return false;
    /* Backward, so that nothing can rely on threads running in order. */
    return enqueue(launch.stream, [=] {
        blockDim = launch.threads;
        for (blockIdx.x = launch.blocks.x; blockIdx.x-- > 0;)
            for (threadIdx.x = launch.threads.x; threadIdx.x-- > 0;)
                kernel(arguments);
    });
}

cudaError_t cudaLaunchKernel(const void *kernel, dim3 blocks, dim3 threads, void **arguments, size_t shared_bytes,
                             cudaStream_t stream) {
    DOUBLE_CALL(cudaErrorLaunchFailure);
    if (blocks.x == 0 || blocks.y != 1 || blocks.z != 1 || threads.x == 0 || threads.x > 1024 || threads.y != 1 ||
        threads.z != 1 || shared_bytes)
        return cudaErrorInvalidValue;
    const Launch launch = {blocks, threads, arguments[0], stream};
    state().counts.launches[current_device]++;
#define TRY_KERNEL(name)                                                                                               \
    if (kernel == reinterpret_cast<const void *>(name))                                                                \
    return launch_as(name, #name, launch) ? cudaSuccess : cudaErrorInvalidValue
    TRY_KERNEL(swl_survey_kernel);
    TRY_KERNEL(swl_gather_kernel);
    TRY_KERNEL(swl_settle_kernel);
    TRY_KERNEL(swl_classify_kernel);
    TRY_KERNEL(swl_water_kernel);
    TRY_KERNEL(swl_activation_kernel);
#define RETRIEVAL(ID, name) TRY_KERNEL(swl_##name##_kernel);
#include "catalogue.def"
    TRY_KERNEL(swl_probe_kernel);
    return cudaErrorInvalidValue;
}
