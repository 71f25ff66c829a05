/* Fills a tile from a swath's rasters. */
#include "swath.h"

#include "temperatures.h"
#include "tie_patch.h"

#include <math.h>
#include <string.h>

/* Samples are decoded this many at a time, on the stack. */
enum { BLOCK = 1024 };

typedef struct request {
    swl_raster *raster;
    void *samples;
    bool done;
    size_t plane_bytes; /* 0 unless they stay in byte planes */
} request;

typedef struct strip_reader {
    swl_swath *swath;
    swl_arena arena;
    swl_region strip;
    size_t pixels;
    const swl_tile *tile;
    request radiances[SWL_MAX_BANDS], layers[SWL_SWATH_LAYERS];
} strip_reader;

/* `in_place` is the final plane if the samples need no conversion, and otherwise NULL. */
static request ask(strip_reader *r, swl_raster *raster, void *in_place) {
    if (!raster || raster->is_tie_grid)
        return (request){.done = true};
    return (request){
        raster, in_place ? in_place : swl_arena_alloc(&r->arena, r->pixels, swl_sample_bytes(raster->type)), false, 0};
}

/* The first pass skips what another thread is inflating and inflates something else, so that threads share the work. */
static swl_status fetch(strip_reader *r, swl_error *error) {
    if (r->arena.failed)
        return SWL_NO_MEMORY(error);
    for (int pass = 0; pass < 2; pass++)
        for (int i = 0; i < SWL_MAX_BANDS + SWL_SWATH_LAYERS; i++) {
            request *wanted = i < SWL_MAX_BANDS ? &r->radiances[i] : &r->layers[i - SWL_MAX_BANDS];
            swl_raster *raster = wanted->done ? NULL : wanted->raster;
            bool *done = pass == 0 ? &wanted->done : NULL;
            if (raster && wanted->plane_bytes)
                SWL_TRY(raster->read_planes(raster, r->strip, wanted->samples, wanted->plane_bytes, done, error));
            else if (raster)
                SWL_TRY(raster->read(raster, r->strip, wanted->samples, done, error));
        }
    return SWL_OK;
}

static size_t decode_block(const strip_reader *r, const request *from, size_t first, double values[BLOCK]) {
    const size_t count = SWL_MIN((size_t)BLOCK, r->pixels - first);
    swl_raster_decode(from->raster, (const char *)from->samples + first * swl_sample_bytes(from->raster->type), count,
                      values);
    return count;
}

static void decode_floats(const strip_reader *r, const request *from, float *out) {
    double values[BLOCK];
    for (size_t first = 0; first < r->pixels; first += BLOCK)
        for (size_t i = 0, count = decode_block(r, from, first, values); i < count; i++)
            out[first + i] = (float)values[i];
}

static uint32_t from_envisat_flags(uint32_t flags) {
    return (flags & 1 ? SWL_L1_COSMETIC : 0) | (flags & 4 ? SWL_L1_GLINT_RISK : 0) | (flags & 8 ? SWL_L1_DUBIOUS : 0) |
           (flags & 16 ? SWL_L1_LAND : 0) | (flags & 32 ? SWL_L1_BRIGHT : 0) | (flags & 64 ? SWL_L1_COASTLINE : 0) |
           (flags & 128 ? SWL_L1_INVALID : 0);
}

static void convert_flags_and_detectors(const strip_reader *r) {
    const request *flags = &r->layers[SWL_LAYER_FLAGS];
    const size_t flag_bytes = swl_sample_bytes(flags->raster->type);
    uint32_t *restrict out = r->tile->flags;
    int32_t *restrict detector = r->tile->detector;
    for (size_t i = 0; i < r->pixels && flag_bytes < 4; i++)
        out[i] = flag_bytes == 1 ? ((const uint8_t *)flags->samples)[i] : ((const uint16_t *)flags->samples)[i];
    for (size_t i = 0; i < r->pixels && r->swath->convention->envisat_flags; i++)
        out[i] = from_envisat_flags(out[i]);
    const float detectors = (float)r->swath->base.detectors.count;
    double values[BLOCK];
    for (size_t first = 0; first < r->pixels; first += BLOCK)
        for (size_t i = 0, count = decode_block(r, &r->layers[SWL_LAYER_DETECTOR], first, values); i < count; i++) {
            const float index = (float)values[i];
            const bool known = (index >= 0) & (index < detectors);
            detector[first + i] = (int32_t)(known ? index : 0);
            out[first + i] = (out[first + i] & ~SWL_L1_ASSUMED_ALTITUDE) | (known ? 0 : SWL_L1_INVALID);
        }
}

