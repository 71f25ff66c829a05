/* Forced into kernels.cu so that g++ compiles it unchanged. */
#pragma once
#include <cmath>
#include <cuda_runtime_api.h>

// NOLINTBEGIN(bugprone-reserved-identifier): these are CUDA's own names.
#undef __grid_constant__
#define __grid_constant__
#undef __shared__
/* Threads run one after another. The PTX route checks that none touches another's words. */
#define __shared__ static
#define __expf expf
#define __fdividef(a, b) ((a) / (b))
// NOLINTEND(bugprone-reserved-identifier)

extern uint3 threadIdx, blockIdx;
extern dim3 blockDim;

float4 double_sample_texture(cudaTextureObject_t texture, float x, float y, float z);

template <typename Texel> Texel tex3D(cudaTextureObject_t texture, float x, float y, float z) {
    return double_sample_texture(texture, x, y, z);
}

template <typename Word> Word atomicAdd(Word *word, Word amount) {
    return (*word += amount) - amount;
}

template <typename Word> void atomicOr(Word *word, Word bits) {
    *word |= bits;
}
