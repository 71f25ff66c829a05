/* A SEN3 folder. Its files are opened only when asked for, and the manifest never: each file says all
 * that is needed. */
#include "container.h"

#include "netcdf_file.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_FILES = 32 };

/* Radiances, which have a file each, are not listed. */
static const struct location {
    const char *name, *file, *variable;
    int component;
} LOCATIONS[] = {
    {"latitude", "geo_coordinates", NULL, 0},
    {"longitude", "geo_coordinates", NULL, 0},
    {"altitude", "geo_coordinates", NULL, 0},
    {"quality_flags", "qualityFlags", NULL, 0},
    {"detector_index", "instrument_data", NULL, 0},
    {"lambda0", "instrument_data", NULL, 0},
    {"FWHM", "instrument_data", NULL, 0},
    {"solar_flux", "instrument_data", NULL, 0},
    {"SZA", "tie_geometries", NULL, 0},
    {"SAA", "tie_geometries", NULL, 0},
    {"OZA", "tie_geometries", NULL, 0},
    {"OAA", "tie_geometries", NULL, 0},
    {"TP_latitude", "tie_geo_coordinates", "latitude", 0},
    {"TP_longitude", "tie_geo_coordinates", "longitude", 0},
    {"sea_level_pressure", "tie_meteo", NULL, 0},
    {"total_ozone", "tie_meteo", NULL, 0},
    {SWL_PRESSURE_LEVELS, "tie_meteo", NULL, 0},
    {"horizontal_wind_vector_1", "tie_meteo", "horizontal_wind", 0},
    {"horizontal_wind_vector_2", "tie_meteo", "horizontal_wind", 1},
};

typedef struct sen3 {
    swl_container base;
    size_t file_count;
    char file_names[MOST_FILES][64];
    swl_netcdf_file *files[MOST_FILES];
} sen3;

static struct location locate(const char *name) {
    for (size_t i = 0; i < SWL_COUNT(LOCATIONS); i++)
        if (strcmp(LOCATIONS[i].name, name) == 0)
            return LOCATIONS[i];
    const size_t prefix = strlen(SWL_TEMPERATURE_PREFIX);
    if (strncmp(name, SWL_TEMPERATURE_PREFIX, prefix) == 0)
        return (struct location){name, "tie_meteo", "atmospheric_temperature_profile",
                                 (int)strtol(name + prefix, NULL, 10) - 1};
    return (struct location){name, name, NULL, 0};
}

static swl_path place_of(const swl_container *container, const char *name) {
    return name ? swl_path_format("%s/%s.nc", container->path.text, locate(name).file) : container->path;
}

static bool has_raster(const swl_container *container, const char *name) {
    return swl_stored_exists(container->archive, place_of(container, name).text);
}

/* Leaves *file NULL if it does not exist. */
static swl_status file_with(sen3 *product, const char *name, swl_netcdf_file **file, swl_error *error) {
    const char *file_name = locate(name).file;
    *file = NULL;
    for (size_t i = 0; i < product->file_count; i++)
        if (strcmp(product->file_names[i], file_name) == 0)
            *file = product->files[i];
    const swl_path path = place_of(&product->base, name);
    if (*file || !has_raster(&product->base, name) || product->file_count == MOST_FILES)
        return SWL_OK;
    SWL_TRY(swl_netcdf_file_open(product->base.archive, path.text, file, error));
    snprintf(product->file_names[product->file_count], sizeof product->file_names[0], "%s", file_name);
    product->files[product->file_count++] = *file;
    return SWL_OK;
}

