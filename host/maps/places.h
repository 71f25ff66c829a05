/* The sites and polygons of an extraction, and the pixels that a product has for each. */
#pragma once
#include "areas.h"
#include "product_reader.h"

#include <pthread.h>

typedef struct swl_places_sought {
    const char **names; /* sites first */
    swl_point *points;
    size_t site_count, count;
    swl_areas *areas; /* may be NULL */
    pthread_mutex_t area_lock;
    int box_pixels;
} swl_places_sought;

typedef struct swl_patch {
    struct swl_patch *next;
    swl_region region;
} swl_patch;

typedef struct swl_find {
    swl_patch *patches;
    size_t pixels;
    int column, row;   /* of the nearest pixel; otherwise only a row that gives the time */
    double distance_m; /* NaN for a polygon */
} swl_find;

/* `sites` may be NULL. The caller destroys places->areas, also after a failure. */
swl_status swl_read_places(swl_arena *arena, const char *sites, const swl_options *options, swl_notes *notes,
                           swl_places_sought *places, swl_error *error);
/* Thread-safe. `finds` has one for each place, zeroed, and its patches go to the reader's arena. */
swl_status swl_find_places(swl_places_sought *places, swl_product_reader *reader, double pixel_m, swl_find *finds,
                           swl_error *error);
