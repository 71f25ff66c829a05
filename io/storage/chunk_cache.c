#include "chunk_cache.h"

#include "chunk_codec.h"
#include "netcdf_access.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define MOST_CHUNK_BYTES ((size_t)1 << 30)
#define MOST_CHUNKS ((size_t)1 << 22)

typedef struct chunk {
    uint8_t *bytes; /* still shuffled; NULL until loaded */
    bool loading;
} chunk;

struct swl_chunk_cache {
    int users;
    hid_t dataset;
    hsize_t shape[3]; /* of a chunk: rows, columns, components */
    size_t element_bytes, elements, chunks_across, chunks_deep, chunk_count, released;
    uint8_t fill[8];
    pthread_mutex_t lock;
    pthread_cond_t loaded;
    chunk *chunks; /* [down][across][deep] */
};

static bool has_filter(hid_t properties, unsigned position, H5Z_filter_t expected) {
    size_t no_values = 0;
    return H5Pget_filter2(properties, position, NULL, &no_values, NULL, 0, NULL, NULL) == expected;
}

static bool inspect(swl_chunk_cache *cache, const swl_raster *raster, size_t components) {
    const hid_t properties = H5Dget_create_plist(cache->dataset), type = H5Dget_type(cache->dataset);
    const bool direct = H5Pget_layout(properties) == H5D_CHUNKED && H5Pget_chunk(properties, 3, cache->shape) >= 2 &&
                        H5Pget_nfilters(properties) == 2 && has_filter(properties, 0, H5Z_FILTER_SHUFFLE) &&
                        has_filter(properties, 1, H5Z_FILTER_DEFLATE) && H5Tget_size(type) == cache->element_bytes &&
                        H5Tget_order(type) == H5Tget_order(H5T_NATIVE_INT) &&
                        H5Pget_fill_value(properties, type, cache->fill) >= 0;
    H5Tclose(type);
    H5Pclose(properties);
    cache->elements = (size_t)(cache->shape[0] * cache->shape[1] * cache->shape[2]);
    if (!direct || cache->elements == 0 || cache->elements > MOST_CHUNK_BYTES / cache->element_bytes)
        return false;
    cache->chunks_across = ((size_t)raster->columns - 1) / (size_t)cache->shape[1] + 1;
    cache->chunks_deep = (SWL_MIN(components, MOST_CHUNKS) - 1) / (size_t)cache->shape[2] + 1;
    cache->chunk_count =
        cache->chunks_deep * cache->chunks_across * (((size_t)raster->rows - 1) / (size_t)cache->shape[0] + 1);
    return cache->chunk_count <= MOST_CHUNKS && (cache->chunks = calloc(cache->chunk_count, sizeof(chunk)));
}

swl_chunk_cache *swl_chunk_cache_open(hid_t file, const swl_raster *raster, size_t components) {
    swl_chunk_cache *cache = malloc(sizeof *cache);
    if (!cache)
        return NULL;
    *cache = (swl_chunk_cache){.users = 1,
                               .dataset = H5Dopen2(file, raster->name, H5P_DEFAULT),
                               .shape = {1, 1, 1},
                               .element_bytes = swl_sample_bytes(raster->type)};
    pthread_mutex_init(&cache->lock, NULL);
    pthread_cond_init(&cache->loaded, NULL);
    if (cache->dataset >= 0 && inspect(cache, raster, components))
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
    if (cache->dataset >= 0)
        H5Dclose(cache->dataset);
    pthread_cond_destroy(&cache->loaded);
    pthread_mutex_destroy(&cache->lock);
    free(cache->chunks);
    free(cache);
    return true;
}

/* HDF5 may store single chunks with a filter left out, and marks which in `skipped`. */
static bool decode(const swl_chunk_cache *cache, uint8_t *stored, size_t stored_bytes, uint32_t skipped,
                   uint8_t *bytes) {
    const size_t size = cache->elements * cache->element_bytes;
    if (skipped & 2U) {
        if (stored_bytes != size)
            return false;
        memcpy(bytes, stored, size);
    } else if (!swl_inflate(stored, stored_bytes, bytes, size)) {
        return false;
    }
    if (skipped & 1U) {
        memcpy(stored, bytes, size);
        for (size_t i = 0; i < size; i++)
            bytes[i % cache->element_bytes * cache->elements + i / cache->element_bytes] = stored[i];
    }
    return true;
}

