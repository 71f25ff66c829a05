/* Reads a deflated HDF5 variable chunk by chunk. Each chunk is inflated once, by whichever thread needs it first and
 * outside the netCDF lock, and is kept until it is released. */
#pragma once
#include "raster.h"

#include <hdf5.h>

typedef struct swl_chunk_cache swl_chunk_cache;

/* NULL if the variable is stored in any other way than shuffled and deflated little-endian chunks; the caller then
 * reads through netCDF. `components` is the length of a third dimension, or 1. Call these three under the netCDF lock.
 */
swl_chunk_cache *swl_chunk_cache_open(hid_t file, const swl_raster *raster, size_t components);
/* For the raster of another component, which closes it too. */
swl_chunk_cache *swl_chunk_cache_share(swl_chunk_cache *cache);
/* Returns whether that was its last user. */
bool swl_chunk_cache_close(swl_chunk_cache *cache);

/* As swl_raster's `read` and `release`. */
swl_status swl_chunk_cache_read(swl_chunk_cache *cache, const swl_raster *raster, size_t component, swl_region region,
                                void *samples, bool *done, swl_error *error);
void swl_chunk_cache_release(swl_chunk_cache *cache, int row);
