#include "cpu_kernels.h"

#include "classify.h"
#include "prepare.h"

static void blank_results(const swl_scene *scene, const swl_span *span, int pixels) {
    for (int result = 0; result < SWL_RESULT_IDS; result++) {
        const swl_slot slot = scene->slots[result];
        if (slot.plane_offset < 0)
            continue;
#pragma omp simd
        for (int pixel = 0; pixel < pixels; pixel++)
            swl_store_in(scene, span, slot, pixel, swl_blank(slot));
    }
}

void SWL_LOOP(swl_prepare)(const swl_scene *shared_scene, const swl_span *shared_span, int pixels) {
    /* Local copies tell the compiler that the stores below cannot change them. */
    const swl_scene local_scene = *shared_scene, *scene = &local_scene;
    const swl_span local_span = *shared_span, *span = &local_span;
    blank_results(scene, span, pixels);
    for (int start = 0; start < pixels;) {
        const int row = (span->first_pixel + start) / scene->shape.columns,
                  column = (span->first_pixel + start) % scene->shape.columns;
        const int length = SWL_MIN(pixels - start, scene->shape.columns - column);
#pragma omp simd
        for (int i = 0; i < length; i++)
            swl_prepare_geometry(scene, span, start + i, row, column + i);
        start += length;
    }
#pragma omp simd
    for (int pixel = 0; pixel < pixels; pixel++)
        swl_prepare_surface(scene, span, pixel);
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        if (!swl_has_band(scene->shape.bands, band))
            continue;
        if (scene->shape.float_radiance) {
#pragma omp simd
            for (int pixel = 0; pixel < pixels; pixel++)
                swl_prepare_reflectance(scene, span, true, band, pixel);
        } else {
#pragma omp simd
            for (int pixel = 0; pixel < pixels; pixel++)
                swl_prepare_reflectance(scene, span, false, band, pixel);
        }
    }
    for (int pixel = 0; pixel < pixels && scene->makes_diagnostics; pixel++)
        swl_store_prepared(scene, span, pixel);
}

void SWL_LOOP(swl_classify)(const swl_scene *scene, const swl_span *span, int pixels, swl_pixel_list *cloud,
                            swl_pixel_list *water) {
    cloud->count = water->count = 0;
    for (int pixel = 0; pixel < pixels; pixel++) {
        const int listed = swl_classify(scene, span, pixel);
        if (listed == SWL_CLASS_CLOUD)
            cloud->pixels[cloud->count++] = pixel;
        else if (listed == SWL_CLASS_WATER)
            water->pixels[water->count++] = pixel;
    }
}
