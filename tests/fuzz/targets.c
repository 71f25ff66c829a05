#include "targets.h"

#include "areas.h"
#include "chunk_codec.h"
#include "grid_codec.h"
#include "net.h"
#include "open_swath.h"
#include "options.h"
#include "pixel_csv.h"
#include "pixel_source.h"
#include "stations.h"
#include "zarr_raster.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static swl_path save(const char *folder, const char *name, const uint8_t *bytes, size_t size) {
    const swl_path path = swl_path_format("%s/%s", folder, name);
    FILE *stream = fopen(path.text, "we");
    if (!stream || fwrite(bytes, 1, size, stream) != size || fclose(stream) != 0)
        abort();
    return path;
}

/* Reads the end of the last row, and closes the source. */
static bool read_some(swl_arena *arena, swl_source *source) {
    const int columns = SWL_MIN(source->columns, 64);
    const swl_region strip = {source->columns - columns, source->rows - 1, columns, 1};
    bool accepted = source->prepare(source, source->bands, strip, NULL) == SWL_OK;
    const swl_tile_shape shape = {.columns = columns,
                                  .rows = 1,
                                  .tie_columns = source->tie_columns,
                                  .bands = source->bands,
                                  .float_radiance = source->float_radiance,
                                  .has_albedo = true};
    if (accepted) {
        const swl_tile tile = swl_tile_over(&shape, SWL_NEW(arena, char, swl_tile_bytes(&shape)));
        const swl_positions positions = {SWL_NEW(arena, int32_t, 64), SWL_NEW(arena, int32_t, 64)};
        accepted = source->read(source, strip, &shape, &tile, source->is_table ? NULL : &positions, NULL) == SWL_OK;
    }
    source->close(source);
    return accepted;
}

static bool try_swath(swl_arena *arena, const char *path) {
    swl_source *source;
    return swl_swath_open(path, NULL, &source, NULL) == SWL_OK && read_some(arena, source);
}

/* The .dim, a zero byte, and the header of all its images. Each image holds the same bytes again. */
static bool try_dimap(swl_arena *arena, const char *folder, const uint8_t *bytes, size_t size) {
    static const char *const images[] = {"radiance_1",
                                         "l1_flags",
                                         "detector_index",
                                         "tie_point_grids/latitude",
                                         "tie_point_grids/longitude",
                                         "tie_point_grids/dem_alt",
                                         "tie_point_grids/sun_zenith",
                                         "tie_point_grids/sun_azimuth",
                                         "tie_point_grids/view_zenith",
                                         "tie_point_grids/view_azimuth"};
    const size_t length = strnlen((const char *)bytes, size), start = SWL_MIN(length + 1, size);
    const swl_path data = swl_path_format("%s/a.data", folder),
                   header = save(folder, "header", bytes + start, size - start),
                   image = save(folder, "image", bytes, size);
    const bool is_new =
        mkdir(data.text, 0700) == 0 && mkdir(swl_path_format("%s/tie_point_grids", data.text).text, 0700) == 0;
    for (size_t i = 0; i < SWL_COUNT(images) && is_new; i++)
        if (link(header.text, swl_path_format("%s/%s.hdr", data.text, images[i]).text) != 0 ||
            link(image.text, swl_path_format("%s/%s.img", data.text, images[i]).text) != 0)
            abort();
    return try_swath(arena, save(folder, "a.dim", bytes, length).text);
}

/* The store's attributes, an array's metadata and its first chunk, with a zero byte after each of the first two. */
static bool try_zarr(swl_arena *arena, const char *folder, const uint8_t *bytes, size_t size) {
    const size_t root = strnlen((const char *)bytes, size), start = SWL_MIN(root + 1, size),
                 length = strnlen((const char *)bytes + start, size - start), rest = SWL_MIN(start + length + 1, size);
    const bool is_version_3 = memmem(bytes + start, length, "codecs", 6) != NULL;
    const swl_path store = swl_path_format("%s/%s", folder, is_version_3 ? "v3.zarr" : "v2.zarr"),
                   array = swl_path_format("%s/array", store.text);
    mkdir(store.text, 0700);
    mkdir(array.text, 0700);
    save(store.text, ".zgroup", bytes, 0);
    save(store.text, ".zattrs", bytes, root);
    save(array.text, is_version_3 ? "zarr.json" : ".zarray", bytes + start, length);
    save(array.text, is_version_3 ? "c.0.0" : "0.0.0", bytes + rest, size - rest);
    try_swath(arena, store.text);
    atomic_bool has_gaps = false;
    swl_raster *raster = NULL;
    double *values;
    const bool accepted =
        swl_zarr_raster(NULL, array.text, 0, &has_gaps, &raster, NULL) == SWL_OK &&
        swl_raster_values(arena, raster, (swl_region){0, 0, SWL_MIN(raster->columns, 3), 1}, &values, NULL) == SWL_OK;
    swl_raster_close(raster);
    return accepted && !has_gaps;
}

