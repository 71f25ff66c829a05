/* OLCI Level 1 in Copernicus's EOPF Zarr format: SEN3's variables under other names. */
#include "container.h"

#include "zarr_metadata.h"
#include "zarr_raster.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#define GEOMETRY "conditions/geometry/"
#define METEOROLOGY "conditions/meteorology/"

/* Radiances and temperatures are not listed. */
static const struct location {
    const char *name, *array;
    int component;
} LOCATIONS[] = {
    {"latitude", "measurements/latitude", 0},
    {"longitude", "measurements/longitude", 0},
    {"altitude", "measurements/altitude", 0},
    {"quality_flags", "quality/quality_flags", 0},
    {"detector_index", "conditions/image/detector_index", 0},
    {"lambda0", "conditions/instrument/lambda0", 0},
    {"FWHM", "conditions/instrument/fwhm", 0},
    {"solar_flux", "conditions/instrument/solar_flux", 0},
    {"SZA", GEOMETRY "sza", 0},
    {"SAA", GEOMETRY "saa", 0},
    {"OZA", GEOMETRY "oza", 0},
    {"OAA", GEOMETRY "oaa", 0},
    {"TP_latitude", GEOMETRY "latitude", 0},
    {"TP_longitude", GEOMETRY "longitude", 0},
    {"sea_level_pressure", METEOROLOGY "sea_level_pressure", 0},
    {"total_ozone", METEOROLOGY "total_ozone", 0},
    {"horizontal_wind_vector_1", METEOROLOGY "horizontal_wind", 0},
    {"horizontal_wind_vector_2", METEOROLOGY "horizontal_wind", 1},
    {SWL_PRESSURE_LEVELS, METEOROLOGY "pressure_level", 0},
};

typedef struct eopf {
    swl_container base;
    double tie_across, tie_along;
} eopf;

static struct location locate(const char *name) {
    for (size_t i = 0; i < SWL_COUNT(LOCATIONS); i++)
        if (strcmp(LOCATIONS[i].name, name) == 0)
            return LOCATIONS[i];
    const size_t prefix = strlen(SWL_TEMPERATURE_PREFIX);
    if (strncmp(name, SWL_TEMPERATURE_PREFIX, prefix) == 0)
        return (struct location){name, METEOROLOGY "atmospheric_temperature_profile",
                                 (int)strtol(name + prefix, NULL, 10) - 1};
    return (struct location){name, NULL, 0};
}

static swl_path place_of(const swl_container *container, const char *name) {
    if (!name)
        return container->path;
    const char *array = locate(name).array;
    return array
               ? swl_path_format("%s/%s", container->path.text, array)
               : swl_path_format("%s/measurements/%c%s", container->path.text, tolower((unsigned char)*name), name + 1);
}

static bool has_raster(const swl_container *container, const char *name) {
    const swl_path place = place_of(container, name);
    swl_zarr_array levels;
    /* Early stores number the levels, in 64 bits, in place of giving their pressures. */
    return swl_zarr_is_node(container->archive, place.text) &&
           (strcmp(name, SWL_PRESSURE_LEVELS) != 0 ||
            swl_zarr_describe(container->archive, place.text, &levels, NULL) == SWL_OK);
}

static swl_status open_raster(swl_container *container, const char *name, swl_raster **raster, swl_error *error) {
    const struct location at = locate(name);
    *raster = NULL;
    if (!has_raster(container, name))
        return SWL_OK;
    SWL_TRY(swl_zarr_raster(container->archive, place_of(container, name).text, at.component, &container->has_gaps,
                            raster, error));
    /* The names of its dimensions do not tell. */
    (*raster)->is_tie_grid = at.array && (strstr(at.array, GEOMETRY) || strstr(at.array, METEOROLOGY));
    (*raster)->across = (swl_sampling){0, ((eopf *)container)->tie_across};
    (*raster)->along = (swl_sampling){0, ((eopf *)container)->tie_along};
    return SWL_OK;
}

static void close_store(swl_container *container) {
    free(container);
}

/* By keys with slashes between. */
static const json_t *descend(const json_t *node, const char *keys) {
    for (; *keys; keys += *keys == '/') {
        const int length = (int)strcspn(keys, "/");
        node = json_object_get(node, swl_path_format("%.*s", length, keys).text);
        keys += length;
    }
    return node;
}

static const char *text_at(const json_t *root, const char *keys) {
    const char *text = json_string_value(descend(root, keys));
    return text ? text : "";
}

static swl_status read_root(const json_t *root, eopf *store, swl_error *error) {
    swl_container *base = &store->base;
    const char *type = text_at(root, "stac_discovery/properties/product:type"),
               *platform = strcasestr(text_at(root, "stac_discovery/properties/platform"), "sentinel-3"),
               *collection = strchr(text_at(root, "stac_discovery/collection"), '.');
    if (strcmp(type, "S03OLCEFR") != 0 && strcmp(type, "S03OLCERR") != 0)
        return SWL_BAD_INPUT(error, "%s: a Zarr store of %s%.40s, not EOPF's OLCI Level 1 (S03OLCEFR or S03OLCERR)",
                             base->path.text, *type ? "type " : "no stated type", type);
    base->labels =
        swl_path_format("S3%c %s %.200s", platform && platform[10] ? toupper((unsigned char)platform[10]) : '_', type,
                        text_at(root, "stac_discovery/id"));
    const long number = collection ? strtol(collection + 1, NULL, 10) : 0;
    base->collection = number > 0 && number < 1000 ? (int)number : 0;
    base->start_time = swl_path_format("%s", text_at(root, "stac_discovery/properties/start_datetime"));
    base->stop_time = swl_path_format("%s", text_at(root, "stac_discovery/properties/end_datetime"));
    const double orbit = json_number_value(descend(root, "stac_discovery/properties/sat:absolute_orbit"));
    base->orbit = orbit > 0 ? orbit : NAN;
    store->tie_across =
        json_number_value(descend(root, "other_metadata/data_information/sampling/columns_per_tiepoint"));
    store->tie_along = json_number_value(descend(root, "other_metadata/data_information/sampling/rows_per_tiepoint"));
    return store->tie_across >= 1 && store->tie_along >= 1
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: does not state columns_per_tiepoint and rows_per_tiepoint", base->path.text);
}

static swl_status open_store(const swl_unknown_input *input, swl_container **container, swl_error *error) {
    eopf *store = malloc(sizeof *store);
    json_t *root;
    if (!store)
        return SWL_NO_MEMORY(error);
    *store = (eopf){.base = {.path = swl_path_format("%s", input->path),
                             .is_folder = !input->archive,
                             .is_agency_layout = true,
                             .has_raster = has_raster,
                             .open_raster = open_raster,
                             .place_of = place_of,
                             .close = close_store}};
    swl_status status = swl_zarr_attributes(input->archive, input->path, &root, error);
    if (status == SWL_OK)
        status = read_root(root, store, error);
    json_decref(root);
    if (status == SWL_OK)
        *container = &store->base;
    else
        free(store);
    return status;
}

static bool recognises(const swl_unknown_input *input) {
    return input->is_folder && swl_zarr_is_node(input->archive, input->path);
}

const swl_format SWL_EOPF_ZARR = {"Zarr store from EOPF", ".zarr", recognises, open_store};
