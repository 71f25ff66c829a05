/* The albedo under cloud, from the clear pixels that the survey finds nearby. Each function makes one cell. */
#pragma once
#include "findings.h"

/* The albedo is taken from some rows only. */
enum { SWL_ALBEDO_ROW_STEP = 8 };
/* That of the usual albedo. A clear pixel's weight halves with each cell. */
#define SWL_USUAL_ALBEDO_WEIGHT 0.1f
/* Patchy snow lies on peaks and cloud mostly beside them, so snow counts only from this share of the land, and fully
 * from the next. A mean of the two would be right for neither. */
#define SWL_SNOW_FIRST_SHARE 0.6f
#define SWL_SNOW_FULL_SHARE 0.9f

SWL_PIXEL void swl_add_sums(const swl_albedo_sums *more, int cells_away, swl_albedo_sums *sums) {
    const float weight = 1.0f / (float)(1 << (cells_away < 0 ? -cells_away : cells_away));
    SWL_EACH (cover, SWL_COVERS)
        SWL_EACH (moment, SWL_MOMENTS)
            sums->of[cover][moment] += weight * more->of[cover][moment];
}

SWL_PIXEL void swl_add_clear_pixel(uint32_t level1_flags, int verdict, int count, swl_albedo_sums *sums) {
    const bool is_land = (level1_flags & (SWL_L1_LAND | SWL_L1_INLAND_WATER)) == SWL_L1_LAND;
    const int clear_class = (verdict >> SWL_VERDICT_CLASS_SHIFT & 3) + 1;
    const bool is_water =
        clear_class == SWL_CLASS_WATER && (verdict & SWL_VERDICT_PROBABILITY) <= SWL_VERDICT_CERTAIN / 2;
    /* Shores that the land mask misses say nothing of the sea. */
    if ((!is_water && !count) || (!is_land && clear_class == SWL_CLASS_LAND))
        return;
    const float albedo = is_water ? SWL_WATER_ALBEDO : (float)count * SWL_ALBEDO_STEP;
    float *moments = sums->of[!is_land                        ? SWL_SEA_COVER
                              : clear_class == SWL_CLASS_SNOW ? SWL_SNOW_COVER
                                                              : SWL_LAND_COVER];
    moments[SWL_WEIGHT_MOMENT] += 1.0f;
    moments[SWL_SUM_MOMENT] += albedo;
    moments[SWL_SQUARES_MOMENT] += albedo * albedo;
}

/* For this and the next, `index` counts the cells of the survey's tile. */
SWL_PIXEL void swl_sum_cell(const swl_scene *survey, const swl_span *span, int index) {
    const swl_findings *findings = &survey->findings;
    const int top = index / findings->cells * SWL_SURVEY_CELL,
              left = (index % findings->cells + findings->first_cell) * SWL_SURVEY_CELL - findings->first_column;
    const swl_albedo_sums none = {{{0.0f}}};
    span->cell_sums[index] = none;
    for (int row = top; row < SWL_MIN(top + SWL_SURVEY_CELL, span->tile.place->rows); row += SWL_ALBEDO_ROW_STEP)
        for (int column = SWL_MAX(left, 0); column < SWL_MIN(left + SWL_SURVEY_CELL, findings->columns); column++)
            swl_add_clear_pixel(span->tile.flags[row * findings->columns + column],
                                swl_found_row(survey, span, SWL_SURVEYED_VERDICT, row)[column],
                                swl_found_row(survey, span, SWL_SURVEYED_ALBEDO, row)[column], &span->cell_sums[index]);
}

/* `cell_row` counts from the swath's first. */
SWL_PIXEL swl_albedo_sums *swl_kept_sums(const swl_findings *findings, int cell_row, int cell) {
    const int ring_row = (cell_row * SWL_SURVEY_CELL - findings->first_row) % findings->ring_rows;
    return &findings->albedo[ring_row / SWL_SURVEY_CELL * findings->cells + cell];
}

