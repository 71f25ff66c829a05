/* Forced into kernels.cu so that g++ compiles it unchanged. */
#pragma once
#include <cuda_runtime_api.h>

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's own names.
#undef __grid_constant__
#define __grid_constant__
#undef __shared__
#define __shared__ shared_memory_is_not_modelled
// NOLINTEND(bugprone-reserved-identifier)

extern uint3 threadIdx, blockIdx;
extern dim3 blockDim;

float4 double_sample_texture(cudaTextureObject_t texture, float x, float y, float z);

template <typename Texel> Texel tex3D(cudaTextureObject_t texture, float x, float y, float z) {
    return double_sample_texture(texture, x, y, z);
}

/* Threads run one after another. */
inline int atomicAdd(int *counter, int amount) {
    return (*counter += amount) - amount;
}
