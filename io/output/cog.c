#include "cog.h"

#include "text.h"

#include <errno.h>
#include <geotiffio.h>
#include <libdeflate.h>
#include <stdlib.h>
#include <string.h>
#include <xtiffio.h>

enum { TILE = 512, TILE_BYTES = TILE * TILE * 4, TILES_PER_THREAD = 8, GDAL_METADATA = 42112, GDAL_NODATA = 42113 };

typedef struct packed_tile {
    uint8_t *plain, *stream;
    size_t bytes;
} packed_tile;

typedef struct writer {
    const swl_geotiff *map;
    const swl_workers *workers;
    TIFF *tiff;
    char complaint[256];
    swl_arena arena;
    packed_tile *batch;
    int level; /* each halves the one before */
    size_t first_tile, written, all_tiles;
} writer;

static int keep_complaint(TIFF *tiff, void *context, const char *module, const char *format, va_list arguments) {
    (void)tiff, (void)module;
    writer *w = context;
    if (w && !*w->complaint)
        vsnprintf(w->complaint, sizeof w->complaint, format, arguments);
    return 1;
}

static int at_level(int size, int level) {
    return ((size - 1) >> level) + 1;
}

static size_t tiles_along(int size, int level) {
    return (size_t)(at_level(size, level) - 1) / TILE + 1;
}

static size_t tiles_of(const swl_geotiff *map, int level) {
    return tiles_along(map->columns, level) * tiles_along(map->rows, level) * map->band_count;
}

static void write_escaped(FILE *out, const char *text) {
    /* Twice, since GDAL undoes it twice. */
    for (; *text; text++)
        if (strchr("<>&\"", *text))
            fprintf(out, "&amp;#%d;", *text);
        else
            fputc(*text, out);
}

static void write_item(FILE *out, swl_attribute attribute, long band, const char *role) {
    if (!attribute.text)
        return;
    fprintf(out, "<Item name=\"%s\"", attribute.name);
    if (band >= 0)
        fprintf(out, " sample=\"%ld\"", band);
    if (role)
        fprintf(out, " role=\"%s\"", role);
    fputc('>', out);
    write_escaped(out, attribute.text);
    fputs("</Item>\n", out);
}

static bool set_metadata(const writer *w) {
    swl_text xml;
    char *text;
    if (swl_text_begin(&xml, NULL) != SWL_OK)
        return false;
    fputs("<GDALMetadata>\n", xml.stream);
    for (size_t i = 0; i < w->map->attribute_count; i++)
        write_item(xml.stream, w->map->attributes[i], -1, NULL);
    for (long i = 0; i < (long)w->map->band_count; i++) {
        const swl_geotiff_band *band = &w->map->bands[i];
        write_item(xml.stream, (swl_attribute){"DESCRIPTION", band->name}, i, "description");
        write_item(xml.stream, (swl_attribute){"UNITTYPE", band->units}, i, "unittype");
        for (size_t k = 0; k < SWL_COUNT(band->attributes); k++)
            write_item(xml.stream, band->attributes[k], i, NULL);
    }
    fputs("</GDALMetadata>\n", xml.stream);
    if (swl_text_end(&xml, SWL_OK, &text, NULL) != SWL_OK)
        return false;
    const bool is_set = TIFFSetField(w->tiff, GDAL_METADATA, text);
    free(text);
    return is_set;
}

/* A system with no code goes in as ESRI's text, as GDAL writes and reads it. */
static bool set_place(writer *w) {
    const swl_geotiff *map = w->map;
    const char *citation = map->epsg ? "" : swl_arena_format(&w->arena, "ESRI PE String = %s", map->esri_wkt);
    GTIF *keys = citation ? GTIFNew(w->tiff) : NULL;
    if (!keys)
        return false;
    GTIFKeySet(keys, GTModelTypeGeoKey, TYPE_SHORT, 1,
               !map->epsg           ? KvUserDefined
               : map->is_geographic ? ModelTypeGeographic
                                    : ModelTypeProjected);
    GTIFKeySet(keys, GTRasterTypeGeoKey, TYPE_SHORT, 1, RasterPixelIsArea);
    if (map->epsg)
        GTIFKeySet(keys, map->is_geographic ? GeographicTypeGeoKey : ProjectedCSTypeGeoKey, TYPE_SHORT, 1, map->epsg);
    else
        GTIFKeySet(keys, PCSCitationGeoKey, TYPE_ASCII, 0, citation);
    const bool has_keys = GTIFWriteKeys(keys);
    GTIFFree(keys);
    return has_keys && TIFFSetField(w->tiff, TIFFTAG_GEOPIXELSCALE, 3, (double[]){map->step, map->step, 0}) &&
           TIFFSetField(w->tiff, TIFFTAG_GEOTIEPOINTS, 6, (double[]){0, 0, 0, map->west, map->north, 0});
}

