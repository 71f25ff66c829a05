#include "view_swath.h"

#include "formats.h"
#include "results.h"
#include "temperatures.h"
#include "timestamp.h"

#include <math.h>

/* The bands follow. Their radiances are normalised: reflectance times the cosine of the sun's zenith angle. */
enum {
    LATITUDE,
    LONGITUDE,
    LAND,
    CLOUD,
    VIEW_COUNT,
    SUN_ZENITH,
    VIEW_ZENITH,
    AZIMUTH,
    FIRST_BAND,
    FIRST_QUALITY = FIRST_BAND + SWL_MAX_BANDS,
    LAYERS = FIRST_QUALITY + 16
};
/* Of the masks of cloud and land. Between lie undetermined cloud, and land mixed with sea. */
enum { MASK_CLEAR = 0, MASK_SET = 100 };
static const char *const LAYER_NAMES[FIRST_BAND] = {"latitude",   "longitude", "land", "cloud",
                                                    "view_count", "SZA",       "OZA",  "relative_azimuth"};

typedef struct view_swath {
    swl_source base;
    swl_arena arena;
    swl_container *container;
    swl_raster *layers[LAYERS];
} view_swath;

static swl_status prepare(swl_source *source, swl_band_set bands, swl_region window, swl_error *error) {
    SWL_TRY(swl_detectors_create(&((view_swath *)source)->arena, 1, &source->detectors, error));
    source->detectors.index[0] = -1;
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        source->radiance_step[band] = 1;
        if (swl_has_band(bands, band))
            *swl_detector_row(&source->detectors, SWL_DETECTOR_FLUX, band) = (float)SWL_PI;
    }
    /* Each view has angles of its own. */
    source->tie_columns = window.columns;
    source->tie_across = (swl_sampling){window.column, 1};
    return SWL_OK;
}

static swl_status read_microdegrees(swl_raster *raster, swl_region strip, int32_t *microdegrees, swl_error *error) {
    swl_arena arena = {0};
    double *degrees;
    const swl_status status = swl_raster_values(&arena, raster, strip, &degrees, error);
    for (size_t i = 0; i < swl_region_pixels(strip) && status == SWL_OK; i++)
        microdegrees[i] = fabs(degrees[i]) <= 360 ? (int32_t)lround(degrees[i] * 1e6) : SWL_NO_POSITION;
    swl_arena_free(&arena);
    return status;
}

static swl_status read_positions(swl_source *source, swl_region strip, const swl_positions *positions,
                                 swl_error *error) {
    swl_raster *const *layers = ((view_swath *)source)->layers;
    SWL_TRY(read_microdegrees(layers[LATITUDE], strip, positions->latitude, error));
    return read_microdegrees(layers[LONGITUDE], strip, positions->longitude, error);
}

static swl_pixel_class class_of(double cloud, double land) {
    if (cloud != MASK_CLEAR)
        return cloud == MASK_SET ? SWL_CLASS_CLOUD : SWL_CLASS_INVALID;
    return land == MASK_CLEAR ? SWL_CLASS_WATER : land == MASK_SET ? SWL_CLASS_LAND : SWL_CLASS_INVALID;
}

/* Returns the part of the strip that holds all the clear sea, which in a global grid is a small one. */
static swl_region list_views(const swl_source *source, swl_region strip, double *const values[LAYERS],
                             swl_tile_views *views) {
    int left = strip.columns, right = 0;
    views->count = 0;
    for (int i = 0; i < strip.rows * strip.columns; i++) {
        const double count = values[VIEW_COUNT][i];
        views->classes[i] = (int16_t)(count >= 1 && count <= source->views ? class_of(values[CLOUD][i], values[LAND][i])
                                                                           : SWL_CLASS_INVALID);
        views->flags[i] =
            (int16_t)((views->classes[i] == SWL_CLASS_WATER ? SWL_PIXEL_ASSUMED_METEOROLOGY : 0) |
                      (values[LAND][i] > MASK_CLEAR && values[LAND][i] < MASK_SET ? SWL_PIXEL_COASTLINE : 0));
        if (views->classes[i] != SWL_CLASS_WATER)
            continue;
        for (int view = 0; view < (int)count; view++)
            views->pixel[views->count++] = i;
        left = SWL_MIN(left, i % strip.columns);
        right = SWL_MAX(right, i % strip.columns);
    }
    return (swl_region){strip.column + left, strip.row, right - left + 1, strip.rows};
}

static void fill_tile(const swl_source *source, swl_region strip, swl_region sea, double *const values[LAYERS],
                      const swl_tile_views *views, const swl_tile_shape *shape, const swl_tile *tile) {
    double fields[SWL_TIE_FIELDS];
    for (int field = 0; field < SWL_TIE_FIELDS; field++)
        fields[field] = NAN;
    swl_set_temperatures(&(swl_known_temperatures){NULL, NAN, NAN, NAN}, fields);
    for (int i = 0, view = 0; i < (int)views->count || i % strip.columns; i++) {
        const bool is_view = i < (int)views->count;
        const int pixel = views->pixel[is_view ? (size_t)i : views->count - 1];
        view = is_view && i > 0 && pixel == views->pixel[i - 1] ? view + 1 : 0;
        const size_t at =
            (size_t)(pixel / strip.columns * sea.columns + pixel % strip.columns + strip.column - sea.column) *
                (size_t)source->views +
            (size_t)view;
        tile->flags[i] = is_view ? 0 : SWL_L1_INVALID;
        for (int layer = FIRST_QUALITY; layer < LAYERS && values[layer]; layer++)
            tile->flags[i] |= values[layer][at] > 0 ? SWL_L1_DUBIOUS : 0;
        tile->detector[i] = 0;
        tile->altitude_m[i] = 0;
        for (int band = 0; band < SWL_MAX_BANDS; band++)
            if (values[FIRST_BAND + band])
                ((float *)tile->radiance[band])[i] = (float)values[FIRST_BAND + band][at];
        swl_direction(values[SUN_ZENITH][at], 0, fields + SWL_TIE_SUN_EAST);
        swl_direction(values[VIEW_ZENITH][at], values[AZIMUTH][at], fields + SWL_TIE_VIEW_EAST);
        swl_tile_set_ties(shape, tile, i / strip.columns, i % strip.columns, fields);
    }
}

