#include "zarr_raster.h"

#include "chunk_cache.h"
#include "zarr_metadata.h"

#include <blosc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* EOPF's largest have 8 MiB, and a whole granule's band in doubles 152. */
#define MOST_CHUNK_BYTES ((size_t)256 << 20)

typedef struct zarr_raster {
    swl_raster base;
    swl_archive *archive;
    swl_path folder, name;
    swl_zarr_array array;
    size_t component;
    atomic_bool *has_gaps;
    swl_chunk_cache *cache;
} zarr_raster;

static swl_path chunk_path(const zarr_raster *z, const size_t origin[3]) {
    const swl_zarr_array *array = &z->array;
    const size_t index[3] = {z->component / array->chunk[0], origin[0] / array->chunk[1], origin[1] / array->chunk[2]};
    swl_path key = swl_path_format("%s", array->has_key_prefix ? "c" : "");
    const int first = array->rank < 3;
    for (int axis = first; axis < first + array->rank && axis < 3; axis++)
        key = swl_path_format("%s%.*s%zu", key.text, *key.text != '\0', &array->separator, index[axis]);
    return swl_path_format("%s/%s", z->folder.text, key.text);
}

/* A count that is absent is no data, whatever number the store gives it. */
static void fill_plane(const zarr_raster *z, uint8_t *plane, size_t elements) {
    const size_t size = swl_sample_bytes(z->array.type);
    const double value = isnan(z->array.fill) ? z->array.absent : z->array.fill;
    const float single = fabs(value) < 3e38 ? (float)value : NAN;
    const int64_t whole = fabs(value) < 0x1p32 ? (int64_t)value : 0;
    const void *sample = z->array.type == SWL_REAL64   ? (const void *)&value
                         : z->array.type == SWL_REAL32 ? (const void *)&single
                                                       : &whole;
    for (size_t i = 0; i < elements; i++)
        memcpy(plane + i * size, sample, size);
}

static swl_status read_chunk(swl_arena *arena, const zarr_raster *z, const char *path, uint8_t *plane,
                             size_t plane_bytes, swl_error *error) {
    const size_t planes = z->array.chunk[0], bytes = planes * plane_bytes;
    char *stored;
    size_t stored_bytes, stated_bytes = 0;
    SWL_TRY(swl_stored_read(z->archive, arena, path, bytes + (1 << 20), &stored, &stored_bytes, error));
    void *whole = !z->array.is_compressed ? (void *)stored : planes > 1 ? swl_arena_alloc(arena, bytes, 1) : plane;
    if (!whole)
        return SWL_NO_MEMORY(error);
    if (z->array.is_compressed
            ? blosc_cbuffer_validate(stored, stored_bytes, &stated_bytes) != 0 || stated_bytes != bytes ||
                  blosc_decompress_ctx(stored, whole, bytes, 1) != (int)bytes
            : stored_bytes != bytes)
        return SWL_BAD_INPUT(error, "%s: the chunk is cut short or damaged", path);
    if (whole != plane)
        memcpy(plane, (char *)whole + z->component % planes * plane_bytes, plane_bytes);
    return SWL_OK;
}

static swl_status load(void *context, const swl_raster *raster, const size_t origin[3], uint8_t *plane,
                       swl_error *error) {
    const zarr_raster *z = context;
    const size_t elements = z->array.chunk[1] * z->array.chunk[2];
    const swl_path path = chunk_path(z, origin);
    if (!swl_stored_exists(z->archive, path.text)) {
        *z->has_gaps = true;
        fill_plane(z, plane, elements);
        return SWL_OK;
    }
    swl_arena arena = {0};
    const swl_status status = read_chunk(&arena, z, path.text, plane, elements * swl_sample_bytes(raster->type), error);
    swl_arena_free(&arena);
    return status;
}

static swl_status read_raster(swl_raster *base, swl_region region, void *samples, bool *done, swl_error *error) {
    return swl_chunk_cache_read(((zarr_raster *)base)->cache, base, &(swl_chunk_request){0, region, samples, 0}, done,
                                error);
}

static void release_rows(swl_raster *base, int row) {
    swl_chunk_cache_release(((zarr_raster *)base)->cache, row);
}

/* The cache frees the raster, as its source. */
static void close_raster(swl_raster *base) {
    swl_chunk_cache_close(((zarr_raster *)base)->cache);
}

swl_status swl_zarr_raster(swl_archive *archive, const char *folder, int component, atomic_bool *has_gaps,
                           swl_raster **opened, swl_error *error) {
    swl_zarr_array array;
    SWL_TRY(swl_zarr_describe(archive, folder, &array, error));
    if (component < 0 || (size_t)component >= array.shape[0])
        return SWL_BAD_INPUT(error, "%s: has no component %d", folder, component + 1);
    if (array.chunk[1] * array.chunk[2] > MOST_CHUNK_BYTES / swl_sample_bytes(array.type) / array.chunk[0])
        return SWL_BAD_INPUT(error, "%s: its chunks are larger than the limit of %zu MiB", folder,
                             MOST_CHUNK_BYTES >> 20);
    zarr_raster *z = malloc(sizeof *z);
    if (!z)
        return SWL_NO_MEMORY(error);
    *z = (zarr_raster){{.path = z->folder.text,
                        .name = z->name.text,
                        .columns = (int)array.shape[2],
                        .rows = (int)array.shape[1],
                        .type = array.type,
                        .scale = array.scale,
                        .offset = array.offset,
                        .fill = array.fill,
                        .read = read_raster,
                        .release = release_rows,
                        .close = close_raster},
                       archive,
                       swl_path_format("%s", folder),
                       swl_path_name(folder),
                       array,
                       (size_t)component,
                       has_gaps,
                       NULL};
    memcpy(z->base.units, array.units, sizeof array.units);
    swl_chunk_cache *cache = swl_chunk_cache_open(
        (swl_chunk_source){{array.chunk[1], array.chunk[2], 1}, false, load, free, z}, &z->base, 1);
    if (!cache)
        return SWL_BAD_INPUT(error, "%s: has more than the limit of %zu chunks", folder, SWL_MOST_CHUNKS);
    z->cache = cache;
    *opened = &z->base;
    return SWL_OK;
}