static void convert_radiance(const strip_reader *r, int band) {
    const swl_raster *raster = r->radiances[band].raster;
    if (r->swath->base.float_radiance) {
        decode_floats(r, &r->radiances[band], r->tile->radiance[band]);
        return;
    }
    if (raster->fill == SWL_NO_COUNT)
        return;
    /* Where the top count is not the fill value, as in MERIS, it is a saturated detector. */
    uint16_t *counts = r->tile->radiance[band];
    const int fill = raster->fill >= 0 && raster->fill < SWL_NO_COUNT ? (int)raster->fill : -1;
    for (size_t i = 0; i < r->pixels; i++) {
        r->tile->flags[i] |= counts[i] == SWL_NO_COUNT ? SWL_L1_SATURATED(band) : 0;
        counts[i] = counts[i] == fill ? SWL_NO_COUNT : SWL_MIN(counts[i], SWL_NO_COUNT - 1);
    }
}

static swl_status fill_altitude(strip_reader *r, swl_error *error) {
    float *altitude_m = r->tile->altitude_m;
    if (r->layers[SWL_LAYER_ALTITUDE].raster) {
        decode_floats(r, &r->layers[SWL_LAYER_ALTITUDE], altitude_m);
    } else {
        swl_tie_patch patch;
        SWL_TRY(swl_tie_patch_read(&r->arena, r->swath->layers[SWL_LAYER_ALTITUDE], r->strip, &patch, error));
        for (int row = 0, i = 0; row < r->strip.rows; row++)
            for (int column = 0; column < r->strip.columns; column++)
                altitude_m[i++] = (float)swl_tie_patch_at(&patch, r->strip.column + column, r->strip.row + row);
    }
    for (size_t i = 0; i < r->pixels; i++)
        altitude_m[i] = altitude_m[i] < r->swath->lowest_altitude_m ? r->swath->lowest_altitude_m : altitude_m[i];
    return SWL_OK;
}

static swl_status read_directions(strip_reader *r, int zenith_layer, swl_tie_patch directions[3], swl_error *error) {
    swl_tie_patch zenith, azimuth;
    SWL_TRY(swl_tie_patch_read(&r->arena, r->swath->layers[zenith_layer], r->strip, &zenith, error));
    SWL_TRY(swl_tie_patch_read(&r->arena, r->swath->layers[zenith_layer + 1], r->strip, &azimuth, error));
    /* A position is a direction too, with colatitude for its zenith angle. */
    for (size_t i = 0; i < zenith.count && zenith_layer == SWL_LAYER_LATITUDE; i++)
        zenith.values[i] = 90 - zenith.values[i];
    return swl_tie_patch_directions(&r->arena, &zenith, &azimuth, directions, error);
}