static swl_status read_strip(swl_arena *arena, const view_swath *swath, swl_region strip, const swl_tile_shape *shape,
                             const swl_tile *tile, swl_tile_views *views, swl_error *error) {
    double *values[LAYERS] = {0};
    for (int layer = LAND; layer <= VIEW_COUNT; layer++)
        SWL_TRY(swl_raster_values(arena, swath->layers[layer], strip, &values[layer], error));
    const swl_region sea = list_views(&swath->base, strip, values, views);
    if (views->count == 0)
        return SWL_OK;
    for (int layer = SUN_ZENITH; layer < LAYERS; layer++)
        if (layer < FIRST_BAND ||
            (layer >= FIRST_QUALITY ? swath->layers[layer] != NULL : swl_has_band(shape->bands, layer - FIRST_BAND)))
            SWL_TRY(swl_raster_values(arena, swath->layers[layer], sea, &values[layer], error));
    fill_tile(&swath->base, strip, sea, values, views, shape, tile);
    return SWL_OK;
}

static swl_status read_views(swl_source *source, swl_region strip, const swl_tile_shape *shape, const swl_tile *tile,
                             swl_tile_views *views, swl_error *error) {
    swl_arena arena = {0};
    const swl_status status = read_strip(&arena, (view_swath *)source, strip, shape, tile, views, error);
    swl_arena_free(&arena);
    return status;
}

static void conclude(swl_source *source) {
    const view_swath *swath = (view_swath *)source;
    swl_note(&source->notes, "meteorology: the input has none, so the run assumed " SWL_USUAL_PRESSURE_TEXT
                             ", " SWL_USUAL_WIND_TEXT ", no ozone and the standard atmosphere");
    if (isnan(source->start_unix_s))
        swl_note(&source->notes, "no time is stated or in the file's name, so the product has no times");
    else if (swath->container->time_is_from_name)
        swl_note(&source->notes,
                 "the time was taken from the file's name; it is the orbit's start, up to an hour before a pixel's");
    if (!swath->layers[FIRST_QUALITY])
        swl_note(&source->notes, "the input has no quality flags, so all views were trusted");
}

static void close_swath(swl_source *source) {
    view_swath *swath = (view_swath *)source;
    for (int layer = 0; layer < LAYERS; layer++)
        swl_raster_close(swath->layers[layer]);
    swl_container_close(swath->container);
    swl_arena_free(&swath->arena);
}

static swl_status open_layers(view_swath *swath, const swl_sensor *stated, swl_error *error) {
    swl_source *source = &swath->base;
    swl_container *container = swath->container;
    const swl_sensor *sensor = source->sensor = swl_sensor_marked(NULL, container->labels.text);
    if (!sensor || (stated && stated != sensor))
        return SWL_FAIL(error, SWL_ERROR_SETTINGS, "%s: this product is from %s, not %s", source->path.text,
                        sensor ? sensor->name : container->labels.text, stated ? stated->name : "a known sensor");
    for (int layer = 0; layer < FIRST_BAND; layer++) {
        SWL_TRY(container->open_raster(container, LAYER_NAMES[layer], &swath->layers[layer], error));
        if (!swath->layers[layer])
            return SWL_BAD_INPUT(error, "%s: has no %s", source->path.text, LAYER_NAMES[layer]);
    }
    for (int band = 0; band < sensor->instrument->bands; band++) {
        const swl_path name = swl_path_format("normalised_radiance_%d", swl_band_number(sensor->instrument, band));
        SWL_TRY(container->open_raster(container, name.text, &swath->layers[FIRST_BAND + band], error));
        source->bands |= swath->layers[FIRST_BAND + band] ? 1U << band : 0;
    }
    for (int layer = FIRST_QUALITY; layer < LAYERS; layer++)
        SWL_TRY(container->open_raster(container, swl_path_format("quality_%d", layer - FIRST_QUALITY + 1).text,
                                       &swath->layers[layer], error));
    source->columns = swath->layers[LATITUDE]->columns;
    source->rows = swath->layers[LATITUDE]->rows;
    return SWL_OK;
}

swl_status swl_view_swath_over(const char *path, swl_container *container, const swl_sensor *sensor,
                               swl_source **source, swl_error *error) {
    swl_arena arena = {0};
    view_swath *swath = SWL_NEW(&arena, view_swath, 1);
    if (!swath) {
        swl_container_close(container);
        return SWL_NO_MEMORY(error);
    }
    swath->arena = arena;
    swath->container = container;
    swath->base = (swl_source){.path = swl_path_format("%s", path),
                               .name = swl_path_name(path),
                               .has_views = true,
                               .views = container->views,
                               .home = container->path,
                               .start_unix_s = swl_parse_time(container->start_time.text),
                               .stop_unix_s = swl_parse_time(container->stop_time.text),
                               .orbit = NAN,
                               .float_radiance = true,
                               .prepare = prepare,
                               .read_views = read_views,
                               .read_positions = read_positions,
                               .conclude = conclude,
                               .close = close_swath};
    const swl_status status = open_layers(swath, sensor, error);
    if (status == SWL_OK)
        *source = &swath->base;
    else
        close_swath(&swath->base);
    return status;
}
