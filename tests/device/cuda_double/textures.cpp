/* Three-dimensional float4 textures, filtered as an RTX 3060 does it (pantheonsim 2026; docs/back-ends.md). */
#include "state.h"

#include <algorithm>
#include <cmath>
#include <cstring>

using namespace cuda_double;

cudaError_t cudaMalloc3DArray(cudaArray_t *array, const cudaChannelFormatDesc *format, cudaExtent extent,
                              unsigned flags) {
    DOUBLE_CALL(cudaErrorUnknown);
    const bool is_float4 = format->x == 32 && format->y == 32 && format->z == 32 && format->w == 32 &&
                           format->f == cudaChannelFormatKindFloat;
    const auto [least, most] = std::minmax({extent.width, extent.height, extent.depth});
    if (!is_float4 || flags != cudaArrayDefault || least == 0 || most > 16384)
        return cudaErrorInvalidValue;
    *array =
        new cudaArray{extent, std::vector<float4>(extent.width * extent.height * extent.depth, {NAN, NAN, NAN, NAN})};
    state().objects[*array] = current_device;
    state().counts.allocations++;
    return cudaSuccess;
}

cudaError_t cudaMemcpy3D(const cudaMemcpy3DParms *copy) {
    DOUBLE_CALL(cudaErrorUnknown);
    cudaArray_t array = copy->dstArray;
    if (!is_on_current_device(array) || copy->kind != cudaMemcpyHostToDevice ||
        memcmp(&copy->extent, &array->extent, sizeof(cudaExtent)) != 0 ||
        copy->srcPtr.pitch != array->extent.width * sizeof(float4) || copy->srcPtr.ysize != array->extent.height)
        return cudaErrorInvalidValue;
    const auto *texels = static_cast<const float4 *>(copy->srcPtr.ptr);
    state().pageable_copies[current_device].queue.emplace_back(
        [=, staged = std::vector<float4>(texels, texels + array->texels.size())]() mutable {
            array->texels.swap(staged);
        });
    return cudaSuccess;
}

cudaError_t cudaFreeArray(cudaArray_t array) {
    const std::lock_guard<std::mutex> guard(state().lock);
    finish_everything();
    state().objects.erase(array);
    delete array;
    return cudaSuccess;
}

cudaError_t cudaCreateTextureObject(cudaTextureObject_t *texture, const cudaResourceDesc *source,
                                    const cudaTextureDesc *sampling, const cudaResourceViewDesc *view) {
    DOUBLE_CALL(cudaErrorUnknown);
    const bool clamped = std::all_of(sampling->addressMode, sampling->addressMode + 3,
                                     [](auto mode) { return mode == cudaAddressModeClamp; });
    if (view || source->resType != cudaResourceTypeArray || !is_on_current_device(source->res.array.array) ||
        !clamped || sampling->filterMode != cudaFilterModeLinear || sampling->readMode != cudaReadModeElementType ||
        sampling->normalizedCoords)
        return cudaErrorInvalidValue;
    *texture = state().textures.empty() ? 1 : state().textures.rbegin()->first + 1;
    state().counts.textures++;
    state().textures[*texture] = source->res.array.array;
    return cudaSuccess;
}

cudaError_t cudaDestroyTextureObject(cudaTextureObject_t texture) {
    const std::lock_guard<std::mutex> guard(state().lock);
    state().textures.erase(texture);
    return cudaSuccess;
}

float4 double_sample_texture(cudaTextureObject_t texture, float x, float y, float z) {
    const cudaArray &array = *state().textures.at(texture);
    if (state().objects.at(&array) != state().running_device)
        abort();
    const Fault fault = state().settings.fault;
    const float coordinates[3] = {x, y, fault == Fault::shallow_textures ? std::min(z, 8192.0f) : z};
    const size_t sizes[3] = {array.extent.width, array.extent.height, array.extent.depth};
    size_t nodes[3][2];
    int parts[3]; /* of 256 */
    for (int axis = 0; axis < 3; axis++) {
        /* What hardware does with a NaN coordinate is not documented, so the kernels must never give it one. */
        if (!std::isfinite(coordinates[axis]))
            abort();
        const double position = coordinates[axis] - (fault == Fault::no_half_texel ? 1.0 : 0.5);
        const auto fixed =
            static_cast<size_t>(lround(std::clamp(position, 0.0, static_cast<double>(sizes[axis] - 1)) * 256));
        parts[axis] = static_cast<int>(fixed % 256);
        nodes[axis][0] = fixed / 256;
        nodes[axis][1] = std::min(fixed / 256 + 1, sizes[axis] - 1);
    }
    /* Each corner gets whole 256ths, which are split along z, then x, then y. */
    double sums[4] = {};
    for (int k = 0; k < 2; k++) {
        const int layer = k ? parts[2] : 256 - parts[2], right = (layer * parts[0] + 128) >> 8, left = layer - right;
        const int near_left = (left * (256 - parts[1]) + 128) >> 8, far_right = (right * parts[1] + 128) >> 8;
        const int weights[4] = {near_left, right - far_right, left - near_left, far_right};
        for (int corner = 0; corner < 4; corner++) {
            const float4 texel =
                array.texels[(nodes[2][k] * sizes[1] + nodes[1][corner / 2]) * sizes[0] + nodes[0][corner % 2]];
            const double weight = weights[corner] / 256.0;
            sums[0] += weight * texel.x;
            sums[1] += weight * texel.y;
            sums[2] += weight * texel.z;
            sums[3] += weight * texel.w;
        }
    }
    state().counts.texture_fetches++;
    const auto ties_away = [](double sum) { return static_cast<float>(sum * (1 + 0x1p-51)); };
    return {ties_away(sums[0]), ties_away(sums[1]), ties_away(sums[2]), ties_away(sums[3])};
}
