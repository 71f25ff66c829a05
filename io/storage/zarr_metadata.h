/* The JSON that describes a group or an array in Zarr, versions 2 and 3. */
#pragma once
#include "raster.h"
#include "stored.h"

#include <jansson.h>

bool swl_zarr_is_node(const swl_archive *archive, const char *folder);
/* The caller releases *attributes, which is NULL if there are none. */
swl_status swl_zarr_attributes(swl_archive *archive, const char *folder, json_t **attributes, swl_error *error);

typedef struct swl_zarr_array {
    size_t shape[3], chunk[3]; /* components, rows, columns; a vector is one column */
    int rank;
    swl_sample_type type;
    bool is_compressed, has_key_prefix;
    char separator;
    double absent;              /* what a chunk that is not stored holds */
    double scale, offset, fill; /* as in swl_raster */
    char units[64];
} swl_zarr_array;

/* Refuses, by name, any layout or codec but C order, little-endian and Blosc or none. */
swl_status swl_zarr_describe(swl_archive *archive, const char *folder, swl_zarr_array *array, swl_error *error);
