/* Opens the rasters that a run needs. */
#include "swath.h"

#include "formats.h"
#include "tie_patch.h"

#include <math.h>
#include <string.h>

static swl_path place_of_band(const swl_source *source, int band) {
    const swl_swath *swath = (const swl_swath *)source;
    return swath->container->place_of(swath->container, swl_radiance_name(swath->convention, band).text);
}

static void release(swl_source *source, int row) {
    const swl_swath *swath = (swl_swath *)source;
    for (int i = 0; i < SWL_MAX_BANDS + SWL_SWATH_LAYERS; i++) {
        swl_raster *raster = i < SWL_MAX_BANDS ? swath->radiances[i] : swath->layers[i - SWL_MAX_BANDS];
        if (raster && raster->release)
            raster->release(raster, row >= source->rows ? INT32_MAX
                                                        : swl_tie_locate(raster->along, raster->rows, row).cell - 1);
    }
}

static bool same_geometry(const swl_raster *a, const swl_raster *b) {
    return a->columns == b->columns && a->rows == b->rows && a->across.first == b->across.first &&
           a->across.step == b->across.step && a->along.first == b->along.first && a->along.step == b->along.step;
}

static swl_status open_layer(swl_swath *swath, int layer, swl_error *error) {
    const char *const *names = swath->convention->layers[layer];
    swl_container *container = swath->container;
    const char *name = names[0];
    for (int i = 2; i >= 0; i--)
        name = names[i] && container->has_raster(container, names[i]) ? names[i] : name;
    if (container->is_folder && !container->has_raster(container, names[0]))
        swath->base.lacks = names[0];
    return (layer < SWL_FIRST_OPTIONAL_LAYER ? swl_swath_require
                                             : swl_swath_open_if_present)(swath, name, &swath->layers[layer], error);
}

static swl_status open_layers(swl_swath *swath, swl_error *error) {
    swl_raster *const *layers = swath->layers;
    for (int layer = 0; layer < SWL_LAYER_TEMPERATURE; layer++)
        SWL_TRY(open_layer(swath, layer, error));
    for (int layer = SWL_LAYER_FLAGS; layer <= SWL_LAYER_DETECTOR; layer++)
        if (layers[layer]->is_tie_grid || (layer == SWL_LAYER_FLAGS && layers[layer]->type >= SWL_REAL32))
            return SWL_BAD_INPUT(error, "%s: %s is not an image of whole numbers", layers[layer]->path,
                                 layers[layer]->name);
    for (int layer = SWL_LAYER_SZA; layer <= SWL_LAYER_LATITUDE; layer += 2)
        if (!same_geometry(layers[layer], layers[layer + 1]))
            return SWL_BAD_INPUT(error, "%s: %s and %s are on different grids", layers[layer]->path,
                                 layers[layer]->name, layers[layer + 1]->name);
    for (int layer = SWL_LAYER_SZA; layer <= SWL_LAYER_LONGITUDE; layer++)
        SWL_TRY(swl_swath_convert(swath, layers[layer], "degree", "degree", error));
    /* MERIS's coarse altitude grid holds sea-floor depths, which leak onto the coast. */
    swath->lowest_altitude_m =
        layers[SWL_LAYER_ALTITUDE] && strcmp(layers[SWL_LAYER_ALTITUDE]->name, "dem_alt") == 0 ? 0 : -INFINITY;
    swath->base.coarse_altitude = layers[SWL_LAYER_ALTITUDE] && layers[SWL_LAYER_ALTITUDE]->is_tie_grid;
    return swl_swath_convert(swath, layers[SWL_LAYER_ALTITUDE], "m", "m", error);
}

static bool is_plain(const swl_raster *raster, swl_sample_type type) {
    return raster && raster->read_planes && !raster->is_tie_grid && raster->type == type && raster->scale == 1 &&
           raster->offset == 0;
}

