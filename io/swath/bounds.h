/* The box around positions. */
#pragma once
#include "source.h"

enum { SWL_MICRODEGREES = 1000000, SWL_TURN = 360 * SWL_MICRODEGREES };

/* Longitude and latitude in degrees, or a map's coordinates. NaN where unknown. */
typedef struct swl_point {
    double x, y;
} swl_point;

/* In degrees. West may exceed east, across the date line. */
typedef struct swl_box {
    double south, west, north, east;
    bool is_set;
} swl_box;

/* In millionths of a degree. Longitudes are taken from 180 and from 0 degrees, since one of the two does not wrap. */
typedef struct swl_bounds {
    int32_t south, north, west[2], east[2];
} swl_bounds;

#define SWL_NO_BOUNDS ((swl_bounds){INT32_MAX, INT32_MIN, {SWL_TURN, SWL_TURN}, {0, 0}})

static inline bool swl_is_position(int32_t latitude, int32_t longitude) {
    return (latitude >= -SWL_TURN / 4) & (latitude <= SWL_TURN / 4) & (longitude >= -SWL_TURN) &
           (longitude <= SWL_TURN);
}

void swl_bounds_widen(swl_bounds *bounds, const swl_positions *positions, size_t count);
void swl_bounds_add(swl_bounds *bounds, swl_point degrees);
void swl_bounds_join(swl_bounds *bounds, const swl_bounds *more);
/* From west to east, up to 360. */
double swl_box_width_deg(swl_box box);
/* Not set if there was no position. */
swl_box swl_bounds_box(const swl_bounds *bounds);
