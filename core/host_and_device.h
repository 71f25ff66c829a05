#pragma once

/* For functions in headers that both the host and the kernels call. */
#ifdef __CUDACC__
#define SWL_ANYWHERE static __host__ __device__ __forceinline__
#else
#define SWL_ANYWHERE static inline __attribute__((always_inline, unused))
#endif