/* For this file alone. XTIFFOpen would teach them to every TIFF of the process. */
static bool add_tags(TIFF *tiff) {
    static const TIFFFieldInfo tags[] = {
        {TIFFTAG_GEOPIXELSCALE, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, true, true, "GeoPixelScale"},
        {TIFFTAG_GEOTIEPOINTS, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, true, true, "GeoTiePoints"},
        {TIFFTAG_GEOKEYDIRECTORY, -1, -1, TIFF_SHORT, FIELD_CUSTOM, true, true, "GeoKeyDirectory"},
        {TIFFTAG_GEODOUBLEPARAMS, -1, -1, TIFF_DOUBLE, FIELD_CUSTOM, true, true, "GeoDoubleParams"},
        {TIFFTAG_GEOASCIIPARAMS, -1, -1, TIFF_ASCII, FIELD_CUSTOM, true, false, "GeoASCIIParams"},
        {GDAL_METADATA, -1, -1, TIFF_ASCII, FIELD_CUSTOM, true, false, "GDALMetadata"},
        {GDAL_NODATA, -1, -1, TIFF_ASCII, FIELD_CUSTOM, true, false, "GDALNoDataValue"}};
    return TIFFMergeFieldInfo(tiff, tags, SWL_COUNT(tags)) == 0;
}

static bool write_directory(writer *w, int level) {
    const swl_geotiff *map = w->map;
    const int fields[][2] = {{TIFFTAG_SUBFILETYPE, level ? FILETYPE_REDUCEDIMAGE : 0},
                             {TIFFTAG_IMAGEWIDTH, at_level(map->columns, level)},
                             {TIFFTAG_IMAGELENGTH, at_level(map->rows, level)},
                             {TIFFTAG_TILEWIDTH, TILE},
                             {TIFFTAG_TILELENGTH, TILE},
                             {TIFFTAG_SAMPLESPERPIXEL, (int)map->band_count},
                             {TIFFTAG_BITSPERSAMPLE, 32},
                             {TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP},
                             {TIFFTAG_PLANARCONFIG, PLANARCONFIG_SEPARATE},
                             {TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK},
                             {TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE}};
    const uint16_t *unspecified = SWL_NEW(&w->arena, uint16_t, map->band_count);
    bool ok = unspecified && add_tags(w->tiff);
    for (size_t i = 0; i < SWL_COUNT(fields) && ok; i++)
        ok = TIFFSetField(w->tiff, (uint32_t)fields[i][0], fields[i][1]);
    return ok &&
           (map->band_count == 1 ||
            TIFFSetField(w->tiff, TIFFTAG_EXTRASAMPLES, (int)map->band_count - 1, unspecified)) &&
           TIFFSetField(w->tiff, GDAL_NODATA, "nan") && (level || (set_place(w) && set_metadata(w))) &&
           TIFFDeferStrileArrayWriting(w->tiff) && TIFFWriteCheck(w->tiff, true, "map") && TIFFWriteDirectory(w->tiff);
}

/* An overview takes the cell under each of its own centres, so that it holds no value that the map does not. */
static int under(size_t index, int size, int level) {
    return (int)((2 * index + 1) * (size_t)size / (2 * (size_t)at_level(size, level)));
}

static swl_status pack_tile(void *context, size_t item, size_t worker, swl_error *error) {
    (void)worker;
    const writer *w = context;
    const swl_geotiff *map = w->map;
    const size_t tile = w->first_tile + item, across = tiles_along(map->columns, w->level),
                 in_a_band = across * tiles_along(map->rows, w->level);
    packed_tile *packed = &w->batch[item];
    float *out = (float *)packed->plain;
    int columns[TILE];
    for (size_t x = 0; x < TILE; x++)
        columns[x] = under(tile % across * TILE + x, map->columns, w->level);
    for (size_t y = 0; y < TILE; y++) {
        const int row = under(tile % in_a_band / across * TILE + y, map->rows, w->level);
        const float *values =
            map->bands[tile / in_a_band].values + (size_t)SWL_MIN(row, map->rows) * (size_t)map->columns;
        for (size_t x = 0; x < TILE; x++)
            *out++ = row < map->rows && columns[x] < map->columns ? values[columns[x]] : NAN;
    }
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(1);
    packed->bytes =
        compressor ? libdeflate_zlib_compress(compressor, packed->plain, TILE_BYTES, packed->stream, 2 * TILE_BYTES)
                   : 0;
    libdeflate_free_compressor(compressor);
    return packed->bytes ? SWL_OK : SWL_NO_MEMORY(error);
}

