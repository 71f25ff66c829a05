#include "shadow_aims.h"

#include <math.h>

enum { CELL = SWL_SURVEY_CELL };
#define METRES_PER_MICRODEGREE 0.111195

typedef struct way {
    double east_m, north_m;
} way;

/* For each pixel between two places; NaN if either is not known. */
static way way_between(const swl_positions *from, int i, const swl_positions *to, int j, int pixels) {
    if (from->latitude[i] == SWL_NO_POSITION || from->longitude[i] == SWL_NO_POSITION ||
        to->latitude[j] == SWL_NO_POSITION || to->longitude[j] == SWL_NO_POSITION)
        return (way){NAN, NAN};
    const double scale = METRES_PER_MICRODEGREE / pixels, north = (double)to->latitude[j] - from->latitude[i];
    const double east = remainder((double)to->longitude[j] - from->longitude[i], 360e6);
    return (way){scale * east * cos((from->latitude[i] + north / 2) * 1e-6 * SWL_RAD_PER_DEG), scale * north};
}

static swl_shadow_aim aim_of(way column, way row) {
    const double scale = SWL_SHADOW_STEP_M / (column.east_m * row.north_m - column.north_m * row.east_m);
    if (!(fabs(scale) < 1e9))
        return (swl_shadow_aim){{NAN, NAN}, {NAN, NAN}};
    return (swl_shadow_aim){{(float)(scale * row.north_m), (float)(-scale * row.east_m)},
                            {(float)(-scale * column.north_m), (float)(scale * column.east_m)}};
}

/* The size and direction of pixels are measured over each cell, from its own first and last rows. */
static swl_status aim_row(swl_source *source, const swl_findings *findings, int last_row, const swl_positions ends[2],
                          swl_shadow_aim *aims, swl_error *error) {
    const int rows[2] = {SWL_MAX(last_row - CELL + 1, 0), last_row}, origin = findings->first_column,
              columns = findings->columns;
    for (int i = 0; i < 2; i++)
        SWL_TRY(source->read_positions(source, (swl_region){origin, rows[i], columns, 1}, &ends[i], error));
    for (int cell = origin / CELL; cell * CELL < origin + columns; cell++) {
        const int first = SWL_MAX(cell * CELL - origin, 0), end = SWL_MIN((cell + 1) * CELL - origin, columns);
        const int left = SWL_MAX(first - CELL / 2, 0), right = SWL_MIN(end + CELL / 2, columns) - 1;
        aims[cell - findings->first_cell] = aim_of(way_between(&ends[1], left, &ends[1], right, right - left),
                                                   way_between(&ends[0], first, &ends[1], first, rows[1] - rows[0]));
    }
    return SWL_OK;
}

swl_status swl_aim_shadows(swl_source *source, const swl_findings *findings, swl_region strip, swl_shadow_aim *aims,
                           swl_error *error) {
    swl_arena arena = {0};
    swl_positions ends[2];
    for (int i = 0; i < 2; i++)
        ends[i] = (swl_positions){SWL_NEW(&arena, int32_t, (size_t)strip.columns),
                                  SWL_NEW(&arena, int32_t, (size_t)strip.columns)};
    swl_status status = arena.failed ? SWL_NO_MEMORY(error) : SWL_OK;
    for (int top = 0; top < strip.rows && status == SWL_OK; top += CELL, aims += findings->cells)
        status = aim_row(source, findings, strip.row + SWL_MIN(top + CELL, strip.rows) - 1, ends, aims, error);
    swl_arena_free(&arena);
    return status;
}
