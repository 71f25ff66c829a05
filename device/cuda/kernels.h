/* The kernels. Each takes one struct by value and has a thread for each item. It is started for the most items that a
 * tile can have, and reads on the device how many there are. */
#pragma once
#include "backend.h"
#include "plane_code.h"

#include <vector_types.h>

enum { SWL_THREADS_PER_BLOCK = 128, SWL_TALLY_THREADS = 64 * SWL_THREADS_PER_BLOCK };

/* What the host reads of a tile before its results. It starts as zeros. */
typedef struct swl_tile_summary {
    int32_t list_counts[SWL_LISTS];
    swl_tally tally;
    uint32_t stream_bytes;
    swl_chunk_place chunks[SWL_RESULT_IDS];
} swl_tile_summary;

typedef struct swl_tile_arguments {
    swl_scene scene;
    swl_span span;
    int32_t *lists[SWL_LISTS];
    swl_tile_summary *summary;
} swl_tile_arguments;

typedef struct swl_decode_arguments {
    swl_tile stored, decoded;
    int columns, capacity, detectors, altitude_fill;
} swl_decode_arguments;

typedef struct swl_fused_arguments {
    swl_tile_arguments tile;
    const float4 *weights; /* as fused_layout.h has them */
    uint32_t nets_run;
    bool makes_unusual;
} swl_fused_arguments;

/* For a stretch of a program between two nets that cuBLAS runs. */
typedef struct swl_water_arguments {
    swl_tile_arguments tile;
    int first, count; /* on the list */
    const swl_instruction *instructions;
    int instruction_count, row_pixels;
    float *rows; /* [row][row_pixels] */
} swl_water_arguments;

typedef struct swl_activation_arguments {
    float *sums; /* [output][row_pixels] */
    const float *biases;
    int outputs, count, row_pixels;
} swl_activation_arguments;

typedef struct swl_tally_arguments {
    swl_tallied_planes planes;
    const swl_tile_place *place;
    int columns;
    swl_tile_summary *summary;
} swl_tally_arguments;

/* One byte of each value of a result. */
typedef struct swl_byte_plane {
    int chunk, result_offset, element_bytes, byte; /* the offset is in bytes for each pixel */
} swl_byte_plane;

typedef struct swl_segment_note {
    uint32_t bits;          /* its size, and then its place in the chunk */
    uint32_t sum, weighted; /* its parts of the Adler-32 */
} swl_segment_note;

typedef struct swl_deflate_arguments {
    const swl_tile_place *place;
    int columns, capacity, plane_bytes, plane_count, segments; /* the last is for one plane */
    const swl_byte_plane *planes;
    const uint8_t *results;
    uint8_t *shuffled; /* [plane][capacity] */
    swl_plane_code *codes;
    swl_segment_note *notes;
    uint32_t *stream;
    swl_tile_summary *summary;
    bool of_sample;
} swl_deflate_arguments;

/* Replaces each point (x, y, z, slab) with the texel there. */
typedef struct swl_probe_arguments {
    swl_grid_view grid;
    float *points;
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

#define KERNEL(name, kind) SWL_KERNEL swl_##name##_kernel(SWL_SHARED swl_##kind##_arguments arguments);
#include "kernels.def"
