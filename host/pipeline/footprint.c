#include "footprint.h"

#include "numbers.h"
#include "open_swath.h"

#include <math.h>

enum { STRIP_ROWS = 64, MILLION = SWL_MICRODEGREES, TURN = SWL_TURN };

typedef struct scan {
    swl_box box;
    int left, right, top, bottom;
    swl_bounds bounds;
} scan;

static void scan_strip(scan *s, swl_region strip, const swl_positions *positions) {
    const double width_deg = s->box.east - s->box.west;
    const int32_t west = (int32_t)lround(s->box.west * MILLION),
                  width =
                      (int32_t)lround((width_deg < 0 ? width_deg + 360 * ceil(-width_deg / 360) : width_deg) * MILLION);
    for (int row = strip.row, i = 0; row < strip.row + strip.rows; row++)
        for (int column = 0; column < strip.columns; column++, i++) {
            const int32_t latitude = positions->latitude[i], longitude = positions->longitude[i];
            if (!swl_is_position(latitude, longitude) || latitude < s->box.south * MILLION ||
                latitude > s->box.north * MILLION || (longitude - west + 2 * TURN) % TURN > width)
                continue;
            s->left = SWL_MIN(s->left, column);
            s->right = SWL_MAX(s->right, column);
            s->top = SWL_MIN(s->top, row);
            s->bottom = row;
        }
}

static swl_status scan_source(swl_arena *arena, swl_source *source, scan *s, swl_error *error) {
    const size_t room = (size_t)source->columns * STRIP_ROWS;
    const swl_positions positions = {SWL_NEW(arena, int32_t, room), SWL_NEW(arena, int32_t, room)};
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    SWL_TRY(source->prepare(source, 0, (swl_region){0, 0, 1, 1}, error));
    for (int row = 0; row < source->rows; row += STRIP_ROWS) {
        const swl_region strip = {0, row, source->columns, SWL_MIN(STRIP_ROWS, source->rows - row)};
        if (source->release)
            source->release(source, row);
        SWL_TRY(source->read_positions(source, strip, &positions, error));
        swl_bounds_widen(&s->bounds, &positions, swl_region_pixels(strip));
        scan_strip(s, strip, &positions);
    }
    return SWL_OK;
}

static swl_status scan_swath(const swl_source *about, swl_box box, scan *s, swl_box *footprint, swl_error *error) {
    *s = (scan){box, INT32_MAX, -1, INT32_MAX, -1, SWL_NO_BOUNDS};
    swl_source *source;
    swl_arena arena = {0};
    SWL_TRY(swl_swath_open(about->path.text, about->sensor, &source, error));
    const swl_status status = scan_source(&arena, source, s, error);
    source->close(source);
    swl_arena_free(&arena);
    *footprint = swl_bounds_box(&s->bounds);
    return status;
}

swl_status swl_footprint_of(const swl_source *source, swl_box *footprint, swl_error *error) {
    scan s;
    return scan_swath(source, (swl_box){.south = 91}, &s, footprint, error);
}

swl_path swl_format_box(swl_box box) {
    return !box.is_set
               ? (swl_path){"no known place"}
               : swl_path_format("%s,%s,%s,%s", swl_format_fixed(box.south, 3).text, swl_format_fixed(box.west, 3).text,
                                 swl_format_fixed(box.north, 3).text, swl_format_fixed(box.east, 3).text);
}

swl_status swl_window_of_box(const swl_source *source, swl_box box, swl_region *window, swl_error *error) {
    scan s;
    swl_box footprint;
    SWL_TRY(scan_swath(source, box, &s, &footprint, error));
    if (s.right < 0)
        return SWL_FAIL(error, SWL_OUTSIDE_BOX,
                        "%s: the box %s misses the swath, which lies within %s (south, west, north, east)",
                        source->path.text, swl_format_box(box).text, swl_format_box(footprint).text);
    *window = (swl_region){s.left, s.top, s.right - s.left + 1, s.bottom - s.top + 1};
    return SWL_OK;
}
