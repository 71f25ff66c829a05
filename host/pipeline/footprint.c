#include "footprint.h"

#include "numbers.h"
#include "open_swath.h"

#include <math.h>

enum { STRIP_ROWS = 64, MILLION = 1000000, TURN = 360 * MILLION };

/* In millionths of a degree. Longitudes are taken from 0 and from 180 degrees, since one of the two does not wrap. */
typedef struct scan {
    swl_box box;
    int left, right, top, bottom;
    int32_t south, north, west[2], east[2];
} scan;

/* From -180 degrees, plus `turned`, to under a full turn. */
static int32_t east_of_date_line(int32_t longitude, int32_t turned) {
    return (longitude + turned + TURN + TURN / 2) % TURN;
}

static void scan_strip(scan *s, swl_region strip, const swl_positions *positions) {
    const double width_deg = s->box.east - s->box.west;
    const int32_t west = (int32_t)lround(s->box.west * MILLION),
                  width =
                      (int32_t)lround((width_deg < 0 ? width_deg + 360 * ceil(-width_deg / 360) : width_deg) * MILLION);
    for (int row = strip.row, i = 0; row < strip.row + strip.rows; row++)
        for (int column = 0; column < strip.columns; column++, i++) {
            const int32_t latitude = positions->latitude[i], longitude = positions->longitude[i];
            if (latitude < -TURN / 4 || latitude > TURN / 4 || longitude < -TURN || longitude > TURN)
                continue;
            s->south = SWL_MIN(s->south, latitude);
            s->north = SWL_MAX(s->north, latitude);
            for (int k = 0; k < 2; k++) {
                const int32_t along = east_of_date_line(longitude, k * (TURN / 2));
                s->west[k] = SWL_MIN(s->west[k], along);
                s->east[k] = SWL_MAX(s->east[k], along);
            }
            if (latitude < s->box.south * MILLION || latitude > s->box.north * MILLION ||
                (longitude - west + 2 * TURN) % TURN > width)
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
        scan_strip(s, strip, &positions);
    }
    return SWL_OK;
}

static swl_status scan_swath(const swl_source *about, swl_box box, scan *s, swl_box *footprint, swl_error *error) {
    *s = (scan){box, INT32_MAX, -1, INT32_MAX, -1, INT32_MAX, INT32_MIN, {TURN, TURN}, {0, 0}};
    swl_source *source;
    swl_arena arena = {0};
    SWL_TRY(swl_swath_open(about->path.text, about->sensor, &source, error));
    const swl_status status = scan_source(&arena, source, s, error);
    source->close(source);
    swl_arena_free(&arena);
    const int k = s->east[1] - s->west[1] < s->east[0] - s->west[0];
    *footprint = (swl_box){(double)s->south / MILLION, remainder((double)s->west[k] / MILLION - 180 * (k + 1), 360),
                           (double)s->north / MILLION, remainder((double)s->east[k] / MILLION - 180 * (k + 1), 360),
                           s->south <= s->north};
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
        return SWL_BAD_INPUT(error, "%s: the box %s misses the swath, which lies within %s (south, west, north, east)",
                             source->path.text, swl_format_box(box).text, swl_format_box(footprint).text);
    *window = (swl_region){s.left, s.top, s.right - s.left + 1, s.bottom - s.top + 1};
    return SWL_OK;
}
