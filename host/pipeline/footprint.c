#include "footprint.h"

#include "areas.h"
#include "numbers.h"
#include "open_swath.h"

#include <math.h>

enum { STRIP_ROWS = 64, MILLION = SWL_MICRODEGREES, TURN = SWL_TURN };

typedef struct scan {
    swl_box box;
    int left, right, top, bottom;
    swl_bounds bounds;
    const swl_areas *areas; /* if not NULL, a pixel must lie in one of these too */
    swl_point *places;      /* of one row, like the next */
    bool *inside;
} scan;

static void scan_strip(scan *s, swl_region strip, const swl_positions *positions) {
    const int32_t west = (int32_t)lround(s->box.west * MILLION),
                  width = (int32_t)lround(swl_box_width_deg(s->box) * MILLION);
    for (int row = strip.row, i = 0; row < strip.row + strip.rows; row++) {
        for (int column = 0; s->areas && column < strip.columns; column++)
            s->places[column] =
                (swl_point){positions->longitude[i + column] * 1e-6, positions->latitude[i + column] * 1e-6};
        if (s->areas)
            swl_areas_contain(s->areas, SWL_ANY_AREA, s->places, (size_t)strip.columns, s->inside);
        for (int column = 0; column < strip.columns; column++, i++) {
            const int32_t latitude = positions->latitude[i], longitude = positions->longitude[i];
            if ((s->areas && !s->inside[column]) || !swl_is_position(latitude, longitude) ||
                latitude < s->box.south * MILLION || latitude > s->box.north * MILLION ||
                (longitude - west + 2 * TURN) % TURN > width)
                continue;
            s->left = SWL_MIN(s->left, column);
            s->right = SWL_MAX(s->right, column);
            s->top = SWL_MIN(s->top, row);
            s->bottom = row;
        }
    }
}

static swl_status scan_source(swl_arena *arena, swl_source *source, scan *s, swl_error *error) {
    const size_t room = (size_t)source->columns * STRIP_ROWS;
    const swl_positions positions = {SWL_NEW(arena, int32_t, room), SWL_NEW(arena, int32_t, room)};
    s->places = SWL_NEW(arena, swl_point, (size_t)source->columns);
    s->inside = SWL_NEW(arena, bool, (size_t)source->columns);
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

static swl_status scan_swath(const swl_source *about, swl_box box, const swl_areas *areas, scan *s, swl_box *footprint,
                             swl_error *error) {
    *s = (scan){box, INT32_MAX, -1, INT32_MAX, -1, SWL_NO_BOUNDS, .areas = areas};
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
    return scan_swath(source, (swl_box){.south = 91}, NULL, &s, footprint, error);
}

swl_path swl_format_box(swl_box box) {
    return !box.is_set
               ? (swl_path){"no known place"}
               : swl_path_format("%s,%s,%s,%s", swl_format_fixed(box.south, 3).text, swl_format_fixed(box.west, 3).text,
                                 swl_format_fixed(box.north, 3).text, swl_format_fixed(box.east, 3).text);
}

static swl_status window_around(const swl_source *source, const swl_options *options, const swl_areas *areas,
                                swl_region *window, swl_error *error) {
    scan s;
    swl_box footprint;
    SWL_TRY(
        scan_swath(source, areas ? (swl_box){-90, -180, 90, 180, true} : options->box, areas, &s, &footprint, error));
    if (s.right < 0)
        return SWL_FAIL(
            error, SWL_OUTSIDE_BOX, "%s: the %s %s misses the swath, which lies within %s (south, west, north, east)",
            source->path.text, areas ? "polygon of" : "box",
            areas ? options->polygon.text : swl_format_box(options->box).text, swl_format_box(footprint).text);
    *window = (swl_region){s.left, s.top, s.right - s.left + 1, s.bottom - s.top + 1};
    return SWL_OK;
}

swl_status swl_choose_window(swl_source *source, const swl_options *options, swl_region *window, swl_error *error) {
    SWL_TRY(swl_check_one_region(options, error));
    if (options->box.is_set || options->polygon.text[0]) {
        swl_areas *areas = NULL;
        if (options->polygon.text[0])
            SWL_TRY(swl_blame_settings(swl_areas_read(options->polygon.text, &source->notes, &areas, error)));
        const swl_status status = window_around(source, options, areas, window, error);
        swl_areas_destroy(areas);
        return status;
    }
    const swl_region asked = options->window;
    *window = asked.columns ? asked : (swl_region){0, 0, source->columns, source->rows};
    if (asked.column + asked.columns > source->columns || asked.row + asked.rows > source->rows)
        return SWL_FAIL(error, SWL_ERROR_SETTINGS,
                        "%s: the window %d,%d,%d,%d reaches beyond the swath of %d x %d pixels", source->path.text,
                        asked.column, asked.row, asked.columns, asked.rows, source->columns, source->rows);
    return SWL_OK;
}
