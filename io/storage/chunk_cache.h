/* Reads a chunked variable. Each chunk is unpacked once, by whichever thread needs it first, and is kept until it is
 * released. */
#pragma once
#include "raster.h"

#define SWL_MOST_CHUNK_BYTES ((size_t)1 << 30)
#define SWL_MOST_CHUNKS ((size_t)1 << 22)

typedef struct swl_chunk_cache swl_chunk_cache;

typedef struct swl_chunk_source {
    size_t shape[3];  /* of a chunk: rows, columns, components */
    bool is_shuffled; /* as by HDF5; it must be if a chunk has several components */
    /* Thread-safe. Fills a whole chunk. */
    swl_status (*load)(void *context, const swl_raster *raster, const size_t origin[3], uint8_t *bytes,
                       swl_error *error);
    void (*close)(void *context);
    void *context;
} swl_chunk_source;

/* Takes over the source. NULL beyond the limits above, or out of memory. `components` is the length of a third
 * dimension, or 1. */
swl_chunk_cache *swl_chunk_cache_open(swl_chunk_source source, const swl_raster *raster, size_t components);
/* For the raster of another component, which closes it too. */
swl_chunk_cache *swl_chunk_cache_share(swl_chunk_cache *cache);
/* Returns whether that was its last user. */
bool swl_chunk_cache_close(swl_chunk_cache *cache);

typedef struct swl_chunk_request {
    size_t component;
    swl_region region;
    void *samples;
    size_t plane_bytes; /* unless it is 0, the samples stay in byte planes, this far apart */
} swl_chunk_request;

/* Whether byte planes may be asked for. Accepts NULL. */
bool swl_chunk_cache_has_planes(const swl_chunk_cache *cache);
/* As swl_raster's `read` and `release`. */
swl_status swl_chunk_cache_read(swl_chunk_cache *cache, const swl_raster *raster, const swl_chunk_request *request,
                                bool *done, swl_error *error);
void swl_chunk_cache_release(swl_chunk_cache *cache, int row);