static bool try_settings(const char *path) {
    swl_options *options = swl_options_create();
    const bool accepted = swl_options_read(options, path, NULL) == SWL_OK;
    swl_options_destroy(options);
    return accepted;
}

static bool try_table(swl_arena *arena, const char *path) {
    swl_csv text;
    swl_table *pixels;
    swl_source *source;
    const bool accepted = swl_pixel_csv_read(path, &text, &pixels, NULL) == SWL_OK &&
                          swl_pixel_source_open(pixels, swl_sensor_named("olci-a"), &source, NULL) == SWL_OK &&
                          read_some(arena, source);
    FILE *nowhere = fopen("/dev/null", "we");
    if (accepted)
        swl_pixel_csv_write_header(&text, pixels, nowhere);
    for (size_t row = 0; accepted && row < text.rows; row++)
        swl_pixel_csv_write_row(&text, pixels, row, nowhere);
    fclose(nowhere);
    swl_table_destroy(pixels);
    return accepted;
}

static bool try_stations(const char *path) {
    swl_stations stations;
    const bool accepted = swl_stations_read(path, &stations, NULL) == SWL_OK;
    swl_table_destroy(stations.records);
    return accepted;
}

static bool try_polygons(const char *path) {
    swl_areas *areas;
    bool inside[2];
    if (swl_areas_read(path, &(swl_notes){""}, &areas, NULL) != SWL_OK)
        return false;
    swl_areas_contain(areas, SWL_ANY_AREA, (swl_point[]){swl_area_centre(areas, 0), {0, 0}}, 2, inside);
    swl_areas_destroy(areas);
    return true;
}

static void must_come_back(swl_arena *arena, const uint8_t *elements, size_t element_bytes, size_t count, int level) {
    const size_t padded = count + 3;
    swl_deflater deflater = swl_deflater_create(arena, padded * element_bytes, level);
    uint8_t *shuffled = SWL_NEW(arena, uint8_t, padded * element_bytes),
            *back = SWL_NEW(arena, uint8_t, count * element_bytes);
    if (!swl_inflate(deflater.stream, swl_deflate(&deflater, elements, element_bytes, count, padded, count % 2),
                     shuffled, padded * element_bytes))
        abort();
    swl_unshuffle(shuffled, padded, 1, element_bytes, count, back);
    if (memcmp(back, elements, count * element_bytes) != 0)
        abort();
}

/* Four bytes give a shape. The rest is tried as a table's plane and as a chunk, and then goes through the codec. */
static bool try_chunk(swl_arena *arena, const uint8_t *bytes, size_t size) {
    if (size < 4)
        return false;
    swl_grid grid = {
        "fuzzed", {bytes[0] % 8 + 1, bytes[1] % 8 + 1, 1}, bytes[2] % 4 + 1, {(float)(bytes[3] % 2)}, NULL};
    const size_t element_bytes = 1U << bytes[2] % 4, floats = swl_grid_texels(&grid) * SWL_TEXEL_COMPONENTS;
    grid.texels = SWL_NEW(arena, float, floats);
    const bool accepted = swl_plane_decode(&grid, 0, bytes + 4, size - 4);
    must_come_back(arena, bytes + 4, element_bytes, (size - 4) / element_bytes, bytes[3] % 9 + 1);
    return swl_inflate(bytes + 4, size - 4, grid.texels, floats * sizeof(float)) || accepted;
}

bool fuzz_one(const char *target, const char *folder, const uint8_t *bytes, size_t size) {
    swl_arena arena = {0};
    swl_net net;
    bool accepted;
    if (strcmp(target, "chunk") == 0)
        accepted = try_chunk(&arena, bytes, size);
    else if (strcmp(target, "dimap") == 0)
        accepted = try_dimap(&arena, folder, bytes, size);
    else if (strcmp(target, "zarr") == 0)
        accepted = try_zarr(&arena, folder, bytes, size);
    else if (strcmp(target, "settings") == 0)
        accepted = try_settings(save(folder, "input", bytes, size).text);
    else if (strcmp(target, "n1") == 0 || strcmp(target, "archive") == 0)
        accepted = try_swath(&arena, save(folder, "input", bytes, size).text);
    else if (strcmp(target, "polygon") == 0)
        accepted = try_polygons(save(folder, "input", bytes, size).text);
    else if (strcmp(target, "table") == 0)
        accepted = try_table(&arena, save(folder, "input", bytes, size).text);
    else if (strcmp(target, "aeronet") == 0 || strcmp(target, "seabass") == 0)
        accepted = try_stations(save(folder, "input", bytes, size).text);
    else
        accepted = swl_net_read(&arena, save(folder, "input", bytes, size).text, &net, NULL) == SWL_OK;
    swl_arena_free(&arena);
    return accepted;
}
