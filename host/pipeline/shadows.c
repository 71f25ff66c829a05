#include "shadows.h"

#include <math.h>
#include <stdlib.h>

enum { CELL = SWL_SURVEY_CELL };
#define METRES_PER_MICRODEGREE 0.111195
/* A cloud has depth, so its shadow is also cast from a sixth lower and higher. */
enum { DEPTH_PARTS = 6 };
_Static_assert(SWL_SHADOW_REACH + SWL_SHADOW_REACH / DEPTH_PARTS <= SWL_SURVEY_REACH * CELL,
               "the surveyed rows hold every cloud");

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

static void aim_cell(swl_region cell, way column, way row, const uint16_t *east, const uint16_t *north,
                     swl_shadows *shadows) {
    const double scale = SWL_SHADOW_STEP_M / (column.east_m * row.north_m - column.north_m * row.east_m);
    for (int y = 0; y < cell.rows; y++)
        for (int x = 0; x < cell.columns; x++) {
            const size_t at =
                (size_t)y * (size_t)shadows->region.columns + (size_t)(cell.column - shadows->region.column + x);
            if (!east[at] || !north[at])
                continue;
            const double to_east = scale * (east[at] - SWL_SURVEYED_ZERO),
                         to_north = scale * (north[at] - SWL_SURVEYED_ZERO);
            const double columns = to_east * row.north_m - to_north * row.east_m,
                         rows = to_north * column.east_m - to_east * column.north_m;
            if (!(fabs(columns) <= SWL_SHADOW_REACH && fabs(rows) <= SWL_SHADOW_REACH))
                continue;
            const swl_shadow_step step = shadows->steps[at] =
                (swl_shadow_step){(int8_t)(columns + copysign(0.5, columns)), (int8_t)(rows + copysign(0.5, rows))};
            const int depth = abs(step.rows) / DEPTH_PARTS + 1;
            shadows->first_row = SWL_MIN(shadows->first_row, cell.row + y + step.rows - depth);
            shadows->last_row = SWL_MAX(shadows->last_row, cell.row + y + step.rows + depth);
        }
}

/* The size and direction of pixels are measured over each cell, from its own first and last rows. */
static swl_status aim(swl_arena *arena, swl_source *source, const uint16_t *east, const uint16_t *north,
                      swl_shadows *shadows, swl_error *error) {
    const swl_region region = shadows->region;
    const int last_row = region.row + region.rows - 1, rows[2] = {SWL_MAX(last_row - CELL + 1, 0), last_row};
    swl_positions ends[2];
    for (int i = 0; i < 2; i++) {
        ends[i] = (swl_positions){SWL_NEW(arena, int32_t, (size_t)region.columns),
                                  SWL_NEW(arena, int32_t, (size_t)region.columns)};
        if (arena->failed)
            return SWL_NO_MEMORY(error);
        SWL_TRY(
            source->read_positions(source, (swl_region){region.column, rows[i], region.columns, 1}, &ends[i], error));
    }
    for (int start = region.column / CELL * CELL; start < region.column + region.columns; start += CELL) {
        const int first = SWL_MAX(start - region.column, 0),
                  end = SWL_MIN(start + CELL - region.column, region.columns);
        const int left = SWL_MAX(first - CELL / 2, 0), right = SWL_MIN(end + CELL / 2, region.columns) - 1;
        aim_cell((swl_region){region.column + first, region.row, end - first, region.rows},
                 way_between(&ends[1], left, &ends[1], right, right - left),
                 way_between(&ends[0], first, &ends[1], first, rows[1] - rows[0]), east, north, shadows);
    }
    return SWL_OK;
}

swl_status swl_shadows_aim(swl_source *source, const uint16_t *east, const uint16_t *north, swl_shadows *shadows,
                           swl_error *error) {
    unsigned any = 0;
    shadows->first_row = source->rows;
    shadows->last_row = -1;
    for (size_t i = 0; i < swl_region_pixels(shadows->region); i++)
        any |= east[i];
    swl_arena arena = {0};
    const swl_status status = any ? aim(&arena, source, east, north, shadows, error) : SWL_OK;
    swl_arena_free(&arena);
    return status;
}

static int part_of(int step, int parts) {
    return (2 * step * parts + (step < 0 ? -DEPTH_PARTS : DEPTH_PARTS)) / (2 * DEPTH_PARTS);
}

void swl_shadows_cast(const swl_shadows *shadows, swl_region strip, uint16_t *verdicts) {
    const swl_region from = shadows->region;
    if (shadows->last_row < strip.row || shadows->first_row >= strip.row + strip.rows)
        return;
    const swl_shadow_step *step = shadows->steps;
    for (int row = from.row - strip.row; row < from.row + from.rows - strip.row; row++)
        for (int column = from.column - strip.column; column < from.column + from.columns - strip.column;
             column++, step++)
            for (int parts = DEPTH_PARTS - 1; parts <= DEPTH_PARTS + 1 && (step->rows || step->columns); parts++) {
                const int y = row + part_of(step->rows, parts), x = column + part_of(step->columns, parts);
                if (y >= 0 && y < strip.rows && x >= 0 && x < strip.columns)
                    verdicts[(size_t)(y + SWL_BORDER) * (size_t)(strip.columns + 2 * SWL_BORDER) +
                             (size_t)(x + SWL_BORDER)] |= SWL_VERDICT_SHADOW;
            }
}
