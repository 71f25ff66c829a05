/* Reads a deflated HDF5 variable chunk by chunk. Each chunk is inflated once, by whichever thread needs it first and
 * outside the netCDF lock, and is dropped when a streamed read has passed it. */
#pragma once
#include "raster.h"

#include <hdf5.h>

typedef struct swl_chunk_cache swl_chunk_cache;

/* NULL if the variable is stored in any other way than shuffled and deflated little-endian chunks; the caller then
 * reads through netCDF. `component` picks from a third dimension. Call both of these under the netCDF lock. */
swl_chunk_cache *swl_chunk_cache_open(hid_t file, const swl_raster *raster, size_t component);
void swl_chunk_cache_close(swl_chunk_cache *cache);

/* As swl_raster's `read`. */
swl_status swl_chunk_cache_read(swl_chunk_cache *cache, swl_region region, void *samples, bool *done, swl_error *error);
