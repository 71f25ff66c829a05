/* Finds out what a product is, and opens the rasters that a run needs. */
#include "swath.h"

#include "tie_patch.h"
#include "timestamp.h"

#include <math.h>
#include <string.h>

#define SEN3_CONVENTION                                                                                                \
    .radiance_suffix = "_radiance", .band_digits = 2,                                                                  \
    .layers = {"quality_flags",                                                                                        \
               "detector_index",                                                                                       \
               "SZA",                                                                                                  \
               "SAA",                                                                                                  \
               "OZA",                                                                                                  \
               "OAA",                                                                                                  \
               "latitude",                                                                                             \
               "longitude",                                                                                            \
               "altitude",                                                                                             \
               "sea_level_pressure",                                                                                   \
               "total_ozone",                                                                                          \
               "horizontal_wind_vector_1",                                                                             \
               "horizontal_wind_vector_2"},                                                                            \
    .tie_latitude = "TP_latitude", .tie_longitude = "TP_longitude", .has_detector_tables = true,                       \
    .dobson_per_ozone_unit = 1 / 2.1415e-5, .lowest_altitude_m = -INFINITY

static const swl_convention CONVENTIONS[] = {
    {SEN3_CONVENTION, .radiance_prefix = "Oa", .instrument = "olci", .has_temperatures = true},
    /* The levels of its temperature profile are not confirmed, so the climatology stands in. */
    {SEN3_CONVENTION, .radiance_prefix = "M", .instrument = "meris"},
    /* MERIS's coarse altitude grid holds sea-floor depths, which leak onto the coast. */
    {.radiance_prefix = "radiance_",
     .radiance_suffix = "",
     .band_digits = 1,
     .instrument = "meris",
     .layers = {"l1_flags", "detector_index", "sun_zenith", "sun_azimuth", "view_zenith", "view_azimuth", "latitude",
                "longitude", "dem_alt", "atm_press", "ozone", "zonal_wind", "merid_wind"},
     .tie_latitude = "lat",
     .tie_longitude = "lon",
     .envisat_flags = true,
     .first_pixel_centre = 0.5,
     .dobson_per_ozone_unit = 1,
     .lowest_altitude_m = 0},
};

static swl_path radiance_name(const swl_convention *convention, int band) {
    return swl_path_format("%s%0*d%s", convention->radiance_prefix, convention->band_digits, band + 1,
                           convention->radiance_suffix);
}

static swl_path place_of_band(const swl_source *source, int band) {
    const swl_swath *swath = (const swl_swath *)source;
    return swath->container->place_of(swath->container, radiance_name(swath->convention, band).text);
}

static swl_status find_bands(swl_swath *swath, swl_error *error) {
    swl_source *source = &swath->base;
    for (size_t i = 0; i < SWL_COUNT(CONVENTIONS) && !source->bands; i++) {
        swath->convention = &CONVENTIONS[i];
        for (int band = 0; band < swl_sensor_with(CONVENTIONS[i].instrument)->instrument->bands; band++)
            if (swath->container->has_raster(swath->container, radiance_name(swath->convention, band).text))
                source->bands |= 1U << band;
    }
    if (!source->bands)
        return SWL_BAD_INPUT(error, "%s: no OLCI or MERIS Level-1b radiances in this product", source->path.text);
    swl_raster *first;
    SWL_TRY(swath->container->open_raster(
        swath->container, radiance_name(swath->convention, __builtin_ctz(source->bands)).text, &first, error));
    if (!first)
        return SWL_BAD_INPUT(error, "%s: has no radiance", place_of_band(source, __builtin_ctz(source->bands)).text);
    source->columns = first->columns;
    source->rows = first->rows;
    swl_raster_close(first);
    return SWL_OK;
}

/* The last field of a name such as "..._LN1_O_NT_002"; 0 if there is none. */
static int collection_of(const char *labels) {
    for (const char *at = strstr(labels, "_00"); at; at = strstr(at + 1, "_00"))
        if (at - labels >= 5 && at[-3] == '_' && at[-5] == '_' && at[3] >= '0' && at[3] <= '9')
            return at[3] - '0';
    return 0;
}

static swl_status identify(swl_swath *swath, const swl_sensor *stated, swl_error *error) {
    swl_source *source = &swath->base;
    const swl_container *container = swath->container;
    const swl_sensor *usual = swl_sensor_with(swath->convention->instrument),
                     *marked = swl_sensor_marked(usual->instrument, container->labels.text);
    if (stated && (stated->instrument != usual->instrument || (marked && marked != stated)))
        return SWL_BAD_INPUT(error, "%s: this product is from %s, not %s", source->path.text,
                             marked ? marked->name : usual->instrument->label, stated->name);
    source->sensor = marked ? marked : stated ? stated : swl_sensor_marked(usual->instrument, source->name.text);
    /* Satellites with a spectral model can be told apart by their wavelengths. */
    if (!source->sensor && !usual->spectral_model)
        return SWL_BAD_INPUT(error, "%s: does not state its resolution; give --sensor meris-rr or meris-fr",
                             source->path.text);
    if ((source->satellite_unknown = !source->sensor))
        source->sensor = usual;
    source->collection = collection_of(swl_path_format("%s %s", container->labels.text, source->name.text).text);
    source->start_unix_s = swl_parse_time(container->start_time.text);
    source->stop_unix_s = swl_parse_time(container->stop_time.text);
    source->orbit = container->orbit;
    return SWL_OK;
}

