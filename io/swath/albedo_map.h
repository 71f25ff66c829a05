/* A user's NetCDF map of land albedo, on a regular grid of latitude and longitude. */
#pragma once
#include "source.h"

typedef struct swl_albedo_map swl_albedo_map;

/* The caller closes *map, also after a failure. */
swl_status swl_albedo_map_open(const char *path, swl_albedo_map **map, swl_error *error);
/* Replaces the tile's albedo on land, wherever the map has a value. Thread-safe. */
swl_status swl_albedo_map_fill(const swl_albedo_map *map, const swl_positions *positions, size_t pixels,
                               const swl_tile *tile, swl_error *error);
/* Accepts NULL. */
void swl_albedo_map_close(swl_albedo_map *map);
