/* A Level-1 product as a bag of named rasters. Names are SNAP's, whatever the format. */
#pragma once
#include "files.h"
#include "raster.h"

/* Followed by the number of the level, from 1. */
#define SWL_TEMPERATURE_PREFIX "atmospheric_temperature_profile_pressure_level_"

/* Those that stand for our levels. */
#define SWL_OLCI_LEVELS                                                                                                \
    { 1, 3, 5, 7, 8, 9, 10, 11, 13, 15 }

typedef struct swl_container {
    swl_path path;
    /* Whatever the product says of its name and type, run together. */
    swl_path labels;
    swl_path start_time, stop_time;
    double orbit; /* NaN if not stated */
    bool is_folder;
    bool (*has_raster)(const struct swl_container *container, const char *name);
    /* Sets *raster to NULL if the product has none of that name. The caller closes it, before the container. */
    swl_status (*open_raster)(struct swl_container *container, const char *name, swl_raster **raster, swl_error *error);
    /* For messages: where a raster would have been. */
    swl_path (*place_of)(const struct swl_container *container, const char *name);
    void (*close)(struct swl_container *container);
} swl_container;

swl_status swl_sen3_open(const char *folder, swl_container **container, swl_error *error);
swl_status swl_sen3_zip_open(const char *path, swl_container **container, swl_error *error);
swl_status swl_n1_open(const char *path, swl_container **container, swl_error *error);
swl_status swl_dimap_open(const char *path, swl_container **container, swl_error *error);
swl_status swl_snap_netcdf_open(const char *path, swl_container **container, swl_error *error);
/* Tells the format from the content. */
swl_status swl_container_open(const char *path, swl_container **container, swl_error *error);
