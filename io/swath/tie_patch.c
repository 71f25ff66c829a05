#include "tie_patch.h"

#include "source.h"

#include <math.h>

swl_tie_position swl_tie_locate(swl_sampling sampling, int samples, double pixel) {
    const double position = samples > 1 ? (pixel - sampling.first) / sampling.step : 0;
    /* Exactly on the last sample, the one before it is not needed. */
    const double last_cell = position == samples - 1 ? samples - 1 : samples - 2;
    const int cell = position < 0 ? 0 : (int)(position < last_cell ? position : last_cell);
    return (swl_tie_position){cell, position - cell};
}

swl_status swl_tie_patch_read(swl_arena *arena, swl_raster *grid, swl_region strip, swl_tie_patch *patch,
                              swl_error *error) {
    *patch = (swl_tie_patch){.grid = grid};
    if (!grid)
        return SWL_OK;
    swl_region rows = {0, grid->rows, grid->columns, 0};
    int end = 0;
    for (int row = strip.row; row < strip.row + strip.rows; row++) {
        const swl_tie_position at = swl_tie_locate(grid->along, grid->rows, row);
        rows.row = SWL_MIN(rows.row, at.cell);
        end = SWL_MAX(end, at.cell + 1 + (at.weight != 0));
    }
    rows.rows = end - rows.row;
    patch->first_row = rows.row;
    patch->count = swl_region_pixels(rows);
    return swl_raster_values(arena, grid, rows, &patch->values, error);
}

swl_status swl_tie_patch_directions(swl_arena *arena, const swl_tie_patch *zenith_deg, const swl_tie_patch *azimuth_deg,
                                    swl_tie_patch directions[3], swl_error *error) {
    for (int axis = 0; axis < 3; axis++) {
        directions[axis] = *zenith_deg;
        directions[axis].values = SWL_NEW(arena, double, zenith_deg->count);
    }
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < zenith_deg->count; i++) {
        double direction[3];
        swl_direction(zenith_deg->values[i], azimuth_deg->values[i], direction);
        for (int axis = 0; axis < 3; axis++)
            directions[axis].values[i] = direction[axis];
    }
    return SWL_OK;
}

static double along_row(const double *row, swl_tie_position at) {
    return at.weight == 0 ? row[at.cell] : row[at.cell] + at.weight * (row[at.cell + 1] - row[at.cell]);
}

double swl_tie_patch_at(const swl_tie_patch *patch, double column, int row) {
    if (!patch->values)
        return NAN;
    const swl_raster *grid = patch->grid;
    const swl_tie_position across = swl_tie_locate(grid->across, grid->columns, column),
                           along = swl_tie_locate(grid->along, grid->rows, row);
    const double *values = patch->values + (size_t)(along.cell - patch->first_row) * (size_t)grid->columns;
    const double here = along_row(values, across);
    return along.weight == 0 ? here : here + along.weight * (along_row(values + grid->columns, across) - here);
}

void swl_tie_patch_line(const swl_tie_patch *patch, swl_sampling places, int count, int row, double *values,
                        size_t stride) {
    const swl_raster *grid = patch->grid;
    if (!patch->values || grid->columns != count || grid->across.first != places.first ||
        grid->across.step != places.step) {
        for (int i = 0; i < count; i++)
            values[(size_t)i * stride] = swl_tie_patch_at(patch, places.first + i * places.step, row);
        return;
    }
    const swl_tie_position along = swl_tie_locate(grid->along, grid->rows, row);
    const double *here = patch->values + (size_t)(along.cell - patch->first_row) * (size_t)count;
    for (int i = 0; i < count; i++)
        values[(size_t)i * stride] = along.weight == 0 ? here[i] : here[i] + along.weight * (here[count + i] - here[i]);
}