static swl_status load(const swl_chunk_cache *cache, const swl_raster *raster, size_t index, uint8_t **bytes,
                       swl_error *error) {
    const size_t place = index / cache->chunks_deep;
    const hsize_t origin[3] = {place / cache->chunks_across * cache->shape[0],
                               place % cache->chunks_across * cache->shape[1],
                               index % cache->chunks_deep * cache->shape[2]};
    const size_t size = cache->elements * cache->element_bytes;
    hsize_t stored_bytes = 0;
    haddr_t address;
    unsigned skipped = 0;
    swl_netcdf_lock();
    bool intact = H5Dget_chunk_info_by_coord(cache->dataset, origin, &skipped, &address, &stored_bytes) >= 0 &&
                  stored_bytes <= 2 * size + 1024;
    uint8_t *stored = malloc(intact && !skipped ? (size_t)stored_bytes + 1 : 2 * size + 1024);
    if (intact && stored && stored_bytes)
        intact = H5Dread_chunk(cache->dataset, H5P_DEFAULT, origin, &skipped, stored) >= 0;
    swl_netcdf_unlock();
    *bytes = stored ? malloc(size) : NULL;
    if (*bytes && intact && stored_bytes)
        intact = decode(cache, stored, (size_t)stored_bytes, skipped, *bytes);
    for (size_t byte = 0; *bytes && !stored_bytes && byte < cache->element_bytes; byte++)
        memset(*bytes + byte * cache->elements, cache->fill[byte], cache->elements);
    free(stored);
    if (!*bytes)
        return SWL_NO_MEMORY(error);
    if (intact)
        return SWL_OK;
    free(*bytes);
    *bytes = NULL;
    return SWL_BAD_INPUT(error, "%s: %s is damaged near row %llu", raster->path, raster->name,
                         (unsigned long long)origin[0]);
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
    return place * cache->chunks_deep + component / (size_t)cache->shape[2];
}

static void copy(const swl_chunk_cache *cache, size_t place, size_t component, swl_region region, uint8_t *samples) {
    const chunk *c = &cache->chunks[index_of(cache, place, component)];
    const int height = (int)cache->shape[0], width = (int)cache->shape[1];
    const int top = (int)(place / cache->chunks_across) * height, left = (int)(place % cache->chunks_across) * width;
    const int first_row = SWL_MAX(top, region.row), rows = overlap(top, height, region.row, region.rows);
    const int first_column = SWL_MAX(left, region.column),
              columns = overlap(left, width, region.column, region.columns);
    const size_t components = (size_t)cache->shape[2];
    for (int row = first_row; row < first_row + rows; row++) {
        const size_t from = (size_t)(row - top) * (size_t)width + (size_t)(first_column - left);
        const size_t to = (size_t)(row - region.row) * (size_t)region.columns + (size_t)(first_column - region.column);
        swl_unshuffle(c->bytes + from * components + component % components, cache->elements, components,
                      cache->element_bytes, (size_t)columns, samples + to * cache->element_bytes);
    }
}

void swl_chunk_cache_release(swl_chunk_cache *cache, int row) {
    const size_t end = (size_t)SWL_MAX(row, 0) / (size_t)cache->shape[0] * cache->chunks_across * cache->chunks_deep;
    pthread_mutex_lock(&cache->lock);
    for (; cache->released < SWL_MIN(end, cache->chunk_count); cache->released++) {
        free(cache->chunks[cache->released].bytes);
        cache->chunks[cache->released].bytes = NULL;
    }
    pthread_mutex_unlock(&cache->lock);
}

swl_status swl_chunk_cache_read(swl_chunk_cache *cache, const swl_raster *raster, size_t component, swl_region region,
                                void *samples, bool *done, swl_error *error) {
    const size_t height = (size_t)cache->shape[0], width = (size_t)cache->shape[1];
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