static swl_status fill_ties(strip_reader *r, const swl_tile_shape *shape, swl_error *error) {
    const swl_source *source = &r->swath->base;
    enum { WEATHER = SWL_TIE_VIEW_UP + 1, LATITUDE = WEATHER + SWL_SWATH_LAYERS - SWL_LAYER_PRESSURE, PATCHES };
    swl_tie_patch patches[PATCHES];
    SWL_TRY(read_directions(r, SWL_LAYER_SZA, patches + SWL_TIE_SUN_EAST, error));
    SWL_TRY(read_directions(r, SWL_LAYER_VZA, patches + SWL_TIE_VIEW_EAST, error));
    bool has_forecast = true;
    for (int layer = SWL_LAYER_PRESSURE; layer < SWL_SWATH_LAYERS; layer++) {
        swl_tie_patch *patch = &patches[WEATHER + layer - SWL_LAYER_PRESSURE];
        SWL_TRY(swl_tie_patch_read(&r->arena, r->swath->layers[layer], r->strip, patch, error));
        /* Before interpolation, which would blend an impossible value into a likely one. */
        has_forecast &= swl_swath_screen(r->swath, layer, patch->values, patch->count) || layer < SWL_LAYER_TEMPERATURE;
    }
    /* Only the climatology needs the latitude. */
    SWL_TRY(swl_tie_patch_read(&r->arena, has_forecast ? NULL : r->swath->layers[SWL_LAYER_LATITUDE], r->strip,
                               &patches[LATITUDE], error));
    double *lines = SWL_NEW(&r->arena, double, PATCHES *(size_t)source->tie_columns);
    if (!lines)
        return SWL_NO_MEMORY(error);
    const double summer = swl_northern_summer(source->start_unix_s);
    for (int row = 0; row < r->strip.rows; row++) {
        for (int i = 0; i < PATCHES; i++)
            swl_tie_patch_line(&patches[i], source->tie_across, source->tie_columns, r->strip.row + row, lines + i,
                               PATCHES);
        for (int tie = 0; tie < source->tie_columns; tie++) {
            const double *here = lines + (size_t)tie * PATCHES;
#define WEATHER_OF(layer) here[WEATHER + (layer)-SWL_LAYER_PRESSURE]
            const double east = WEATHER_OF(SWL_LAYER_EAST_WIND), north = WEATHER_OF(SWL_LAYER_NORTH_WIND);
            double fields[SWL_TIE_FIELDS] = {[SWL_TIE_SEA_LEVEL_HPA] = WEATHER_OF(SWL_LAYER_PRESSURE),
                                             [SWL_TIE_OZONE_DU] = WEATHER_OF(SWL_LAYER_OZONE),
                                             [SWL_TIE_WIND_M_PER_S] = sqrt(east * east + north * north),
                                             [SWL_TIE_WATER_CELSIUS] = NAN,
                                             [SWL_TIE_SALINITY] = NAN,
                                             [SWL_TIE_WATER_ALBEDO] = NAN,
                                             [SWL_TIE_AOT_765] = NAN};
            memcpy(fields + SWL_TIE_SUN_EAST, here, WEATHER * sizeof *here);
            const double *levels = &WEATHER_OF(SWL_LAYER_TEMPERATURE);
            swl_set_temperatures(&(swl_known_temperatures){levels, levels[0], here[LATITUDE], summer}, fields);
            swl_tile_set_ties(shape, r->tile, row, tie, fields);
        }
    }
    return SWL_OK;
}

static int32_t to_microdegrees(double degrees) {
    return fabs(degrees) <= 360 ? (int32_t)lround(degrees * 1e6) : SWL_NO_POSITION;
}

static bool is_in_microdegrees(const swl_raster *raster) {
    return raster->type == SWL_INT32 && fabs(raster->scale * 1e6 - 1) < 1e-6 && raster->offset == 0 &&
           (isnan(raster->fill) || raster->fill == SWL_NO_POSITION);
}

static void convert_position(const strip_reader *r, const request *from, int32_t *out) {
    double values[BLOCK];
    for (size_t first = 0; first < r->pixels && from->samples != out; first += BLOCK)
        for (size_t i = 0, count = decode_block(r, from, first, values); i < count; i++)
            out[first + i] = to_microdegrees(values[i]);
}

static swl_status fill_positions(strip_reader *r, const swl_positions *positions, swl_error *error) {
    if (r->layers[SWL_LAYER_LATITUDE].raster && r->layers[SWL_LAYER_LONGITUDE].raster) {
        convert_position(r, &r->layers[SWL_LAYER_LATITUDE], positions->latitude);
        convert_position(r, &r->layers[SWL_LAYER_LONGITUDE], positions->longitude);
        return SWL_OK;
    }
    /* As vectors, positions interpolate rightly across the date line and near the poles. */
    swl_tie_patch axes[3];
    SWL_TRY(read_directions(r, SWL_LAYER_LATITUDE, axes, error));
    for (int row = 0, i = 0; row < r->strip.rows; row++)
        for (int column = 0; column < r->strip.columns; column++, i++) {
            double v[3];
            for (int axis = 0; axis < 3; axis++)
                v[axis] = swl_tie_patch_at(&axes[axis], r->strip.column + column, r->strip.row + row);
            positions->latitude[i] = to_microdegrees(atan2(v[2], sqrt(v[0] * v[0] + v[1] * v[1])) / SWL_RAD_PER_DEG);
            positions->longitude[i] = to_microdegrees(atan2(v[0], v[1]) / SWL_RAD_PER_DEG);
        }
    return SWL_OK;
}

