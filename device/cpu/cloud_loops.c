#include "cpu_kernels.h"

#include "cloud.h"
#include "surface_pressure.h"

void SWL_LOOP(swl_cloud)(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list) {
    for (int first = 0; first < list->count; first += SWL_PACK) {
        const swl_pixels pixels = swl_pixels_at(scene, span, *(const swl_int *)(list->pixels + first));
        swl_process_cloud(&pixels);
    }
}

void SWL_LOOP(swl_ground)(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list) {
    for (int first = 0; first < list->count; first += SWL_PACK) {
        const swl_pixels pixels = swl_pixels_at(scene, span, *(const swl_int *)(list->pixels + first));
        swl_process_clear_ground(&pixels);
    }
}
