#include "backend.h"
#include "cpu_kernels.h"
#include "grid_fetch.h"

#include "classify/albedo_survey.h"
#include "classify/classify.h"
#include "prepare.h"

static void blank_results(const swl_scene *scene, const swl_span *span, int pixels) {
    for (int result = SWL_PIXEL_CLASS; result < SWL_RESULT_IDS; result = scene->slots[result].next_wanted) {
        const swl_slot *slot = &scene->slots[result];
        void *plane = swl_result_plane(scene, span, *slot);
        const uint16_t packed = (uint16_t)swl_encode16(*slot, swl_all(swl_blank(*slot)))[0];
        for (int i = 0; i < pixels && slot->encoding == SWL_FLOAT32; i++)
            ((float *)plane)[i] = NAN;
        for (int i = 0; i < pixels && slot->encoding != SWL_FLOAT32; i++)
            ((uint16_t *)plane)[i] = packed;
    }
}

static inline void append(swl_pixel_list *list, swl_int index, unsigned lanes) {
    if (lanes == SWL_ALL_LANES) {
        memcpy(list->pixels + list->count, &index, sizeof index);
        list->count += SWL_PACK;
        return;
    }
    for (; lanes; lanes &= lanes - 1)
        list->pixels[list->count++] = index[__builtin_ctz(lanes)];
}

/* Lanes beyond the end repeat the last pixel. */
static inline swl_pixels prepared_pack(const swl_scene *scene, const swl_span *span, int first, int pixels) {
    const int columns = scene->shape.columns;
    const swl_int ahead = swl_select_int(swl_lane_numbers() < pixels - first, swl_lane_numbers(), pixels - first - 1);
    swl_int row = swl_all_int((span->first_pixel + first) / columns),
            column = (span->first_pixel + first) % columns + ahead;
    while (swl_any(column >= columns)) {
        row += swl_flag_if(column >= columns, 1);
        column -= swl_flag_if(column >= columns, columns);
    }
    swl_place_among_ties(scene, span, first + ahead, row, column);
    const swl_pixels px = swl_pixels_at(scene, span, first + ahead);
    swl_prepare(&px);
    return px;
}

void SWL_LOOP(swl_survey)(const swl_scene *scene, const swl_span *span, int pixels) {
    for (int first = 0; first < pixels; first += SWL_PACK) {
        const swl_pixels px = prepared_pack(scene, span, first, pixels);
        swl_survey(&px);
    }
}

void SWL_LOOP(swl_keep)(const swl_scene *survey, const swl_span *span) {
    for (int row = 0; row < span->tile.place->rows; row++)
        swl_keep_findings(survey, span, row, 0, survey->shape.columns);
    for (int cell = 0; cell < swl_summed_cells(survey, span->tile.place); cell++)
        swl_sum_cell(survey, span, cell);
    for (int cell = 0; cell < swl_summed_cells(survey, span->tile.place); cell++)
        swl_spread_cell(survey, span, cell);
}

/* A stretch is longer than a pack, so the last pack can overlap the one before. */
void SWL_LOOP(swl_neighbourhood)(const swl_scene *scene, const swl_span *span) {
    const int rows = span->tile.place->rows;
    for (int row = 0; row < rows + 2 * SWL_BORDER; row++)
        swl_fetch_findings(scene, span, row, 0, swl_bordered_columns(&scene->shape));
    for (int cell = 0; scene->list_classes[SWL_CLOUD_LIST] && cell < swl_estimated_cells(scene, span->tile.place);
         cell++)
        swl_estimate_cell(scene, span, cell);
    const swl_stretch along_rows = swl_stretch_of_pass(&scene->shape, rows, false),
                      along_columns = swl_stretch_of_pass(&scene->shape, rows, true);
    for (int first = along_rows.first; first < along_rows.end; first += SWL_PACK)
        swl_gather_along_row(scene, span, SWL_MIN(first, along_rows.end - SWL_PACK) + swl_lane_numbers());
    for (int first = along_columns.first; first < along_columns.end; first += SWL_PACK)
        swl_settle_along_column(scene, span, SWL_MIN(first, along_columns.end - SWL_PACK) + swl_lane_numbers());
}

void SWL_LOOP(swl_classify)(const swl_scene *scene, const swl_span *span, int pixels, swl_pixel_list lists[SWL_LISTS]) {
    blank_results(scene, span, pixels);
    SWL_EACH (list, SWL_LISTS)
        lists[list].count = 0;
    for (int first = 0; first < pixels; first += SWL_PACK) {
        const swl_mask within = swl_lane_numbers() < pixels - first;
        const swl_pixels px = prepared_pack(scene, span, first, pixels);
        swl_mask listed[SWL_LISTS];
        swl_classify(&px, listed);
        SWL_EACH (list, SWL_LISTS)
            append(&lists[list], px.at.index, swl_mask_bits(listed[list] & within));
    }
    for (swl_pixel_list *list = lists; list < lists + SWL_LISTS; list++)
        for (int i = list->count; i % SWL_WATER_BLOCK; i++)
            list->pixels[i] = list->pixels[i - 1];
}
