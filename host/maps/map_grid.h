/* The grid of a map: its system, its step and its extent, each as asked for or as suits the products. */
#pragma once
#include "product_list.h"
#include "projection.h"

typedef struct swl_map_grid {
    swl_path definition; /* of its system */
    swl_projection projection;
    int columns, rows;
    double west, north, step; /* the outer corner of the first cell */
    bool is_coarse;           /* a cell holds several pixels, which are averaged */
    swl_box reach;            /* if set, pixels beyond it need not be projected */
} swl_map_grid;

/* `box` may be unset. The caller closes grid->projection, also after a failure. */
swl_status swl_choose_grid(const swl_product_list *list, const swl_options *options, swl_box box, swl_map_grid *grid,
                           swl_error *error);
/* The centre of a cell. */
swl_point swl_cell_centre(const swl_map_grid *grid, double column, double row);

static inline size_t swl_grid_cells(const swl_map_grid *grid) {
    return (size_t)grid->columns * (size_t)grid->rows;
}
