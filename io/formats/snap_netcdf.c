/* SNAP's NetCDF exports, of either sensor: one file with a variable for each band. */
#include "container.h"

#include "netcdf_file.h"

#include <math.h>
#include <stdlib.h>

typedef struct snap_export {
    swl_container base;
    swl_netcdf_file *file;
} snap_export;

static bool has_raster(const swl_container *container, const char *name) {
    return swl_netcdf_has(((const snap_export *)container)->file, name);
}

static swl_status open_raster(swl_container *container, const char *name, swl_raster **raster, swl_error *error) {
    return swl_netcdf_raster(((snap_export *)container)->file, name, 0, raster, error);
}

static void close_export(swl_container *container) {
    swl_netcdf_file_close(((snap_export *)container)->file);
    free(container);
}

static swl_status open_container(const swl_unknown_input *input, swl_container **container, swl_error *error) {
    swl_netcdf_file *file;
    SWL_TRY(swl_netcdf_file_open(input->archive, input->path, &file, error));
    snap_export *opened = malloc(sizeof *opened);
    if (!opened) {
        swl_netcdf_file_close(file);
        return SWL_NO_MEMORY(error);
    }
    const swl_path labels =
        swl_path_format("%s %s %s", swl_netcdf_text(file, "product_name").text,
                        swl_netcdf_text(file, "product_type").text, swl_netcdf_text(file, "title").text);
    *opened = (snap_export){{.path = swl_path_format("%s", input->path),
                             .labels = labels,
                             .start_time = swl_netcdf_text(file, "start_date"),
                             .stop_time = swl_netcdf_text(file, "stop_date"),
                             .orbit = NAN,
                             .has_raster = has_raster,
                             .open_raster = open_raster,
                             .place_of = swl_place_in_one_file,
                             .close = close_export},
                            file};
    *container = &opened->base;
    return SWL_OK;
}

static bool recognises(const swl_unknown_input *input) {
    return swl_starts_with(input, "CDF") || swl_starts_with(input, "\x89HDF");
}

const swl_format SWL_SNAP_NETCDF = {"NetCDF export from SNAP", ".nc", recognises, open_container};
