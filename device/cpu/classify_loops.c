#include "cpu_kernels.h"
#include "grid_fetch.h"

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

void SWL_LOOP(swl_classify)(const swl_scene *scene, const swl_span *span, int pixels, swl_pixel_list lists[SWL_LISTS]) {
    const int columns = scene->shape.columns;
    blank_results(scene, span, pixels);
    SWL_EACH (list, SWL_LISTS)
        lists[list].count = 0;
    for (int first = 0; first < pixels; first += SWL_PACK) {
        /* Lanes beyond the end repeat the last pixel. */
        const swl_mask within = swl_lane_numbers() < pixels - first;
        const swl_int ahead = swl_select_int(within, swl_lane_numbers(), pixels - first - 1);
        swl_int row = swl_all_int((span->first_pixel + first) / columns),
                column = (span->first_pixel + first) % columns + ahead;
        while (swl_any(column >= columns)) {
            row += swl_flag_if(column >= columns, 1);
            column -= swl_flag_if(column >= columns, columns);
        }
        swl_place_among_ties(scene, span, first + ahead, row, column);
        const swl_pixels px = swl_pixels_at(scene, span, first + ahead);
        swl_mask listed[SWL_LISTS];
        swl_prepare(&px);
        swl_classify(&px, listed);
        SWL_EACH (list, SWL_LISTS)
            append(&lists[list], px.at.index, swl_mask_bits(listed[list] & within));
    }
    for (swl_pixel_list *list = lists; list < lists + SWL_LISTS; list++)
        for (int i = list->count; i % SWL_WATER_BLOCK; i++)
            list->pixels[i] = list->pixels[i - 1];
}
