/* What is kept for one GPU from swath to swath. All swaths on it share its streams, each with its cuBLAS handle. */
#pragma once
#include "cublas_loader.h"
#include "cuda_resources.h"
#include "gpu.h"

/* One uploads, one downloads, and two keep the multiprocessors full. More would only hold memory. */
enum { SWL_MOST_STREAMS = 4, SWL_MOST_GPUS = 32 };

typedef struct swl_card_stream {
    cudaStream_t stream;
    cublasHandle_t cublas; /* NULL until one is needed */
    bool is_taken, has_multiplied;
} swl_card_stream;

typedef struct swl_card {
    int number, users;
    bool has_failed; /* it is then emptied as soon as nobody uses it */
    pthread_mutex_t lock;
    pthread_cond_t freed;
    swl_cuda_pool pool;
    swl_cuda_resources resources;
    swl_arena arena;
    struct swl_card_texture *textures;
    swl_cublas cublas;
    swl_card_stream streams[SWL_MOST_STREAMS];
} swl_card;

/* Every other call on a card lies between these two, with it as the current device. */
swl_card *swl_card_enter(swl_gpu_cache *cache, int number);
void swl_card_leave(swl_card *card, bool has_failed);

/* Uploads the grid unless it is there. Synchronise the device before using it. */
swl_status swl_card_texture(swl_card *card, const swl_grid *grid, cudaTextureObject_t *texture, swl_error *error);
/* Creates the stream, and with `for_cublas` its handle, unless they exist. */
swl_status swl_card_prepare_stream(swl_card *card, int index, bool for_cublas, swl_error *error);
/* Waits until one of the streams from `first` to before `end` is free, and returns its index. */
int swl_card_take_stream(swl_card *card, int first, int end);
void swl_card_free_stream(swl_card *card, int index);

swl_status swl_cublas_check(cublasStatus_t code, const char *call, swl_error *error);
