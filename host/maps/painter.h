/* Takes a product onto the canvas. Threads read and project its strips side by side, and paint them in their order, so
 * that a map does not depend on the threads. */
#pragma once
#include "canvas.h"

typedef struct swl_painter swl_painter;

/* The painter is closed also after a failure. */
swl_status swl_painter_open(swl_arena *arena, const swl_product_list *list, swl_canvas *canvas, size_t threads,
                            swl_painter **painter, swl_error *error);
swl_status swl_paint_product(swl_painter *painter, const swl_listed_product *product, const swl_workers *workers,
                             swl_error *error);
/* Accepts NULL. */
void swl_painter_close(swl_painter *painter);
