/* Keeps what the survey's tile has found, casts its shadows, and hands both to the tiles. A CPU calls these for whole
 * rows, and a GPU for single columns. */
#pragma once
#include "texture.h"

#include <assert.h>

/* In pixels; a shadow that falls further away is not found. A cloud has depth, so its shadow is also cast from a sixth
 * lower and higher. */
enum { SWL_SHADOW_REACH = 104, SWL_DEPTH_PARTS = 6 };
static_assert(SWL_SHADOW_REACH + SWL_SHADOW_REACH / SWL_DEPTH_PARTS <= SWL_SURVEY_REACH * SWL_SURVEY_CELL,
              "the surveyed rows hold every cloud");

/* A row of the survey's tile. */
SWL_PIXEL const uint16_t *swl_found_row(const swl_scene *survey, const swl_span *span, int plane, int row) {
    return (const uint16_t *)span->results + (size_t)plane * survey->tile_capacity +
           (size_t)row * (size_t)survey->shape.columns;
}

SWL_PIXEL uint16_t *swl_kept_row(const swl_findings *findings, int plane, int ring_row) {
    return findings->planes + (size_t)(plane * findings->ring_rows + ring_row) * (size_t)findings->columns;
}

SWL_PIXEL int swl_part_of_step(int step, int parts) {
    return (2 * step * parts + (step < 0 ? -SWL_DEPTH_PARTS : SWL_DEPTH_PARTS)) / (2 * SWL_DEPTH_PARTS);
}

/* Several threads may mark one pixel, all with the same number. */
SWL_PIXEL void swl_mark_shadow(const swl_findings *findings, int lap, int ring_row, int column) {
    const int laps_on = (ring_row >= findings->ring_rows) - (ring_row < 0);
    const unsigned row = (unsigned)(lap * findings->ring_rows + ring_row);
    if (row < (unsigned)findings->rows && (unsigned)column < (unsigned)findings->columns)
        findings
            ->shadows[(size_t)(ring_row - laps_on * findings->ring_rows) * (size_t)findings->columns + (size_t)column] =
            (uint16_t)(lap + laps_on + 1);
}

SWL_PIXEL void swl_keep_findings(const swl_scene *survey, const swl_span *span, int row, int first, int end) {
    const swl_findings *findings = &survey->findings;
    const int surveyed_row = span->tile.place->row + row - findings->first_row;
    const int lap = surveyed_row / findings->ring_rows, ring_row = surveyed_row % findings->ring_rows;
    for (int plane = 0; plane < SWL_BORDERED_PLANES; plane++) {
        const uint16_t *found = swl_found_row(survey, span, plane, row);
        uint16_t *kept = swl_kept_row(findings, plane, ring_row);
        for (int column = first; column < end; column++)
            kept[column] = found[column];
    }
    const uint16_t *east = swl_found_row(survey, span, SWL_SURVEYED_SHADOW_EAST, row),
                   *north = swl_found_row(survey, span, SWL_SURVEYED_SHADOW_NORTH, row);
    for (int column = first; column < end; column++) {
        if (!east[column] || !north[column])
            continue;
        const swl_shadow_aim *aim =
            &span->tile.aims[row / SWL_SURVEY_CELL * findings->cells +
                             (findings->first_column + column) / SWL_SURVEY_CELL - findings->first_cell];
        const float way[2] = {(float)(east[column] - SWL_SURVEYED_ZERO), (float)(north[column] - SWL_SURVEYED_ZERO)};
        const float across = way[0] * aim->columns[0] + way[1] * aim->columns[1],
                    along = way[0] * aim->rows[0] + way[1] * aim->rows[1];
        if (!(fabsf(across) <= (float)SWL_SHADOW_REACH && fabsf(along) <= (float)SWL_SHADOW_REACH))
            continue;
        const int columns = (int)(across + copysignf(0.5f, across)), rows = (int)(along + copysignf(0.5f, along));
        for (int parts = SWL_DEPTH_PARTS - 1; parts <= SWL_DEPTH_PARTS + 1 && (rows || columns); parts++)
            swl_mark_shadow(findings, lap, ring_row + swl_part_of_step(rows, parts),
                            column + swl_part_of_step(columns, parts));
    }
}

/* Rows and columns count from the corner of the tile's border. Beyond the swath there is nothing. */
SWL_PIXEL void swl_fetch_findings(const swl_scene *scene, const swl_span *span, int row, int first, int end) {
    const swl_findings *findings = &scene->findings;
    const int surveyed_row = span->tile.place->row - SWL_BORDER + row - findings->first_row,
              shift = scene->first_column - SWL_BORDER - findings->first_column;
    const bool is_inside = surveyed_row >= 0 && surveyed_row < findings->rows;
    const int from = is_inside ? SWL_MIN(SWL_MAX(first, -shift), end) : end,
              to = SWL_MAX(from, SWL_MIN(end, findings->columns - shift));
    const int lap = surveyed_row / findings->ring_rows, ring_row = is_inside ? surveyed_row % findings->ring_rows : 0;
    uint16_t *out = span->surveyed + (size_t)row * (size_t)swl_bordered_columns(&scene->shape);
    for (int plane = 0; plane < SWL_BORDERED_PLANES; plane++, out += scene->shape.bordered_capacity) {
        const uint16_t *kept = swl_kept_row(findings, plane, ring_row);
        for (int column = first; column < from; column++)
            out[column] = 0;
        for (int column = from; column < to; column++)
            out[column] = kept[column + shift];
        for (int column = to; column < end; column++)
            out[column] = 0;
        if (plane != SWL_SURVEYED_VERDICT || row < SWL_BORDER || row >= SWL_BORDER + span->tile.place->rows)
            continue;
        const uint16_t *shadows = findings->shadows + (size_t)ring_row * (size_t)findings->columns;
        for (int column = from; column < to; column++)
            out[column] |= shadows[column + shift] == (uint16_t)(lap + 1) ? (uint16_t)SWL_VERDICT_SHADOW : (uint16_t)0;
    }
}