/* As in the agency's own OLCI files. All else is decoded on the host. */
static void check_storage(swl_swath *swath) {
    const swl_raster *altitude = swath->layers[SWL_LAYER_ALTITUDE], *detector = swath->layers[SWL_LAYER_DETECTOR];
    bool usual = is_plain(swath->layers[SWL_LAYER_FLAGS], SWL_UINT32) && !swath->convention->envisat_flags &&
                 is_plain(detector, SWL_INT16) && !(detector->fill >= 0) && is_plain(altitude, SWL_INT16) &&
                 isinf(swath->lowest_altitude_m) && !swath->base.float_radiance;
    for (swl_raster *const *band = swath->radiances; band < swath->radiances + SWL_MAX_BANDS; band++)
        usual &= !*band || ((*band)->read_planes && (*band)->fill == SWL_NO_COUNT);
    swath->base.can_stay_stored = usual;
    swath->base.stored_altitude_fill = usual && fabs(altitude->fill) <= -INT16_MIN ? (int)altitude->fill : INT32_MAX;
}

static swl_status prepare(swl_source *source, swl_band_set bands, swl_region window, swl_error *error) {
    swl_swath *swath = (swl_swath *)source;
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        if (!swl_has_band(bands, band))
            continue;
        SWL_TRY(
            swl_swath_require(swath, swl_radiance_name(swath->convention, band).text, &swath->radiances[band], error));
        swl_raster *radiance = swath->radiances[band];
        if (radiance->is_tie_grid || !(radiance->scale > 0))
            return SWL_BAD_INPUT(error, "%s: %s is not an image with a positive scale", radiance->path, radiance->name);
        SWL_TRY(swl_swath_convert(swath, radiance, SWL_RADIANCE_UNIT, SWL_RADIANCE_UNIT, error));
        source->float_radiance |= radiance->type != SWL_UINT16;
    }
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        const swl_raster *radiance = source->float_radiance ? NULL : swath->radiances[band];
        source->radiance_step[band] = radiance ? (float)radiance->scale : 1;
        source->radiance_offset[band] = radiance ? (float)radiance->offset : 0;
    }
    SWL_TRY(open_layers(swath, error));
    check_storage(swath);
    /* With no bands, only positions are read. */
    if (bands) {
        SWL_TRY(swl_swath_open_meteorology(swath, error));
        SWL_TRY(swl_swath_check_ties(swath, window, error));
    }
    source->tie_columns = swath->layers[SWL_LAYER_VZA]->columns;
    source->tie_across = swath->layers[SWL_LAYER_VZA]->across;
    return swl_swath_read_detectors(swath, bands, window, error);
}

static void conclude(swl_source *source) {
    swl_swath *swath = (swl_swath *)source;
    swl_swath_note_meteorology(swath);
    if (swath->container->has_gaps)
        swl_note(&source->notes, "some chunks are not in the store, and were read as fill; is the copy complete?");
}

static void close_swath(swl_source *source) {
    swl_swath *swath = (swl_swath *)source;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        swl_raster_close(swath->radiances[band]);
    for (int layer = 0; layer < SWL_SWATH_LAYERS; layer++)
        swl_raster_close(swath->layers[layer]);
    swl_container_close(swath->container);
    swl_arena_free(&swath->arena);
}

swl_status swl_swath_over(const char *path, swl_container *container, const swl_sensor *sensor, swl_source **source,
                          swl_error *error) {
    swl_arena arena = {0};
    swl_swath *swath = SWL_NEW(&arena, swl_swath, 1);
    if (!swath) {
        swl_container_close(container);
        return SWL_NO_MEMORY(error);
    }
    swath->arena = arena;
    swath->container = container;
    /* A manifest or a band's file stands for its folder. */
    const bool lies_within = strncmp(container->path.text, path, strlen(path)) == 0;
    swath->base = (swl_source){.path = swl_path_format("%s", path),
                               .name = swl_path_name(lies_within ? path : container->path.text),
                               .home = container->place_of(container, NULL),
                               .may_be_partial = container->is_folder,
                               .has_neighbours = true,
                               .prepare = prepare,
                               .read = swl_swath_read_strip,
                               .read_positions = swl_swath_read_positions,
                               .release = release,
                               .place_of_band = place_of_band,
                               .conclude = conclude,
                               .close = close_swath};
    if (!lies_within && swl_has_ending(path, ".nc"))
        swl_note(&swath->base.notes, "%s is one file of a SEN3 folder, and the whole folder was read",
                 swl_path_name(path).text);
    const swl_status status = swl_swath_identify(swath, sensor, error);
    if (status == SWL_OK)
        *source = &swath->base;
    else
        close_swath(&swath->base);
    return status;
}
