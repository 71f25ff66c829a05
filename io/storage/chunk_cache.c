#include "chunk_cache.h"

#include "chunk_codec.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

typedef struct chunk {
    uint8_t *bytes; /* NULL until loaded */
    bool loading;
} chunk;

struct swl_chunk_cache {
    int users;
    swl_chunk_source source;
    size_t element_bytes, elements, chunks_across, chunks_deep, chunk_count, released;
    pthread_mutex_t lock;
    pthread_cond_t loaded;
    chunk *chunks; /* [down][across][deep] */
};

static bool count_chunks(swl_chunk_cache *cache, const swl_raster *raster, size_t components) {
    const size_t *shape = cache->source.shape;
    for (int axis = 0; axis < 3; axis++)
        if (shape[axis] == 0 || shape[axis] > SWL_MOST_CHUNK_BYTES ||
            (cache->elements *= shape[axis]) > SWL_MOST_CHUNK_BYTES / cache->element_bytes)
            return false;
    cache->chunks_across = ((size_t)raster->columns - 1) / shape[1] + 1;
    cache->chunks_deep = (SWL_MIN(components, SWL_MOST_CHUNKS) - 1) / shape[2] + 1;
    cache->chunk_count = cache->chunks_deep * cache->chunks_across * (((size_t)raster->rows - 1) / shape[0] + 1);
    return cache->chunk_count <= SWL_MOST_CHUNKS;
}

swl_chunk_cache *swl_chunk_cache_open(swl_chunk_source source, const swl_raster *raster, size_t components) {
    swl_chunk_cache *cache = malloc(sizeof *cache);
    if (!cache) {
        source.close(source.context);
        return NULL;
    }
    *cache =
        (swl_chunk_cache){.users = 1, .source = source, .element_bytes = swl_sample_bytes(raster->type), .elements = 1};
    pthread_mutex_init(&cache->lock, NULL);
    pthread_cond_init(&cache->loaded, NULL);
    if (count_chunks(cache, raster, components) && (cache->chunks = calloc(cache->chunk_count, sizeof(chunk))))
        return cache;
    swl_chunk_cache_close(cache);
    return NULL;
}

swl_chunk_cache *swl_chunk_cache_share(swl_chunk_cache *cache) {
    cache->users++;
    return cache;
}

bool swl_chunk_cache_close(swl_chunk_cache *cache) {
    if (!cache || --cache->users > 0)
        return false;
    for (size_t i = 0; cache->chunks && i < cache->chunk_count; i++)
        free(cache->chunks[i].bytes);
    cache->source.close(cache->source.context);
    pthread_cond_destroy(&cache->loaded);
    pthread_mutex_destroy(&cache->lock);
    free(cache->chunks);
    free(cache);
    return true;
}

static swl_status load(const swl_chunk_cache *cache, const swl_raster *raster, size_t index, uint8_t **bytes,
                       swl_error *error) {
    const size_t place = index / cache->chunks_deep, *shape = cache->source.shape;
    const size_t origin[3] = {place / cache->chunks_across * shape[0], place % cache->chunks_across * shape[1],
                              index % cache->chunks_deep * shape[2]};
    if (!(*bytes = malloc(cache->elements * cache->element_bytes)))
        return SWL_NO_MEMORY(error);
    const swl_status status = cache->source.load(cache->source.context, raster, origin, *bytes, error);
    if (status != SWL_OK) {
        free(*bytes);
        *bytes = NULL;
    }
    return status;
}

/* Leaves *ready false if another thread is loading the chunk and we are not to wait. */
static swl_status obtain(swl_chunk_cache *cache, const swl_raster *raster, size_t index, bool wait, bool *ready,
                         swl_error *error) {
    chunk *c = &cache->chunks[index];
    swl_status status = SWL_OK;
    pthread_mutex_lock(&cache->lock);
    while (c->loading && wait)
        pthread_cond_wait(&cache->loaded, &cache->lock);
    if (!c->bytes && !c->loading) {
        uint8_t *bytes;
        c->loading = true;
        pthread_mutex_unlock(&cache->lock);
        status = load(cache, raster, index, &bytes, error);
        pthread_mutex_lock(&cache->lock);
        c->bytes = bytes;
        c->loading = false;
        pthread_cond_broadcast(&cache->loaded);
    }
    *ready &= c->bytes != NULL;
    pthread_mutex_unlock(&cache->lock);
    return status;
}

static int overlap(int first, int count, int other_first, int other_count) {
    return SWL_MIN(first + count, other_first + other_count) - SWL_MAX(first, other_first);
}

static size_t index_of(const swl_chunk_cache *cache, size_t place, size_t component) {
    return place * cache->chunks_deep + component / cache->source.shape[2];
}

static void copy(const swl_chunk_cache *cache, size_t place, size_t component, swl_region region, uint8_t *samples) {
    const chunk *c = &cache->chunks[index_of(cache, place, component)];
    const int height = (int)cache->source.shape[0], width = (int)cache->source.shape[1];
    const int top = (int)(place / cache->chunks_across) * height, left = (int)(place % cache->chunks_across) * width;
    const int first_row = SWL_MAX(top, region.row), rows = overlap(top, height, region.row, region.rows);
    const int first_column = SWL_MAX(left, region.column),
              columns = overlap(left, width, region.column, region.columns);
    const size_t components = cache->source.shape[2];
    for (int row = first_row; row < first_row + rows; row++) {
        const size_t from = (size_t)(row - top) * (size_t)width + (size_t)(first_column - left);
        const size_t to = (size_t)(row - region.row) * (size_t)region.columns + (size_t)(first_column - region.column);
        if (cache->source.is_shuffled)
            swl_unshuffle(c->bytes + from * components + component % components, cache->elements, components,
                          cache->element_bytes, (size_t)columns, samples + to * cache->element_bytes);
        else
            memcpy(samples + to * cache->element_bytes, c->bytes + from * cache->element_bytes,
                   (size_t)columns * cache->element_bytes);
    }
}

void swl_chunk_cache_release(swl_chunk_cache *cache, int row) {
    const size_t end = (size_t)SWL_MAX(row, 0) / cache->source.shape[0] * cache->chunks_across * cache->chunks_deep;
    pthread_mutex_lock(&cache->lock);
    for (; cache->released < SWL_MIN(end, cache->chunk_count); cache->released++) {
        free(cache->chunks[cache->released].bytes);
        cache->chunks[cache->released].bytes = NULL;
    }
    pthread_mutex_unlock(&cache->lock);
}

swl_status swl_chunk_cache_read(swl_chunk_cache *cache, const swl_raster *raster, size_t component, swl_region region,
                                void *samples, bool *done, swl_error *error) {
    const size_t height = cache->source.shape[0], width = cache->source.shape[1];
    const size_t top = (size_t)region.row / height, bottom = (size_t)(region.row + region.rows - 1) / height;
    const size_t left = (size_t)region.column / width, right = (size_t)(region.column + region.columns - 1) / width;
    bool ready = true;
    for (size_t down = top; down <= bottom; down++)
        for (size_t across = left; across <= right; across++)
            SWL_TRY(obtain(cache, raster, index_of(cache, down * cache->chunks_across + across, component), !done,
                           &ready, error));
    for (size_t down = top; down <= bottom && ready; down++)
        for (size_t across = left; across <= right; across++)
            copy(cache, down * cache->chunks_across + across, component, region, samples);
    if (done)
        *done = ready;
    return SWL_OK;
}
