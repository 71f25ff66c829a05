/* What a run's summary and notes need to know of its pixels. */
#pragma once
#include "host_and_device.h"
#include "results.h"

enum { SWL_CLASSES = SWL_CLASS_SNOW + 1 };

typedef struct swl_tally {
    int pixels[SWL_CLASSES], converged;
    int pixel_flags; /* all that any valid pixel has */
} swl_tally;

/* Planes of a tile's results. The last is NULL without the cloud product. */
typedef struct swl_tallied_planes {
    const int16_t *classes, *pixel_flags, *cloud_flags;
} swl_tallied_planes;

/* Of every `step`-th pixel. */
SWL_ANYWHERE swl_tally swl_tally_of(swl_tallied_planes planes, int first, int end, int step) {
    swl_tally tally = {{0}, 0, 0};
    for (int i = first; i < end && planes.classes && planes.pixel_flags; i += step) {
        for (int pixel_class = 0; pixel_class < SWL_CLASSES; pixel_class++)
            tally.pixels[pixel_class] += planes.classes[i] == pixel_class;
        tally.pixel_flags |= planes.pixel_flags[i] & -(planes.classes[i] != SWL_CLASS_INVALID);
    }
    for (int i = first; i < end && planes.cloud_flags; i += step)
        tally.converged += (planes.cloud_flags[i] & (SWL_CLOUD_NO_SOLUTION | SWL_CLOUD_NOT_CONVERGED)) == 0;
    return tally;
}

static inline const int16_t *swl_tallied_plane(const swl_result_list *list, int id, const void *results,
                                               size_t capacity) {
    const swl_result *result = swl_result_find(list, id);
    return result ? (const int16_t *)((const char *)results + result->plane_offset * capacity) : NULL;
}

static inline swl_tallied_planes swl_tallied_planes_of(const swl_result_list *list, const void *results,
                                                       size_t capacity) {
    const swl_tallied_planes planes = {swl_tallied_plane(list, SWL_PIXEL_CLASS, results, capacity),
                                       swl_tallied_plane(list, SWL_PIXEL_FLAGS, results, capacity),
                                       swl_tallied_plane(list, SWL_CLOUD_FLAGS, results, capacity)};
    return planes;
}
