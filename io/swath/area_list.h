/* What the reader of polygons hands to those who search them. */
#pragma once
#include "areas.h"

#define GEOS_USE_ONLY_R_API
#include <geos_c.h>

typedef struct swl_envelope {
    double west, south, east, north;
} swl_envelope;

typedef struct swl_area {
    const char *name;
    GEOSGeometry *geometry;
    const GEOSPreparedGeometry *prepared;
    swl_envelope envelope;
} swl_area;

struct swl_areas {
    swl_arena arena;
    GEOSContextHandle_t geos;
    char complaint[256]; /* the last of GEOS */
    swl_area *list;
    size_t count;
};
