/* A look-up table in the shape that both back ends fetch from, and the NetCDF file that stores a set of them. */
#pragma once
#include "arena.h"
#include "status.h"

enum { SWL_TEXEL_COMPONENTS = 4 };

typedef struct swl_grid {
    const char *name;
    int nodes[3], slabs;
    /* Stored as 16-bit multiples of these, or as floats where they are 0. */
    float component_step[SWL_TEXEL_COMPONENTS];
    /* [node 2][node 1][node 0][slab][component]: what one pixel needs lies side by side. */
    float *texels;
} swl_grid;

static inline size_t swl_grid_texels(const swl_grid *grid) {
    return (size_t)grid->nodes[0] * (size_t)grid->nodes[1] * (size_t)grid->nodes[2] * (size_t)grid->slabs;
}

typedef struct swl_grid_file {
    char name[48]; /* without .nc */
    int format_version;
    swl_grid *grids;
    size_t grid_count;
    bool is_newer;     /* than the first release, whose folders of data lack it */
    uint32_t identity; /* the checksum of the whole table, once it is read */
} swl_grid_file;

swl_grid_file swl_grid_file_of(const char *kind, const char *subject, int format_version, swl_grid *grids,
                               size_t grid_count);
/* Gives every grid its texels, and a spare one at the end. False when out of memory. */
bool swl_grid_file_allocate(swl_arena *arena, const swl_grid_file *file);
/* `recipe` records the settings and inputs that made the table. */
swl_status swl_grid_file_write(const swl_grid_file *file, const char *folder, const char *recipe, swl_error *error);
/* Loads grids of the given names and shapes, and nothing else. */
swl_status swl_grid_file_read(swl_arena *arena, swl_grid_file *file, const char *folder, size_t threads,
                              swl_error *error);
/* The same from a file of any name, into grids that have their texels. */
swl_status swl_grid_file_fill(swl_grid_file *file, const char *path, size_t threads, swl_error *error);
