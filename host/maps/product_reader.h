/* Positions and screened values of one product. Reads may come from several threads at once. */
#pragma once
#include "product_list.h"

typedef struct swl_layer {
    swl_raster *values, *quality, *flags; /* each may be NULL */
    double factor;
    int rejected_flags;
} swl_layer;

typedef struct swl_product_reader {
    swl_arena arena;
    swl_netcdf_file *file;
    const char *path;
    const swl_sensor *sensor;
    int columns, rows, least_quality;
    swl_raster *latitude, *longitude, *time; /* the last may be NULL */
    swl_layer *layers;                       /* [variable] */
    swl_raster *rasters[SWL_RESULT_IDS + 3];
    size_t raster_count;
} swl_product_reader;

/* The reader is closed also after a failure. */
swl_status swl_reader_open(const char *path, swl_product_reader *reader, swl_error *error);
swl_status swl_reader_choose(swl_product_reader *reader, const swl_product_list *list, swl_error *error);
void swl_reader_close(swl_product_reader *reader);
/* The name under which a product holds a result, or that from which it follows; empty if there is none. */
swl_result_name swl_stored_name(const swl_netcdf_file *file, const swl_instrument *instrument, const char *name);

swl_status swl_read_points(const swl_product_reader *reader, swl_region region, swl_point *points, swl_error *error);
/* NaN where a value is missing or screened out. */
swl_status swl_read_values(const swl_product_reader *reader, size_t variable, swl_region region, float *values,
                           swl_error *error);
/* NaN if the product has no times. */
swl_status swl_read_time(const swl_product_reader *reader, int row, double *unix_s, swl_error *error);
/* A promise that no row before this one is read again. */
void swl_reader_release(const swl_product_reader *reader, int row);

/* On a sphere. */
#define SWL_METRES_PER_DEGREE 111195.0
double swl_distance_m(swl_point from, swl_point to);
