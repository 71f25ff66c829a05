#include "cpu_kernels.h"

#include "aerosol.h"

void SWL_LOOP(swl_aerosol)(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list) {
    for (int first = 0; first < list->count; first += SWL_PACK) {
        const swl_pixels pixels = swl_pixels_at(scene, span, *(const swl_int *)(list->pixels + first));
        swl_process_aerosol(&pixels);
    }
}