static void release(swl_source *source, int row) {
    const swl_swath *swath = (swl_swath *)source;
    for (int i = 0; i < SWL_MAX_BANDS + SWL_SWATH_LAYERS; i++) {
        swl_raster *raster = i < SWL_MAX_BANDS ? swath->radiances[i] : swath->layers[i - SWL_MAX_BANDS];
        if (raster && raster->release)
            raster->release(raster, swl_tie_locate(raster->along, raster->rows, row).cell - 1);
    }
}

static bool same_geometry(const swl_raster *a, const swl_raster *b) {
    return a->columns == b->columns && a->rows == b->rows && a->across.first == b->across.first &&
           a->across.step == b->across.step && a->along.first == b->along.first && a->along.step == b->along.step;
}

static swl_status open_layers(swl_swath *swath, swl_error *error) {
    const swl_convention *convention = swath->convention;
    swl_container *container = swath->container;
    for (int layer = 0; layer < SWL_LAYER_TEMPERATURE; layer++) {
        const char *name = convention->layers[layer];
        const char *other = layer == SWL_LAYER_LATITUDE    ? convention->tie_latitude
                            : layer == SWL_LAYER_LONGITUDE ? convention->tie_longitude
                                                           : NULL;
        if (other && !container->has_raster(container, name) && container->has_raster(container, other))
            name = other;
        if (container->is_folder && !container->has_raster(container, convention->layers[layer]))
            swath->base.lacks = convention->layers[layer];
        SWL_TRY((layer < SWL_FIRST_OPTIONAL_LAYER ? swl_swath_require : swl_swath_open_if_present)(
            swath, name, &swath->layers[layer], error));
    }
    static const int olci_levels[SWL_LEVELS] = SWL_OLCI_LEVELS;
    for (int level = 0; level < SWL_LEVELS && convention->has_temperatures; level++)
        SWL_TRY(swl_swath_open_if_present(swath, swl_path_format(SWL_TEMPERATURE_PREFIX "%d", olci_levels[level]).text,
                                          &swath->layers[SWL_LAYER_TEMPERATURE + level], error));
    swl_raster *const *layers = swath->layers;
    for (int layer = SWL_LAYER_FLAGS; layer <= SWL_LAYER_DETECTOR; layer++)
        if (layers[layer]->is_tie_grid || layers[layer]->type >= SWL_REAL32)
            return SWL_BAD_INPUT(error, "%s: %s is not an image of whole numbers", layers[layer]->path,
                                 layers[layer]->name);
    for (int layer = SWL_LAYER_SZA; layer <= SWL_LAYER_LATITUDE; layer += 2)
        if (!same_geometry(layers[layer], layers[layer + 1]))
            return SWL_BAD_INPUT(error, "%s: %s and %s are on different grids", layers[layer]->path,
                                 layers[layer]->name, layers[layer + 1]->name);
    return SWL_OK;
}

static swl_status prepare(swl_source *source, swl_band_set bands, swl_region window, swl_error *error) {
    swl_swath *swath = (swl_swath *)source;
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        if (!swl_has_band(bands, band))
            continue;
        SWL_TRY(swl_swath_require(swath, radiance_name(swath->convention, band).text, &swath->radiances[band], error));
        swl_raster *radiance = swath->radiances[band];
        if (radiance->is_tie_grid || !(radiance->scale > 0))
            return SWL_BAD_INPUT(error, "%s: %s is not an image with a positive scale", radiance->path, radiance->name);
        source->float_radiance |= radiance->type != SWL_UINT16;
    }
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        const swl_raster *radiance = source->float_radiance ? NULL : swath->radiances[band];
        source->radiance_step[band] = radiance ? (float)radiance->scale : 1;
        source->radiance_offset[band] = radiance ? (float)radiance->offset : 0;
    }
    SWL_TRY(open_layers(swath, error));
    source->tie_columns = swath->layers[SWL_LAYER_VZA]->columns;
    source->tie_across = swath->layers[SWL_LAYER_VZA]->across;
    return swl_swath_read_detectors(swath, bands, window, error);
}

static void close_swath(swl_source *source) {
    swl_swath *swath = (swl_swath *)source;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        swl_raster_close(swath->radiances[band]);
    for (int layer = 0; layer < SWL_SWATH_LAYERS; layer++)
        swl_raster_close(swath->layers[layer]);
    swath->container->close(swath->container);
    swl_arena_free(&swath->arena);
}

swl_status swl_swath_over(const char *path, swl_container *container, const swl_sensor *sensor, swl_source **source,
                          swl_error *error) {
    swl_arena arena = {0};
    swl_swath *swath = SWL_NEW(&arena, swl_swath, 1);
    if (!swath) {
        container->close(container);
        return SWL_NO_MEMORY(error);
    }
    swath->arena = arena;
    swath->container = container;
    swath->base = (swl_source){.path = swl_path_format("%s", path),
                               .name = swl_path_name(container->path.text),
                               .may_be_partial = container->is_folder,
                               .has_neighbours = true,
                               .prepare = prepare,
                               .read = swl_swath_read_strip,
                               .read_positions = swl_swath_read_positions,
                               .release = release,
                               .place_of_band = place_of_band,
                               .close = close_swath};
    swl_status status = find_bands(swath, error);
    if (status == SWL_OK)
        status = identify(swath, sensor, error);
    if (status == SWL_OK)
        *source = &swath->base;
    else
        close_swath(&swath->base);
    return status;
}