static swl_status open_raster(swl_container *container, const char *name, swl_raster **raster, swl_error *error) {
    const struct location at = locate(name);
    const bool on_tie_grid = strncmp(at.file, "tie_", 4) == 0;
    swl_netcdf_file *file;
    *raster = NULL;
    SWL_TRY(file_with((sen3 *)container, name, &file, error));
    /* A granule without its meteorology is incomplete, not a subset: defaults would be silently wrong. */
    if (!file && strcmp(at.file, "tie_meteo") == 0)
        return SWL_BAD_INPUT(error, "%s: No such file", place_of(container, name).text);
    if (file)
        SWL_TRY(swl_netcdf_raster(file, at.variable ? at.variable : name, at.component, raster, error));
    if (*raster && on_tie_grid) {
        (*raster)->is_tie_grid = true;
        (*raster)->across = (swl_sampling){0, swl_netcdf_number(file, "ac_subsampling_factor")};
        (*raster)->along = (swl_sampling){0, swl_netcdf_number(file, "al_subsampling_factor")};
    }
    return SWL_OK;
}

static void close_sen3(swl_container *container) {
    sen3 *product = (sen3 *)container;
    for (size_t i = 0; i < product->file_count; i++)
        swl_netcdf_file_close(product->files[i]);
    free(product);
}

static swl_status open_product(swl_archive *archive, const char *folder, swl_container **container, swl_error *error) {
    sen3 *product = calloc(1, sizeof *product);
    if (!product)
        return SWL_NO_MEMORY(error);
    swl_container *base = &product->base;
    *base = (swl_container){.path = swl_path_format("%s", folder),
                            .is_folder = !archive,
                            .is_agency_layout = true,
                            .archive = archive,
                            .has_raster = has_raster,
                            .open_raster = open_raster,
                            .place_of = place_of,
                            .close = close_sen3};
    swl_netcdf_file *file = NULL;
    swl_status status = file_with(product, "detector_index", &file, error);
    if (status == SWL_OK && !file)
        status = SWL_BAD_INPUT(error, "%s: no instrument_data.nc, so this is not a whole Level-1b SEN3 folder", folder);
    if (status != SWL_OK) {
        close_sen3(base);
        return status;
    }
    base->labels = swl_netcdf_text(file, "product_name");
    base->start_time = swl_netcdf_text(file, "start_time");
    base->stop_time = swl_netcdf_text(file, "stop_time");
    base->orbit = swl_netcdf_number(file, "absolute_orbit_number");
    *container = base;
    return SWL_OK;
}

static bool is_member_name(const char *name) {
    bool known = swl_has_ending(name, "_radiance.nc");
    for (size_t i = 0; i < SWL_COUNT(LOCATIONS); i++)
        known |= strcmp(name, swl_path_format("%s.nc", LOCATIONS[i].file).text) == 0;
    return known;
}

static bool has_file(const swl_archive *archive, const char *folder, const char *stem) {
    return swl_stored_exists(archive, swl_path_format("%s/%s.nc", folder, stem).text);
}

/* Also one that lacks most of its files, so that the message is about what it lacks. */
static bool is_folder(const swl_unknown_input *input) {
    bool found = input->is_folder && (has_file(input->archive, input->path, "Oa01_radiance") ||
                                      has_file(input->archive, input->path, "M01_radiance"));
    for (size_t i = 0; i < SWL_COUNT(LOCATIONS) && input->is_folder && !found; i++)
        found = has_file(input->archive, input->path, LOCATIONS[i].file);
    return found;
}

static swl_status open_folder(const swl_unknown_input *input, swl_container **container, swl_error *error) {
    return open_product(input->archive, input->path, container, error);
}

static bool is_manifest(const swl_unknown_input *input) {
    return strstr(input->head, "XFDU") != NULL;
}

static bool is_member(const swl_unknown_input *input) {
    return !input->is_folder && is_member_name(swl_path_name(input->path).text) &&
           has_file(input->archive, swl_path_folder(input->path).text, "instrument_data");
}

static swl_status open_around(const swl_unknown_input *input, swl_container **container, swl_error *error) {
    return open_product(input->archive, swl_path_folder(input->path).text, container, error);
}

const swl_format SWL_SEN3_FOLDER = {"SEN3 folder", ".SEN3", is_folder, open_folder};
const swl_format SWL_SEN3_MANIFEST = {"SEN3 manifest", "", is_manifest, open_around};
const swl_format SWL_SEN3_MEMBER = {"file of a SEN3 folder", "", is_member, open_around};
