/* The images of a map. With several products, each averaged variable has its mean, its spread and its count over the
 * overpasses, and the others are as the latest overpass saw them. */
#pragma once
#include "canvas.h"

typedef enum swl_statistic { SWL_VALUE, SWL_DEVIATION, SWL_OVERPASSES } swl_statistic;

typedef struct swl_map_image {
    const swl_variable *variable;
    swl_statistic statistic;
    const char *name, *long_name, *units; /* the last may be NULL */
    float *values;
} swl_map_image;

typedef struct swl_composite {
    swl_map_image *images;
    size_t count;
    bool is_of_several;
} swl_composite;

/* With one product, the images are the canvas's own. */
swl_status swl_composite_create(swl_arena *arena, const swl_product_list *list, const swl_canvas *canvas,
                                swl_composite *composite, swl_error *error);
void swl_composite_add(const swl_composite *composite, const swl_canvas *canvas);
void swl_composite_finish(const swl_composite *composite, size_t cells);
