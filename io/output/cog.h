/* A cloud-optimised GeoTIFF of float bands: tiled, with overviews, and with all its directories at the front. */
#pragma once
#include "parallel.h"
#include "product.h"

typedef struct swl_geotiff_band {
    const char *name, *units;
    const float *values;         /* NaN for none */
    swl_attribute attributes[4]; /* those without text are left out */
} swl_geotiff_band;

typedef struct swl_geotiff {
    int columns, rows;
    double west, north, step; /* the outer corner of the first cell */
    bool is_geographic;
    int epsg;             /* 0 if it has no code */
    const char *esri_wkt; /* then this stands for it */
    const swl_geotiff_band *bands;
    size_t band_count;
    const swl_attribute *attributes;
    size_t attribute_count;
} swl_geotiff;

swl_status swl_geotiff_write(const swl_geotiff *map, const swl_workers *workers, const swl_pending_file *file,
                             swl_error *error);
