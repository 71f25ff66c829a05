/* The chunks of a deflated HDF5 variable, which are read and inflated outside the netCDF lock. */
#pragma once
#include "chunk_cache.h"
#include "extent.h"

#include <hdf5.h>

/* NULL if the variable is stored in any other way than shuffled and deflated little-endian chunks; the caller then
 * reads through netCDF. `mapping` is the file's, and may be empty. Open and close the cache under the netCDF lock. */
swl_chunk_cache *swl_hdf5_chunks_open(hid_t file, const swl_mapping *mapping, const swl_raster *raster,
                                      size_t components);
