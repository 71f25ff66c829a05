/* Compresses a grid one plane of its last axis at a time, so that threads can share the loading. netCDF's own filters
 * would take a third of a second for each run. */
#pragma once
#include "grid.h"

/* Enough for any plane's stream. */
size_t swl_plane_room(const swl_grid *grid);
/* Returns the stream's size: 0 when out of memory, or for a value that the grid's steps cannot hold. */
size_t swl_plane_encode(const swl_grid *grid, size_t plane, void *stream);
/* False for a damaged stream. */
bool swl_plane_decode(const swl_grid *grid, size_t plane, const void *stream, size_t stream_bytes);