/* SWL_ERROR_OUTPUT leaves the message to the caller. */
static swl_status write_level(writer *w, size_t batch_size, swl_error *error) {
    const size_t tiles = tiles_of(w->map, w->level);
    if (!TIFFSetDirectory(w->tiff, (tdir_t)w->level))
        return SWL_ERROR_OUTPUT;
    for (w->first_tile = 0; w->first_tile < tiles; w->first_tile += batch_size) {
        const size_t count = SWL_MIN(batch_size, tiles - w->first_tile);
        SWL_TRY(swl_parallel_for(&(swl_workers){.threads = w->workers->threads}, count, pack_tile, w, error));
        for (size_t i = 0; i < count; i++)
            if (TIFFWriteRawTile(w->tiff, (uint32_t)(w->first_tile + i), w->batch[i].stream,
                                 (tmsize_t)w->batch[i].bytes) < 0)
                return SWL_ERROR_OUTPUT;
        w->written += count;
        SWL_TRY(swl_report_progress(w->workers, (double)w->written / (double)w->all_tiles, error));
    }
    return TIFFForceStrileArrayWriting(w->tiff) ? SWL_OK : SWL_ERROR_OUTPUT;
}

/* Directories, then the places of their tiles, then the tiles from the smallest overview up. */
static swl_status write_all(writer *w, int levels, swl_error *error) {
    const size_t batch_size = SWL_MIN(TILES_PER_THREAD * w->workers->threads, w->all_tiles);
    w->batch = SWL_NEW(&w->arena, packed_tile, batch_size);
    for (size_t i = 0; i < batch_size && w->batch; i++)
        w->batch[i] =
            (packed_tile){SWL_NEW(&w->arena, uint8_t, TILE_BYTES), SWL_NEW(&w->arena, uint8_t, 2 * TILE_BYTES), 0};
    if (w->arena.failed)
        return SWL_NO_MEMORY(error);
    for (int level = 0; level < levels; level++)
        if (!write_directory(w, level))
            return SWL_ERROR_OUTPUT;
    for (int level = 0; level < levels; level++)
        if (!TIFFSetDirectory(w->tiff, (tdir_t)level) || !TIFFForceStrileArrayWriting(w->tiff))
            return SWL_ERROR_OUTPUT;
    for (w->level = levels - 1; w->level >= 0; w->level--)
        SWL_TRY(write_level(w, batch_size, error));
    return TIFFFlush(w->tiff) ? SWL_OK : SWL_ERROR_OUTPUT;
}

swl_status swl_geotiff_write(const swl_geotiff *map, const swl_workers *workers, const swl_pending_file *file,
                             swl_error *error) {
    writer w = {.map = map, .workers = workers, .all_tiles = tiles_of(map, 0)};
    int levels = 1;
    for (; tiles_of(map, levels - 1) > map->band_count; levels++)
        w.all_tiles += tiles_of(map, levels);
    TIFFOpenOptions *options = TIFFOpenOptionsAlloc();
    if (!options)
        return SWL_NO_MEMORY(error);
    TIFFOpenOptionsSetErrorHandlerExtR(options, keep_complaint, &w);
    TIFFOpenOptionsSetWarningHandlerExtR(options, keep_complaint, NULL);
    errno = 0;
    const bool is_big = w.all_tiles * TILE_BYTES > (size_t)UINT32_MAX / 16 * 15;
    w.tiff = TIFFOpenExt(file->temporary.text, is_big ? "w8" : "w", options);
    TIFFOpenOptionsFree(options);
    swl_status status = w.tiff ? write_all(&w, levels, error) : SWL_ERROR_OUTPUT;
    if (status == SWL_ERROR_OUTPUT)
        status =
            SWL_FAIL(error, status, "%s: cannot write: %s", file->final.text, errno ? strerror(errno) : w.complaint);
    if (w.tiff)
        TIFFClose(w.tiff);
    swl_arena_free(&w.arena);
    return status;
}
