/* An input NetCDF file, whose variables are opened as rasters. */
#pragma once
#include "raster.h"
#include "stored.h"

typedef struct swl_netcdf_file swl_netcdf_file;

swl_status swl_netcdf_file_open(swl_archive *archive, const char *path, swl_netcdf_file **file, swl_error *error);
/* After its rasters. Accepts NULL. */
void swl_netcdf_file_close(swl_netcdf_file *file);

/* Global attributes: empty, or NaN, where absent. */
swl_path swl_netcdf_text(const swl_netcdf_file *file, const char *attribute);
double swl_netcdf_number(const swl_netcdf_file *file, const char *attribute);
/* False unless it has exactly `count`. */
bool swl_netcdf_integers(const swl_netcdf_file *file, const char *attribute, size_t count, int *values);
swl_path swl_netcdf_variable_text(const swl_netcdf_file *file, const char *variable, const char *attribute);
bool swl_netcdf_has(const swl_netcdf_file *file, const char *variable);
/* Sets *raster to NULL if there is no such variable. `component` picks from a third dimension, and a vector is one
 * column. */
swl_status swl_netcdf_raster(swl_netcdf_file *file, const char *name, int component, swl_raster **raster,
                             swl_error *error);
