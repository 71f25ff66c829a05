#include "cuda_card.h"

#include <stdlib.h>
#include <string.h>

/* Enough for products with no split along the inputs. */
enum { CUBLAS_WORKSPACE_BYTES = 4 << 20 };

typedef struct swl_card_texture {
    struct swl_card_texture *older;
    const float *texels;
    cudaTextureObject_t texture;
} kept_texture;

struct swl_gpu_cache {
    swl_card cards[SWL_MOST_GPUS];
};

swl_status swl_cublas_check(cublasStatus_t code, const char *call, swl_error *error) {
    swl_cuda_check(cudaSuccess, call, NULL);
    return code == CUBLAS_STATUS_SUCCESS
               ? SWL_OK
               : SWL_FAIL(error, code == CUBLAS_STATUS_ALLOC_FAILED ? SWL_ERROR_MEMORY : SWL_ERROR_DEVICE,
                          "cuBLAS: %s failed with status %d", call, (int)code);
}

swl_gpu_cache *swl_gpu_cache_create(void) {
    swl_gpu_cache *cache = malloc(sizeof *cache);
    for (int number = 0; cache && number < SWL_MOST_GPUS; number++)
        cache->cards[number] = (swl_card){.number = number,
                                          .lock = PTHREAD_MUTEX_INITIALIZER,
                                          .freed = PTHREAD_COND_INITIALIZER,
                                          .pool.lock = PTHREAD_MUTEX_INITIALIZER};
    return cache;
}

static void empty(swl_card *card) {
    if (!card->resources.newest && !card->pool.newest)
        return;
    cudaSetDevice(card->number);
    for (const swl_card_stream *own = card->streams; own < card->streams + SWL_MOST_STREAMS; own++)
        if (own->cublas)
            card->cublas.destroy(own->cublas);
    swl_cuda_release(&card->resources);
    swl_cuda_empty_pool(&card->pool);
    swl_arena_free(&card->arena);
    memset(card->streams, 0, sizeof card->streams);
    card->textures = NULL;
}

void swl_gpu_cache_destroy(swl_gpu_cache *cache) {
    for (int number = 0; cache && number < SWL_MOST_GPUS; number++)
        empty(&cache->cards[number]);
    free(cache);
}

swl_card *swl_card_enter(swl_gpu_cache *cache, int number) {
    swl_card *card = &cache->cards[number];
    pthread_mutex_lock(&card->lock);
    card->users++;
    pthread_mutex_unlock(&card->lock);
    return card;
}

void swl_card_leave(swl_card *card, bool has_failed) {
    pthread_mutex_lock(&card->lock);
    card->has_failed |= has_failed;
    if (--card->users == 0 && card->has_failed) {
        empty(card);
        card->has_failed = false;
    }
    pthread_mutex_unlock(&card->lock);
}

static swl_status texture_locked(swl_card *card, const swl_grid *grid, cudaTextureObject_t *texture, swl_error *error) {
    kept_texture *kept = card->textures;
    while (kept && kept->texels != grid->texels)
        kept = kept->older;
    if (!kept) {
        if (!(kept = SWL_NEW(&card->arena, kept_texture, 1)))
            return SWL_NO_MEMORY(error);
        *kept = (kept_texture){card->textures, grid->texels, 0};
        SWL_TRY(swl_cuda_stage_grid(&card->resources, grid, &kept->texture, error));
        card->textures = kept;
    }
    *texture = kept->texture;
    return SWL_OK;
}

swl_status swl_card_texture(swl_card *card, const swl_grid *grid, cudaTextureObject_t *texture, swl_error *error) {
    pthread_mutex_lock(&card->lock);
    const swl_status status = texture_locked(card, grid, texture, error);
    pthread_mutex_unlock(&card->lock);
    return status;
}

/* Setting the stream would discard the workspace, so it comes first. Without the pedantic mode, NVIDIA_TF32_OVERRIDE=1
 * in the environment would round every product to 10 bits. */
static swl_status set_up_handle(const swl_cublas *cublas, cublasHandle_t handle, cudaStream_t stream, void *workspace,
                                swl_error *error) {
    SWL_TRY(swl_cublas_check(cublas->set_stream(handle, stream), "cublasSetStream", error));
    SWL_TRY(swl_cublas_check(cublas->set_math_mode(handle, CUBLAS_PEDANTIC_MATH), "cublasSetMathMode", error));
    return swl_cublas_check(cublas->set_workspace(handle, workspace, CUBLAS_WORKSPACE_BYTES), "cublasSetWorkspace",
                            error);
}

static swl_status prepare_locked(swl_card *card, swl_card_stream *own, bool for_cublas, swl_error *error) {
    if (!own->stream)
        SWL_TRY(swl_cuda_create_stream(&card->resources, &own->stream, error));
    if (!for_cublas || own->cublas)
        return SWL_OK;
    if (!card->cublas.sgemm)
        SWL_TRY(swl_cublas_load(&card->cublas, error));
    void *workspace;
    cublasHandle_t handle;
    SWL_TRY(swl_cuda_allocate(&card->resources, CUBLAS_WORKSPACE_BYTES, &workspace, error));
    SWL_TRY(swl_cublas_check(card->cublas.create(&handle), "cublasCreate", error));
    const swl_status status = set_up_handle(&card->cublas, handle, own->stream, workspace, error);
    if (status == SWL_OK)
        own->cublas = handle;
    else
        card->cublas.destroy(handle);
    return status;
}

swl_status swl_card_prepare_stream(swl_card *card, int index, bool for_cublas, swl_error *error) {
    pthread_mutex_lock(&card->lock);
    const swl_status status = prepare_locked(card, &card->streams[index], for_cublas, error);
    pthread_mutex_unlock(&card->lock);
    return status;
}

int swl_card_take_stream(swl_card *card, int first, int end) {
    pthread_mutex_lock(&card->lock);
    int index = first;
    while (card->streams[index].is_taken)
        if (++index == end) {
            pthread_cond_wait(&card->freed, &card->lock);
            index = first;
        }
    card->streams[index].is_taken = true;
    pthread_mutex_unlock(&card->lock);
    return index;
}

void swl_card_free_stream(swl_card *card, int index) {
    pthread_mutex_lock(&card->lock);
    card->streams[index].is_taken = false;
    pthread_cond_broadcast(&card->freed);
    pthread_mutex_unlock(&card->lock);
}
