/* A Level-1 product as a bag of named rasters. Names are SNAP's, whatever the format. */
#pragma once
#include "files.h"
#include "raster.h"

#include <string.h>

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
    int views; /* of each pixel, at most; 0 for a sensor that looks once */
} swl_container;

/* A `place_of`. */
static inline swl_path swl_place_in_one_file(const swl_container *container, const char *name) {
    (void)name;
    return container->path;
}

/* What a format is recognised by. */
typedef struct swl_unknown_input {
    const char *path;
    bool is_folder;
    char head[1024]; /* a file's first bytes, and a NUL */
} swl_unknown_input;

/* Each reader defines one, and formats.c lists them. */
typedef struct swl_format {
    const char *name, *ending;
    bool (*recognises)(const swl_unknown_input *input);
    swl_status (*open)(const char *path, swl_container **container, swl_error *error);
} swl_format;

static inline bool swl_starts_with(const swl_unknown_input *input, const char *signature) {
    return strncmp(input->head, signature, strlen(signature)) == 0;
}
