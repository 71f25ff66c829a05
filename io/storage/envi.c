#include "envi.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct envi_raster {
    swl_raster base;
    swl_path path;
    swl_extent image;
    long header_bytes;
    bool swapped;
} envi_raster;

static long header_value(const char *header, const char *key, long fallback) {
    for (const char *line = header; *line; line += strcspn(line, "\r\n")) {
        line += strspn(line, " \t\r\n");
        if (strncmp(line, key, strlen(key)) != 0)
            continue;
        const char *rest = line + strlen(key) + strspn(line + strlen(key), " \t");
        if (*rest == '=')
            return strtol(rest + 1, NULL, 10);
    }
    return fallback;
}

static swl_status parse_header(const char *path, const char *header, envi_raster *raster, swl_error *error) {
    static const long codes[] = {[SWL_UINT8] = 1,   [SWL_INT8] = -2, [SWL_UINT16] = 12, [SWL_INT16] = 2,
                                 [SWL_UINT32] = 13, [SWL_INT32] = 3, [SWL_REAL32] = 4,  [SWL_REAL64] = 5};
    const long columns = header_value(header, "samples", 0), rows = header_value(header, "lines", 0),
               code = header_value(header, "data type", -1);
    raster->header_bytes = header_value(header, "header offset", 0);
    raster->swapped = (header_value(header, "byte order", 1) == 1) != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    if (columns < 1 || columns > SWL_MAX_COLUMNS || rows < 1 || rows > SWL_MAX_ROWS || raster->header_bytes < 0)
        return SWL_BAD_INPUT(error, "%s: no image size from 1 x 1 to %d x %d", path, SWL_MAX_COLUMNS, SWL_MAX_ROWS);
    raster->base.columns = (int)columns;
    raster->base.rows = (int)rows;
    for (raster->base.type = 0; raster->base.type < SWL_COUNT(codes); raster->base.type++)
        if (codes[raster->base.type] == code)
            return SWL_OK;
    return SWL_BAD_INPUT(error, "%s: unknown data type %ld", path, code);
}

static void swap_bytes(void *samples, size_t size, size_t count) {
    uint16_t *shorts = samples;
    uint32_t *words = samples;
    uint64_t *longs = samples;
    for (size_t i = 0; size == 2 && i < count; i++)
        shorts[i] = __builtin_bswap16(shorts[i]);
    for (size_t i = 0; size == 4 && i < count; i++)
        words[i] = __builtin_bswap32(words[i]);
    for (size_t i = 0; size == 8 && i < count; i++)
        longs[i] = __builtin_bswap64(longs[i]);
}

static swl_status read_raster(swl_raster *base, swl_region region, void *samples, bool *done, swl_error *error) {
    const envi_raster *raster = (envi_raster *)base;
    const size_t size = swl_sample_bytes(base->type), row_bytes = size * (size_t)region.columns;
    for (int row = 0; row < region.rows; row++) {
        const off_t from =
            raster->header_bytes + ((off_t)(region.row + row) * base->columns + region.column) * (off_t)size;
        if (!swl_extent_read(&raster->image, (size_t)from, row_bytes, (char *)samples + (size_t)row * row_bytes))
            return SWL_BAD_INPUT(error, "%s: cannot read row %d", base->path, region.row + row);
    }
    if (raster->swapped)
        swap_bytes(samples, size, swl_region_pixels(region));
    if (done)
        *done = true;
    return SWL_OK;
}

static void close_raster(swl_raster *base) {
    swl_extent_close(&((envi_raster *)base)->image);
    free(base);
}

static swl_status open_files(swl_archive *archive, swl_arena *arena, const char *stem, envi_raster *raster,
                             swl_error *error) {
    const swl_path header_path = swl_path_format("%s.hdr", stem);
    char *header;
    size_t size;
    SWL_TRY(swl_stored_read(archive, arena, header_path.text, (size_t)1 << 20, &header, &size, error));
    SWL_TRY(parse_header(header_path.text, header, raster, error));
    SWL_TRY(swl_stored_open(archive, raster->path.text, &raster->image, error));
    size = raster->image.size;
    const size_t needed = (size_t)raster->header_bytes + (size_t)raster->base.columns * (size_t)raster->base.rows *
                                                             swl_sample_bytes(raster->base.type);
    return size >= needed
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: the file is cut short: %zu of %zu bytes", raster->path.text, size, needed);
}

swl_status swl_envi_open(swl_archive *archive, const char *stem, const char *name, swl_raster **opened,
                         swl_error *error) {
    envi_raster *raster = malloc(sizeof *raster);
    if (!raster)
        return SWL_NO_MEMORY(error);
    *raster = (envi_raster){.base = {.path = raster->path.text,
                                     .name = name,
                                     .scale = 1,
                                     .fill = NAN,
                                     .read = read_raster,
                                     .close = close_raster},
                            .path = swl_path_format("%s.img", stem),
                            .image.descriptor = -1};
    swl_arena arena = {0};
    const swl_status status = open_files(archive, &arena, stem, raster, error);
    swl_arena_free(&arena);
    if (status == SWL_OK)
        *opened = &raster->base;
    else
        close_raster(&raster->base);
    return status;
}
