/* What the parts of the CUDA back end share. Each worker has its own stream, cuBLAS handle and pinned buffers, so one
 * worker's copies overlap another's kernels. */
#pragma once
#include "backend.h"
#include "cublas_loader.h"
#include "cuda_resources.h"
#include "kernels.h"

/* More workers than this only hold memory: about 60 MB each on the device. */
enum { SWL_MOST_WORKERS = 64, SWL_MOST_GPUS = 32 };

/* One GPU's copy of what is constant for a swath. */
typedef struct swl_card {
    int number;
    swl_cuda_resources resources;
    swl_scene scene, survey; /* with device pointers */
    swl_net *nets;           /* likewise */
    swl_instruction *instructions;
} swl_card;

/* An event at the end of a stretch of a stream's work. */
typedef struct swl_mark {
    cudaEvent_t event;
    swl_stage stage;
} swl_mark;

typedef struct swl_device_worker {
    swl_card *card;
    cudaStream_t stream;
    cublasHandle_t cublas;
    swl_mark *marks;
    size_t marked;
    void *host_block, *device_block;
    int32_t *host_counts;
    swl_tile_arguments arguments, survey;
    float *rows;
} swl_device_worker;

typedef struct swl_cuda_backend {
    swl_backend base;
    swl_arena arena;
    swl_cublas cublas;
    const swl_job *job;
    swl_card cards[SWL_MOST_GPUS];
    size_t card_count;
    swl_worker workers[SWL_MOST_WORKERS];
    swl_device_worker device_workers[SWL_MOST_WORKERS];
} swl_cuda_backend;

swl_status swl_cublas_check(cublasStatus_t code, const char *call, swl_error *error);
/* The most that one tile uses. */
size_t swl_cuda_marks_needed(const swl_job *job);
swl_status swl_cuda_survey_tile(swl_backend *backend, size_t worker, int rows, swl_error *error);
swl_status swl_cuda_run_tile(swl_backend *backend, size_t worker, int rows, swl_error *error);
