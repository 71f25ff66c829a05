/* A coordinate system of PROJ's, with east first and north second. One thread at a time may use it. */
#pragma once
#include "bounds.h"

#include <proj.h>

typedef struct swl_projection {
    PJ_CONTEXT *context;
    PJ *crs, *from_degrees;
    const char *name;
    char unit[32];
    int epsg;               /* 0 if it has no code */
    double metres_per_unit; /* along a meridian, if it is geographic */
    double turn;            /* 360 degrees in its unit; 0 if it is projected */
    char complaint[256];
} swl_projection;

/* `projection` must stay where it is, and is closed also after a failure. */
swl_status swl_projection_open(const char *definition, swl_projection *projection, swl_error *error);
/* Harmless on a zeroed one. */
void swl_projection_close(swl_projection *projection);
/* In place, and to NaN where the system has no such place. */
void swl_project(const swl_projection *projection, PJ_DIRECTION direction, swl_point *points, size_t count);
