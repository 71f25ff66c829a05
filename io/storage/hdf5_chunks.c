#include "hdf5_chunks.h"

#include "chunk_codec.h"
#include "netcdf_access.h"

#include <stdlib.h>
#include <string.h>

typedef struct variable {
    hid_t dataset;
    const swl_mapping *mapping;
    /* Where chunks can be read by their addresses, without HDF5: a descriptor that it lends, or else the mapping. */
    bool is_addressable;
    int descriptor;
    size_t element_bytes, elements;
    uint8_t fill[8];
} variable;

static bool has_filter(hid_t properties, unsigned position, H5Z_filter_t expected) {
    size_t no_values = 0;
    return H5Pget_filter2(properties, position, NULL, &no_values, NULL, 0, NULL, NULL) == expected;
}

static bool inspect(variable *v, hsize_t shape[3]) {
    const hid_t properties = H5Dget_create_plist(v->dataset), type = H5Dget_type(v->dataset);
    const bool direct = H5Pget_layout(properties) == H5D_CHUNKED && H5Pget_chunk(properties, 3, shape) >= 2 &&
                        H5Pget_nfilters(properties) == 2 && has_filter(properties, 0, H5Z_FILTER_SHUFFLE) &&
                        has_filter(properties, 1, H5Z_FILTER_DEFLATE) && H5Tget_size(type) == v->element_bytes &&
                        H5Tget_order(type) == H5Tget_order(H5T_NATIVE_INT) &&
                        H5Pget_fill_value(properties, type, v->fill) >= 0;
    H5Tclose(type);
    H5Pclose(properties);
    v->elements = (size_t)(shape[0] * shape[1] * shape[2]);
    return direct;
}

/* Versions of HDF5 differ on whether an address counts a user block. */
static void find_storage(hid_t file, variable *v) {
    const hid_t creation = H5Fget_create_plist(file), access = H5Fget_access_plist(file);
    hsize_t user_block = 1;
    void *handle = NULL;
    H5Pget_userblock(creation, &user_block);
    if (!v->mapping->bytes && H5Pget_driver(access) == H5FD_SEC2 && H5Fget_vfd_handle(file, access, &handle) >= 0)
        v->descriptor = *(const int *)handle;
    v->is_addressable = user_block == 0 && (handle || v->mapping->bytes);
    H5Pclose(access);
    H5Pclose(creation);
}

static bool read_stored(const variable *v, const hsize_t origin[3], haddr_t address, size_t count, uint8_t *stored) {
    if (!v->is_addressable) {
        uint32_t skipped;
        swl_netcdf_lock();
        const bool intact = H5Dread_chunk(v->dataset, H5P_DEFAULT, origin, &skipped, stored) >= 0;
        swl_netcdf_unlock();
        return intact;
    }
    if (!v->mapping->bytes)
        return swl_extent_read(&(swl_extent){v->descriptor, 0, PTRDIFF_MAX}, address, count, stored);
    if (address > v->mapping->size || count > v->mapping->size - address)
        return false;
    memcpy(stored, (const char *)v->mapping->bytes + address, count);
    return true;
}

/* HDF5 may store single chunks with a filter left out, and marks which in `skipped`. */
static bool decode(const variable *v, uint8_t *stored, size_t stored_bytes, uint32_t skipped, uint8_t *bytes) {
    const size_t size = v->elements * v->element_bytes;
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
            bytes[i % v->element_bytes * v->elements + i / v->element_bytes] = stored[i];
    }
    return true;
}

static swl_status load(void *context, const swl_raster *raster, const size_t first[3], uint8_t *bytes,
                       swl_error *error) {
    const variable *v = context;
    const hsize_t origin[3] = {first[0], first[1], first[2]};
    const size_t size = v->elements * v->element_bytes;
    hsize_t stored_bytes = 0;
    haddr_t address = 0;
    unsigned skipped = 0;
    swl_netcdf_lock();
    bool intact = H5Dget_chunk_info_by_coord(v->dataset, origin, &skipped, &address, &stored_bytes) >= 0 &&
                  stored_bytes <= 2 * size + 1024;
    swl_netcdf_unlock();
    uint8_t *stored = malloc(intact && !skipped ? (size_t)stored_bytes + 1 : 2 * size + 1024);
    if (!stored)
        return SWL_NO_MEMORY(error);
    if (intact && stored_bytes)
        intact = read_stored(v, origin, address, (size_t)stored_bytes, stored);
    swl_mapping_forget(v->mapping);
    if (intact && stored_bytes)
        intact = decode(v, stored, (size_t)stored_bytes, skipped, bytes);
    for (size_t byte = 0; !stored_bytes && byte < v->element_bytes; byte++)
        memset(bytes + byte * v->elements, v->fill[byte], v->elements);
    free(stored);
    return intact ? SWL_OK
                  : SWL_BAD_INPUT(error, "%s: %s is damaged near row %zu", raster->path, raster->name, first[0]);
}

static void close_variable(void *context) {
    if (((variable *)context)->dataset >= 0)
        H5Dclose(((variable *)context)->dataset);
    free(context);
}

swl_chunk_cache *swl_hdf5_chunks_open(hid_t file, const swl_mapping *mapping, const swl_raster *raster,
                                      size_t components) {
    variable *v = malloc(sizeof *v);
    hsize_t shape[3] = {1, 1, 1};
    if (!v)
        return NULL;
    *v =
        (variable){H5Dopen2(file, raster->name, H5P_DEFAULT), mapping, .element_bytes = swl_sample_bytes(raster->type)};
    find_storage(file, v);
    if (v->dataset >= 0 && inspect(v, shape))
        return swl_chunk_cache_open((swl_chunk_source){{shape[0], shape[1], shape[2]}, true, load, close_variable, v},
                                    raster, components);
    close_variable(v);
    return NULL;
}
