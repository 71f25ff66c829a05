/* What the parts of the CUDA back end share for one swath. A worker has pinned memory of its own, and borrows a lane
 * while its tile is on the GPU. So one worker's copies overlap another's kernels, and the rest inflate meanwhile. */
#pragma once
#include "cuda_card.h"
#include "cuda_queue.h"
#include "kernels.h"

/* More than this only hold pinned memory. */
enum { SWL_MOST_WORKERS = 64 };

/* The work on one kind of tile. */
typedef struct swl_pass {
    swl_tile_arguments arguments;
    swl_decode_arguments decode;
    swl_queue queue;
} swl_pass;

/* The device memory and the graphs that go with one of a card's streams. */
typedef struct swl_lane {
    swl_card_stream *own;
    void *uploaded;
    swl_pass survey, tile;
    swl_deflate_arguments deflate;
    swl_tile_summary *host_summary;
    float *rows;                            /* for cuBLAS */
    cudaEvent_t started, sent, asked, done; /* before and after the upload, and the download */
} swl_lane;

/* One GPU's part in the swath. */
typedef struct swl_share {
    swl_card *card;
    swl_cuda_resources resources;
    /* All with device pointers. */
    swl_scene scene, survey;
    const swl_byte_plane *byte_planes;
    const float4 *fused_weights;
    swl_net *nets;
    swl_instruction *instructions;
    int lane_count;
    swl_lane lanes[SWL_MOST_STREAMS];
} swl_share;

typedef struct swl_cuda_backend {
    swl_backend base;
    swl_arena arena;
    const swl_job *job;
    swl_gpu_cache *own_cache;
    const void *fused_kernel; /* NULL where cuBLAS runs the nets, or there are none */
    int byte_plane_count;
    bool has_failed;
    swl_share *shares;
    swl_worker workers[SWL_MOST_WORKERS];
} swl_cuda_backend;

static inline bool swl_needs_cublas(const swl_cuda_backend *cuda) {
    return cuda->job->water.bands && !cuda->fused_kernel;
}

/* For all chunks of a tile. */
static inline size_t swl_stream_room(const swl_cuda_backend *cuda) {
    const swl_tile_shape *shape = &cuda->job->scene.shape;
    return (size_t)cuda->byte_plane_count * swl_most_stream_bytes(1, (size_t)shape->columns * (size_t)shape->rows);
}

/* cuda_lane.c. Gives it its memory, and builds its graphs. */
swl_status swl_cuda_open_lane(swl_cuda_backend *cuda, swl_share *share, int index, swl_error *error);

/* cuda_kernel_order.c. All that lies between the upload and the download. */
swl_status swl_cuda_queue_survey(swl_lane *lane, swl_error *error);
swl_status swl_cuda_queue_tile(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane, swl_error *error);

/* cuda_water.c */
const void *swl_fused_kernel_of(const swl_program *program);
swl_status swl_cuda_upload_water(swl_cuda_backend *cuda, swl_share *share, swl_error *error);
/* The most that the water of one tile uses. */
size_t swl_cuda_water_marks(const swl_cuda_backend *cuda);
swl_status swl_cuda_queue_water(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane, swl_error *error);
/* cuBLAS takes its memory at the first product, which must not be in mid-run. */
swl_status swl_cuda_warm_cublas(const swl_cuda_backend *cuda, const swl_share *share, swl_lane *lane, swl_error *error);

/* cuda_tile.c */
swl_status swl_cuda_survey_tile(swl_backend *backend, size_t worker, swl_error *error);
swl_status swl_cuda_run_tile(swl_backend *backend, size_t worker, swl_error *error);
