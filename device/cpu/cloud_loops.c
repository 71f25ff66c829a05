#include "cpu_kernels.h"

#include "cloud.h"

/* This file may fuse multiplies and adds. One copy of the code makes every pixel round alike, wherever it is in a list.
 */
__attribute__((noinline)) static void process_pixel(const swl_scene *scene, const swl_span *span, int pixel) {
    swl_process_cloud(scene, span, pixel);
}

void SWL_LOOP(swl_cloud)(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list) {
    for (int i = 0; i < list->count; i++)
        process_pixel(scene, span, list->pixels[i]);
}
