/* Three-dimensional float4 textures, filtered with 8-bit weights. */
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
    memcpy(array->texels.data(), copy->srcPtr.ptr, array->texels.size() * sizeof(float4));
    return cudaSuccess;
}

cudaError_t cudaFreeArray(cudaArray_t array) {
    const std::lock_guard<std::mutex> guard(state().lock);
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
    const float centre = state().settings.fault == Fault::no_half_texel ? 1 : 0.5f;
    const float coordinates[3] = {x, y, z};
    const size_t sizes[3] = {array.extent.width, array.extent.height, array.extent.depth};
    size_t nodes[3][2];
    float weights[3][2];
    for (int axis = 0; axis < 3; axis++) {
        /* What hardware does with a NaN coordinate is not documented, so the kernels must never give it one. */
        if (!std::isfinite(coordinates[axis]))
            abort();
        const float position = coordinates[axis] - centre, cell = std::floor(position);
        weights[axis][1] = std::rint((position - cell) * 256) / 256;
        weights[axis][0] = 1 - weights[axis][1];
        for (int side = 0; side < 2; side++)
            nodes[axis][side] = static_cast<size_t>(
                std::clamp(cell + static_cast<float>(side), 0.0f, static_cast<float>(sizes[axis] - 1)));
    }
    float4 sum = {0, 0, 0, 0};
    for (int corner = 0; corner < 8; corner++) {
        const int i = corner & 1, j = corner >> 1 & 1, k = corner >> 2;
        const float weight = weights[0][i] * weights[1][j] * weights[2][k];
        const float4 texel = array.texels[(nodes[2][k] * sizes[1] + nodes[1][j]) * sizes[0] + nodes[0][i]];
        sum = {sum.x + weight * texel.x, sum.y + weight * texel.y, sum.z + weight * texel.z, sum.w + weight * texel.w};
    }
    state().counts.texture_fetches++;
    return sum;
}
