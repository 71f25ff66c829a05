/* A Level-1 product as a bag of named rasters. Names are SNAP's, whatever the format. */
#pragma once
#include "notes.h"
#include "raster.h"
#include "stored.h"

#include <stdatomic.h>
#include <string.h>

/* Followed by the number of the level, from 1. */
#define SWL_TEMPERATURE_PREFIX "atmospheric_temperature_profile_pressure_level_"

/* Their pressures, where a product states them. */
#define SWL_PRESSURE_LEVELS "reference_pressure_level"
/* Those of OLCI's 25 that stand for our levels. */
#define SWL_OLCI_LEVELS                                                                                                \
    { 1, 3, 5, 7, 8, 9, 10, 11, 13, 15 }

typedef struct swl_container {
    swl_path path;
    /* Whatever the product says of its name and type, run together. */
    swl_path labels;
    swl_path start_time, stop_time;
    double orbit;          /* NaN if not stated */
    int collection;        /* 0 unless it is stated outside the labels */
    bool is_folder;        /* on disk, where its files may still be arriving */
    bool is_agency_layout; /* no subset: it has its meteorology, and tie grids of the image's size */
    bool time_is_from_name;
    atomic_bool has_gaps; /* chunks that were read as fill, because they are not stored */
    swl_archive *archive; /* that it lies in, or NULL */
    bool (*has_raster)(const struct swl_container *container, const char *name);
    /* Sets *raster to NULL if the product has none of that name. The caller closes it, before the container. */
    swl_status (*open_raster)(struct swl_container *container, const char *name, swl_raster **raster, swl_error *error);
    /* For messages: where a raster would have been. With no name, where all of them lie. */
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
    swl_archive *archive;
    const char *path;
    bool is_folder;
    char head[1024]; /* a file's first bytes, and a NUL */
} swl_unknown_input;

/* Each reader defines one, and formats.c lists them. */
typedef struct swl_format {
    const char *name, *ending;
    bool (*recognises)(const swl_unknown_input *input);
    swl_status (*open)(const swl_unknown_input *input, swl_container **container, swl_error *error);
} swl_format;

static inline bool swl_starts_with(const swl_unknown_input *input, const char *signature) {
    return strncmp(input->head, signature, strlen(signature)) == 0;
}
