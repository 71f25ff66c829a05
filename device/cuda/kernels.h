/* The kernels. Each takes one struct by value, has a thread for each item, and is started with cudaLaunchKernel. */
#pragma once
#include "scene.h"

enum { SWL_THREADS_PER_BLOCK = 128 };
/* Water pixels in one matrix product. Always this many, so that cuBLAS picks one algorithm whatever the tile size,
 * and a pixel's result does not depend on its company. */
enum { SWL_WATER_BATCH = 16384 };

typedef struct swl_tile_arguments {
    swl_scene scene;
    swl_span span;
    int pixels;
    int32_t *lists[SWL_LISTS], *list_counts;
} swl_tile_arguments;

/* For a pass of the neighbourhood, over these places. */
typedef struct swl_pass_arguments {
    swl_scene scene;
    swl_span span;
    int first, end;
} swl_pass_arguments;

typedef struct swl_water_arguments {
    swl_scene scene;
    swl_span span;
    const int32_t *pixels;
    int count;
    const swl_instruction *instructions; /* none of them a net */
    int instruction_count;
    float *rows; /* [row][SWL_WATER_BATCH] */
} swl_water_arguments;

typedef struct swl_activation_arguments {
    float *sums; /* [output][SWL_WATER_BATCH] */
    const float *biases;
    int outputs, count;
} swl_activation_arguments;

/* Fetches along the first axis of a grid with two nodes, from the first to the second. */
typedef struct swl_probe_arguments {
    swl_grid_view grid;
    float *fetched;
    int count;
} swl_probe_arguments;

#ifdef __cplusplus
#define SWL_KERNEL extern "C" __global__ void
/* Lets per-pixel code point into the arguments without a private copy for each thread. */
#define SWL_SHARED const __grid_constant__
#else
#define SWL_KERNEL void
#define SWL_SHARED
#endif

SWL_KERNEL swl_survey_kernel(SWL_SHARED swl_tile_arguments arguments);
SWL_KERNEL swl_gather_kernel(SWL_SHARED swl_pass_arguments arguments);
SWL_KERNEL swl_settle_kernel(SWL_SHARED swl_pass_arguments arguments);
SWL_KERNEL swl_classify_kernel(SWL_SHARED swl_tile_arguments arguments);
SWL_KERNEL swl_water_kernel(SWL_SHARED swl_water_arguments arguments);
SWL_KERNEL swl_activation_kernel(SWL_SHARED swl_activation_arguments arguments);
SWL_KERNEL swl_probe_kernel(SWL_SHARED swl_probe_arguments arguments);
#define RETRIEVAL(ID, name) SWL_KERNEL swl_##name##_kernel(SWL_SHARED swl_tile_arguments arguments);
#include "catalogue.def"