static void ask_positions(strip_reader *r, const swl_positions *positions) {
    swl_raster *latitude = r->swath->layers[SWL_LAYER_LATITUDE], *longitude = r->swath->layers[SWL_LAYER_LONGITUDE];
    r->layers[SWL_LAYER_LATITUDE] = ask(r, latitude, is_in_microdegrees(latitude) ? positions->latitude : NULL);
    r->layers[SWL_LAYER_LONGITUDE] = ask(r, longitude, is_in_microdegrees(longitude) ? positions->longitude : NULL);
}

static void ask_stored(strip_reader *r, const swl_tile_shape *shape) {
    swl_raster *const *layers = r->swath->layers;
    const size_t capacity = swl_tile_capacity(shape);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (swl_has_band(shape->bands, band))
            r->radiances[band] = (request){r->swath->radiances[band], r->tile->radiance[band], false, capacity};
    r->layers[SWL_LAYER_FLAGS] = (request){layers[SWL_LAYER_FLAGS], r->tile->flags, false, capacity};
    r->layers[SWL_LAYER_DETECTOR] = (request){layers[SWL_LAYER_DETECTOR], r->tile->detector, false, capacity};
    r->layers[SWL_LAYER_ALTITUDE] = (request){layers[SWL_LAYER_ALTITUDE], r->tile->altitude_m, false, capacity};
}

static void ask_samples(strip_reader *r, const swl_tile_shape *shape) {
    swl_raster *const *layers = r->swath->layers;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        r->radiances[band] = ask(r, swl_has_band(shape->bands, band) ? r->swath->radiances[band] : NULL,
                                 shape->float_radiance ? NULL : r->tile->radiance[band]);
    r->layers[SWL_LAYER_FLAGS] =
        ask(r, layers[SWL_LAYER_FLAGS], swl_sample_bytes(layers[SWL_LAYER_FLAGS]->type) == 4 ? r->tile->flags : NULL);
    r->layers[SWL_LAYER_DETECTOR] = ask(r, layers[SWL_LAYER_DETECTOR], NULL);
    r->layers[SWL_LAYER_ALTITUDE] = ask(r, layers[SWL_LAYER_ALTITUDE], NULL);
}

static swl_status decode_samples(strip_reader *r, swl_error *error) {
    convert_flags_and_detectors(r);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (r->radiances[band].raster)
            convert_radiance(r, band);
    return fill_altitude(r, error);
}

static swl_status read_strip(strip_reader *r, const swl_tile_shape *shape, const swl_positions *positions,
                             swl_error *error) {
    (shape->is_stored ? ask_stored : ask_samples)(r, shape);
    if (positions)
        ask_positions(r, positions);
    SWL_TRY(fetch(r, error));
    if (!shape->is_stored)
        SWL_TRY(decode_samples(r, error));
    SWL_TRY(fill_ties(r, shape, error));
    return positions ? fill_positions(r, positions, error) : SWL_OK;
}

swl_status swl_swath_read_strip(swl_source *source, swl_region strip, const swl_tile_shape *shape, const swl_tile *tile,
                                const swl_positions *positions, swl_error *error) {
    strip_reader reader = {
        .swath = (swl_swath *)source, .strip = strip, .pixels = swl_region_pixels(strip), .tile = tile};
    const swl_status status = read_strip(&reader, shape, positions, error);
    swl_arena_free(&reader.arena);
    return status;
}

swl_status swl_swath_read_positions(swl_source *source, swl_region strip, const swl_positions *positions,
                                    swl_error *error) {
    strip_reader reader = {.swath = (swl_swath *)source, .strip = strip, .pixels = swl_region_pixels(strip)};
    ask_positions(&reader, positions);
    swl_status status = fetch(&reader, error);
    if (status == SWL_OK)
        status = fill_positions(&reader, positions, error);
    swl_arena_free(&reader.arena);
    return status;
}
