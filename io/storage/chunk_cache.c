#include "chunk_cache.h"

#include "chunk_codec.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* A chunk is kept in slices of about this size. Those that the tiles have passed take the next row of chunks, so
 * that little more than one row of chunks is ever held, and no page is touched for the first time after it. */
enum { SLICE_BYTES = 1 << 16 };

typedef struct chunk {
    uint8_t **slices; /* NULL until loaded */
    bool loading;
} chunk;

struct swl_chunk_cache {
    int users;
    swl_chunk_source source;
    size_t element_bytes, elements, chunks_across, chunks_deep, chunk_count;
    size_t slice_rows, slice_count, slice_elements; /* the count is for one chunk */
    size_t released_rows, released_slices;          /* of chunks, and of slices in the row after those */
    pthread_mutex_t lock;
    pthread_cond_t loaded;
    chunk *chunks; /* [down][across][deep] */
    swl_arena arena;
    uint8_t *spare;             /* a list, linked through the slices' first bytes */
    uint8_t *fresh, *fresh_end; /* never yet used */
    size_t made;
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
    cache->slice_count = SWL_MIN(cache->elements * cache->element_bytes / SLICE_BYTES + 1, shape[0]);
    cache->slice_rows = (shape[0] - 1) / cache->slice_count + 1;
    cache->slice_count = (shape[0] - 1) / cache->slice_rows + 1;
    cache->slice_elements = cache->slice_rows * shape[1] * shape[2];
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
        free(cache->chunks[i].slices);
    swl_arena_free(&cache->arena);
    cache->source.close(cache->source.context);
    pthread_cond_destroy(&cache->loaded);
    pthread_mutex_destroy(&cache->lock);
    free(cache->chunks);
    free(cache);
    return true;
}

/* Under the lock, like the next. The first row of chunks comes at once, which earns it huge pages. What the rows
 * overlap by comes in small pieces, since a huge page that is touched counts whole. */
static uint8_t *take_slice(swl_chunk_cache *cache) {
    enum { MOST_FRESH_BYTES = 1 << 25 };
    const size_t bytes = (cache->slice_elements * cache->element_bytes + 63) / 64 * 64;
    uint8_t *slice = cache->spare;
    if (slice) {
        memcpy(&cache->spare, slice, sizeof cache->spare);
        return slice;
    }
    if (cache->fresh == cache->fresh_end) {
        const size_t in_a_row = cache->slice_count * cache->chunks_across,
                     count = SWL_MIN(cache->made < in_a_row ? in_a_row - cache->made : 1, MOST_FRESH_BYTES / bytes + 1);
        if (!(slice = swl_arena_alloc(&cache->arena, count, bytes)))
            return NULL;
        cache->made += count;
        cache->fresh = slice;
        cache->fresh_end = slice + count * bytes;
    }
    return (cache->fresh += bytes) - bytes;
}

static void give_back(swl_chunk_cache *cache, uint8_t **slice) {
    if (!*slice)
        return;
    memcpy(*slice, &cache->spare, sizeof cache->spare);
    cache->spare = *slice;
    *slice = NULL;
}

static void cut_up(const swl_chunk_cache *cache, const uint8_t *whole, uint8_t *const *slices) {
    const size_t planes = cache->source.is_shuffled ? cache->element_bytes : 1, unit = cache->element_bytes / planes;
    for (size_t slice = 0, first = 0; slice < cache->slice_count; slice++, first += cache->slice_elements)
        for (size_t plane = 0; plane < planes; plane++)
            memcpy(slices[slice] + plane * cache->slice_elements, whole + plane * cache->elements + first * unit,
                   SWL_MIN(cache->slice_elements, cache->elements - first) * unit);
}

static swl_status load(const swl_chunk_cache *cache, const swl_raster *raster, size_t index, uint8_t *const *slices,
                       swl_error *error) {
    const size_t place = index / cache->chunks_deep, *shape = cache->source.shape;
    const size_t origin[3] = {place / cache->chunks_across * shape[0], place % cache->chunks_across * shape[1],
                              index % cache->chunks_deep * shape[2]};
    if (cache->slice_count == 1)
        return cache->source.load(cache->source.context, raster, origin, slices[0], error);
    uint8_t *whole = malloc(cache->elements * cache->element_bytes);
    if (!whole)
        return SWL_NO_MEMORY(error);
    const swl_status status = cache->source.load(cache->source.context, raster, origin, whole, error);
    if (status == SWL_OK)
        cut_up(cache, whole, slices);
    free(whole);
    return status;
}

/* Called under the lock, which it leaves while it inflates. */
static swl_status load_unlocked(swl_chunk_cache *cache, const swl_raster *raster, size_t index, swl_error *error) {
    uint8_t **slices = calloc(cache->slice_count, sizeof *slices);
    size_t taken = 0;
    while (slices && taken < cache->slice_count && (slices[taken] = take_slice(cache)))
        taken++;
    cache->chunks[index].loading = true;
    pthread_mutex_unlock(&cache->lock);
    const swl_status status =
        slices && taken == cache->slice_count ? load(cache, raster, index, slices, error) : SWL_NO_MEMORY(error);
    pthread_mutex_lock(&cache->lock);
    cache->chunks[index] = (chunk){status == SWL_OK ? slices : NULL, false};
    pthread_cond_broadcast(&cache->loaded);
    if (status == SWL_OK)
        return SWL_OK;
    while (taken > 0)
        give_back(cache, &slices[--taken]);
    free(slices);
    return status;
}

