/* What a product tells the pipeline of itself. Each defines swl_NAME_product in its folder. */
#pragma once
#include "grid.h"
#include "scene.h"

enum { SWL_MOST_TABLES = 8 };

typedef struct swl_product_input {
    const swl_instrument *instrument;
    swl_band_set bands;
    bool gives_aot, knows_haze; /* for each pixel; for each or for all */
    int aerosol_family;
} swl_product_input;

/* What a run must provide. Each product adds to it. */
typedef struct swl_provisions {
    swl_band_set bands; /* read if the input has them */
    int list_classes[SWL_LISTS];
    bool o2_absorption, haze;
    swl_grid *grids;
    swl_grid_file tables[SWL_MOST_TABLES];
    size_t table_count;
} swl_provisions;

typedef struct swl_product_kind {
    swl_pixel_class pixel_class; /* the one for which --as keeps the product */
    /* NULL if it suits every instrument. */
    bool (*suits)(const swl_instrument *instrument);
    /* The bands without which it cannot be made. NULL for the product of the net set, which knows its own. */
    swl_band_set (*needed_bands)(const swl_product_input *input);
    /* The bands in which it reads the water's reflectance, if the nets can give it. May be NULL. */
    swl_band_set (*water_bands)(const swl_band_roles *roles);
    /* Asks for what these results need. May be NULL. */
    void (*ask)(const swl_product_input *input, const swl_result_list *results, swl_provisions *provisions);
} swl_product_kind;

#define PRODUCT(ID, name) extern const swl_product_kind swl_##name##_product;
#include "catalogue.def"
