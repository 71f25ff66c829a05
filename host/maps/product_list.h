/* The products of a map or an extraction, and the variables that are taken from them. */
#pragma once
#include "netcdf_file.h"
#include "options.h"

typedef struct swl_listed_product {
    const char *path, *input, *credit;
    const swl_sensor *sensor;
    swl_region window;                /* in its swath */
    double start_unix_s, stop_unix_s; /* NaN if it has no times */
    double pixel_m;                   /* the longer side */
    swl_bounds sampled;               /* of a few of its rows */
    size_t overpass;                  /* the first product of those that continue each other */
} swl_listed_product;

typedef enum swl_averaging {
    SWL_ARITHMETIC_MEAN,
    SWL_GEOMETRIC_MEAN,
    SWL_NEVER_AVERAGED /* classes, flags, indices and azimuths */
} swl_averaging;

typedef struct swl_variable {
    swl_result_name name;
    const swl_quantity *quantity;
    const char *meanings; /* as its products state them; may be NULL */
    float wavelength_nm;  /* 0 if it has none */
    swl_averaging averaging;
    size_t rank, products_with_it;
} swl_variable;

typedef struct swl_product_list {
    swl_arena arena;
    swl_listed_product *products; /* by time */
    swl_variable *variables;
    size_t count, variable_count;
    int least_quality;
    swl_notes notes;
} swl_product_list;

/* The caller frees list->arena, also after a failure. */
swl_status swl_list_product_files(const char *const *paths, size_t count, const swl_options *options,
                                  swl_product_list *list, swl_error *error);
/* Begins an output that replaces neither a product nor a file of the options. */
swl_status swl_begin_beside_products(const swl_product_list *list, const swl_options *options, const char *path,
                                     swl_output_format format, swl_pending_file *file, swl_error *error);
