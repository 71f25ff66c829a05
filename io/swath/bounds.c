#include "bounds.h"

#include <math.h>

static int32_t wrapped(int32_t angle) {
    return angle + (angle < 0 ? SWL_TURN : 0) - (angle >= SWL_TURN ? SWL_TURN : 0);
}

void swl_bounds_widen(swl_bounds *bounds, const swl_positions *positions, size_t count) {
    swl_bounds b = *bounds;
    for (size_t i = 0; i < count; i++) {
        const int32_t latitude = positions->latitude[i], longitude = positions->longitude[i];
        if (!swl_is_position(latitude, longitude))
            continue;
        b.south = SWL_MIN(b.south, latitude);
        b.north = SWL_MAX(b.north, latitude);
        for (int k = 0; k < 2; k++) {
            const int32_t along = wrapped(longitude + (k ? 0 : SWL_TURN / 2));
            b.west[k] = SWL_MIN(b.west[k], along);
            b.east[k] = SWL_MAX(b.east[k], along);
        }
    }
    *bounds = b;
}

void swl_bounds_add(swl_bounds *bounds, swl_point degrees) {
    if (!(fabs(degrees.x) <= 360 && fabs(degrees.y) <= 90))
        return;
    int32_t latitude = (int32_t)lround(degrees.y * SWL_MICRODEGREES),
            longitude = (int32_t)lround(remainder(degrees.x, 360) * SWL_MICRODEGREES);
    swl_bounds_widen(bounds, &(swl_positions){&latitude, &longitude}, 1);
}

double swl_box_width_deg(swl_box box) {
    const double width_deg = box.east - box.west;
    return width_deg < 0 ? width_deg + 360 * ceil(-width_deg / 360) : fmin(width_deg, 360);
}

void swl_bounds_join(swl_bounds *bounds, const swl_bounds *more) {
    bounds->south = SWL_MIN(bounds->south, more->south);
    bounds->north = SWL_MAX(bounds->north, more->north);
    for (int k = 0; k < 2; k++) {
        bounds->west[k] = SWL_MIN(bounds->west[k], more->west[k]);
        bounds->east[k] = SWL_MAX(bounds->east[k], more->east[k]);
    }
}

swl_box swl_bounds_box(const swl_bounds *b) {
    const int k = b->east[1] - b->west[1] < b->east[0] - b->west[0];
    return (swl_box){(double)b->south / SWL_MICRODEGREES,
                     remainder((double)b->west[k] / SWL_MICRODEGREES - 180 * (k + 1), 360),
                     (double)b->north / SWL_MICRODEGREES,
                     remainder((double)b->east[k] / SWL_MICRODEGREES - 180 * (k + 1), 360), b->south <= b->north};
}
