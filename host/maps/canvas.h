/* What one overpass shows on the grid. A cell takes the nearest of the pixels whose footprints hold its centre. On a
 * coarse grid, the pixels whose centres it holds are summed too. */
#pragma once
#include "map_grid.h"

/* In cells, from the grid's outer corner. The two sides are the ways to the next pixel across and along the track. */
typedef struct swl_footprint {
    swl_point centre;
    float sides[2][2];
    float squeeze; /* the width of a cell on the ground, over its height */
    bool is_polar; /* then the sides are in the plane around the pole */
} swl_footprint;

typedef struct swl_canvas_layer {
    float *nearest;
    double *sums; /* NULL unless the grid is coarse and the variable is averaged, like the next */
    uint32_t *counts;
    bool is_geometric;
} swl_canvas_layer;

typedef struct swl_canvas {
    const swl_map_grid *grid;
    float *closeness; /* of the nearest pixel; 0 where there is none */
    swl_canvas_layer *layers;
    size_t layer_count;
    int left, right, top, bottom; /* around all that is painted; the second of each is the last */
} swl_canvas;

swl_status swl_canvas_create(swl_arena *arena, const swl_map_grid *grid, const swl_product_list *list,
                             swl_canvas *canvas, swl_error *error);
/* `points` are of `rows` rows, in cells. The footprints are those of one of these rows. False if none touches the grid.
 */
bool swl_find_footprints(const swl_map_grid *grid, double pixel_m, const swl_point *points, int columns, int rows,
                         int row, swl_footprint *footprints);
/* `values` is [layer][count]. */
void swl_paint(swl_canvas *canvas, const swl_footprint *footprints, const float *values, size_t count);
/* NaN where there is none. */
float swl_canvas_value(const swl_canvas *canvas, size_t layer, size_t cell);
void swl_canvas_wipe(swl_canvas *canvas);