/* Leaves *ready false if another thread is loading the chunk and we are not to wait. */
static swl_status obtain(swl_chunk_cache *cache, const swl_raster *raster, size_t index, bool wait, bool *ready,
                         swl_error *error) {
    const chunk *c = &cache->chunks[index];
    pthread_mutex_lock(&cache->lock);
    while (c->loading && wait)
        pthread_cond_wait(&cache->loaded, &cache->lock);
    const swl_status status = c->slices || c->loading ? SWL_OK : load_unlocked(cache, raster, index, error);
    *ready &= c->slices != NULL;
    pthread_mutex_unlock(&cache->lock);
    return status;
}

static int overlap(int first, int count, int other_first, int other_count) {
    return SWL_MIN(first + count, other_first + other_count) - SWL_MAX(first, other_first);
}

static size_t index_of(const swl_chunk_cache *cache, size_t place, size_t component) {
    return place * cache->chunks_deep + component / cache->source.shape[2];
}

static void copy(const swl_chunk_cache *cache, size_t place, const swl_chunk_request *request) {
    const chunk *c = &cache->chunks[index_of(cache, place, request->component)];
    const swl_region region = request->region;
    const int height = (int)cache->source.shape[0], width = (int)cache->source.shape[1];
    const int top = (int)(place / cache->chunks_across) * height, left = (int)(place % cache->chunks_across) * width;
    const int first_row = SWL_MAX(top, region.row), rows = overlap(top, height, region.row, region.rows);
    const int first_column = SWL_MAX(left, region.column);
    const size_t columns = (size_t)overlap(left, width, region.column, region.columns);
    const size_t components = cache->source.shape[2], element_bytes = cache->element_bytes;
    uint8_t *samples = request->samples;
    for (int row = first_row; row < first_row + rows; row++) {
        const uint8_t *slice = c->slices[(size_t)(row - top) / cache->slice_rows];
        const size_t from = (size_t)(row - top) % cache->slice_rows * (size_t)width + (size_t)(first_column - left);
        const size_t to = (size_t)(row - region.row) * (size_t)region.columns + (size_t)(first_column - region.column);
        if (request->plane_bytes)
            for (size_t byte = 0; byte < element_bytes; byte++)
                memcpy(samples + byte * request->plane_bytes + to, slice + byte * cache->slice_elements + from,
                       columns);
        else if (cache->source.is_shuffled)
            swl_unshuffle(slice + from * components + request->component % components, cache->slice_elements,
                          components, element_bytes, columns, samples + to * element_bytes);
        else
            memcpy(samples + to * element_bytes, slice + from * element_bytes, columns * element_bytes);
    }
}

bool swl_chunk_cache_has_planes(const swl_chunk_cache *cache) {
    return cache && cache->source.is_shuffled && cache->source.shape[2] == 1;
}

void swl_chunk_cache_release(swl_chunk_cache *cache, int row) {
    const size_t in_a_row = cache->chunks_across * cache->chunks_deep, height = cache->source.shape[0];
    pthread_mutex_lock(&cache->lock);
    while (cache->released_rows * in_a_row < cache->chunk_count &&
           cache->released_rows * height + SWL_MIN((cache->released_slices + 1) * cache->slice_rows, height) <=
               (size_t)SWL_MAX(row, 0)) {
        const size_t slice = cache->released_slices++;
        chunk *first = cache->chunks + cache->released_rows * in_a_row;
        for (chunk *c = first; c < first + in_a_row; c++)
            if (c->slices)
                give_back(cache, &c->slices[slice]);
        if (cache->released_slices < cache->slice_count)
            continue;
        for (chunk *c = first; c < first + in_a_row; c++) {
            free(c->slices);
            c->slices = NULL;
        }
        cache->released_rows++;
        cache->released_slices = 0;
    }
    if (cache->released_rows * in_a_row == cache->chunk_count) {
        swl_arena_free(&cache->arena);
        cache->spare = cache->fresh = cache->fresh_end = NULL;
    }
    pthread_mutex_unlock(&cache->lock);
}

swl_status swl_chunk_cache_read(swl_chunk_cache *cache, const swl_raster *raster, const swl_chunk_request *request,
                                bool *done, swl_error *error) {
    const swl_region region = request->region;
    const size_t height = cache->source.shape[0], width = cache->source.shape[1];
    const size_t top = (size_t)region.row / height, bottom = (size_t)(region.row + region.rows - 1) / height;
    const size_t left = (size_t)region.column / width, right = (size_t)(region.column + region.columns - 1) / width;
    bool ready = true;
    for (size_t down = top; down <= bottom; down++)
        for (size_t across = left; across <= right; across++)
            SWL_TRY(obtain(cache, raster, index_of(cache, down * cache->chunks_across + across, request->component),
                           !done, &ready, error));
    for (size_t down = top; down <= bottom && ready; down++)
        for (size_t across = left; across <= right; across++)
            copy(cache, down * cache->chunks_across + across, request);
    if (done)
        *done = ready;
    return SWL_OK;
}
