/* A finished map as GeoTIFF, as CF NetCDF and as a picture. */
#pragma once
#include "composite.h"
#include "product.h"

enum { SWL_MAP_FORMAT = 1 };

typedef struct swl_finished_map {
    const swl_map_grid *grid;
    const swl_composite *composite;
    const swl_attribute *attributes;
    size_t attribute_count;
    double unix_s; /* the middle of its time; may be NaN */
} swl_finished_map;

typedef swl_status swl_map_writer(swl_arena *arena, const swl_finished_map *map, const swl_workers *workers,
                                  const swl_pending_file *file, swl_error *error);
swl_map_writer swl_write_map_geotiff, swl_write_map_netcdf, swl_write_map_picture;

/* For a definer: CF's names and numbers for the system where it has them, and always its WKT. */
int swl_define_grid_mapping(int file, int variable, const swl_map_grid *grid);