SWL_PIXEL void swl_spread_cell(const swl_scene *survey, const swl_span *span, int index) {
    const swl_findings *findings = &survey->findings;
    const int cell = index % findings->cells;
    swl_albedo_sums sums = {{{0.0f}}};
    for (int away = -SWL_MIN(cell, (int)SWL_SURVEY_REACH); away <= SWL_SURVEY_REACH && cell + away < findings->cells;
         away++)
        swl_add_sums(&span->cell_sums[index + away], away, &sums);
    *swl_kept_sums(findings, span->tile.place->row / SWL_SURVEY_CELL + index / findings->cells, cell) = sums;
}

SWL_PIXEL int swl_summed_cells(const swl_scene *survey, const swl_tile_place *place) {
    return (place->rows + SWL_SURVEY_CELL - 1) / SWL_SURVEY_CELL * survey->findings.cells;
}

SWL_PIXEL int swl_estimated_cells(const swl_scene *scene, const swl_tile_place *place) {
    return (SWL_CELL_BEFORE(place->row + place->rows - 1) + 2 - SWL_CELL_BEFORE(place->row)) * scene->findings.cells;
}

/* The error is the spread of the clear pixels, and more where they are few or snow was left out. */
SWL_PIXEL void swl_estimate_cell(const swl_scene *scene, const swl_span *span, int index) {
    const swl_findings *findings = &scene->findings;
    const int cell = index % findings->cells,
              cell_row = SWL_CELL_BEFORE(span->tile.place->row) + index / findings->cells;
    swl_albedo_sums sums = {{{0.0f}}};
    for (int away = -SWL_SURVEY_REACH; away <= SWL_SURVEY_REACH; away++)
        if ((unsigned)((cell_row + away) * SWL_SURVEY_CELL - findings->first_row) < (unsigned)findings->rows)
            swl_add_sums(swl_kept_sums(findings, cell_row + away, cell), away, &sums);
    const float snow = sums.of[SWL_SNOW_COVER][SWL_WEIGHT_MOMENT],
                share = snow / (snow + sums.of[SWL_LAND_COVER][SWL_WEIGHT_MOMENT] + SWL_USUAL_ALBEDO_WEIGHT);
    const float beyond = (share - SWL_SNOW_FIRST_SHARE) / (SWL_SNOW_FULL_SHARE - SWL_SNOW_FIRST_SHARE),
                snowy = SWL_MIN(SWL_MAX(beyond, 0.0f), 1.0f);
    SWL_EACH (moment, SWL_MOMENTS)
        sums.of[SWL_LAND_COVER][moment] += snowy * snowy * sums.of[SWL_SNOW_COVER][moment];
    SWL_EACH (surface, SWL_SURFACES) {
        const float usual = surface == SWL_SEA_COVER ? SWL_WATER_ALBEDO : SWL_LAND_ALBEDO,
                    usual_sigma = surface == SWL_SEA_COVER ? 0.0f : SWL_LAND_ALBEDO_SIGMA;
        const float *moments = sums.of[surface], total = moments[SWL_WEIGHT_MOMENT] + SWL_USUAL_ALBEDO_WEIGHT;
        const float mean = (moments[SWL_SUM_MOMENT] + SWL_USUAL_ALBEDO_WEIGHT * usual) / total,
                    spread =
                        (moments[SWL_SQUARES_MOMENT] + SWL_USUAL_ALBEDO_WEIGHT * usual * usual) / total - mean * mean;
        const float unseen =
            usual_sigma * usual_sigma * (1.0f / (1.0f + moments[SWL_WEIGHT_MOMENT]) + 4.0f * share * (1.0f - snowy));
        const int at = (index / findings->cells * SWL_SURFACES + surface) * 2 * findings->cells + cell;
        span->estimates[at] = mean;
        span->estimates[at + findings->cells] =
            sqrtf(SWL_MAX(spread, 0.0f) + unseen + SWL_KNOWN_ALBEDO_SIGMA * SWL_KNOWN_ALBEDO_SIGMA);
    }
}
