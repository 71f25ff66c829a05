#include "tile.h"

size_t swl_tile_capacity(const swl_tile_shape *shape) {
    /* Rounded up so that every plane starts on a cache line. */
    return ((size_t)shape->columns * (size_t)shape->rows + 63) / 64 * 64;
}

void swl_tile_set_rows(swl_tile_shape *shape, int rows) {
    const swl_tile_shape bordered = {.columns = shape->columns + 2 * SWL_BORDER, .rows = rows + 2 * SWL_BORDER};
    shape->rows = rows;
    shape->bordered_capacity = shape->has_neighbours ? swl_tile_capacity(&bordered) : 0;
}

static size_t band_bytes(const swl_tile_shape *shape) {
    return swl_tile_capacity(shape) * (shape->float_radiance ? sizeof(float) : sizeof(uint16_t));
}

/* One more, because a pixel on the very last tie point still loads the next. */
static size_t tie_values(const swl_tile_shape *shape) {
    return SWL_TIE_FIELDS * (size_t)shape->rows * (size_t)shape->tie_columns + 1;
}

size_t swl_tile_bytes(const swl_tile_shape *shape) {
    const size_t capacity = swl_tile_capacity(shape);
    return (size_t)__builtin_popcount(shape->bands) * band_bytes(shape) + (3 * capacity + tie_values(shape)) * 4 +
           ((shape->has_albedo ? 2 * capacity : 0) + SWL_BORDERED_PLANES * shape->bordered_capacity) * sizeof(uint16_t);
}

swl_tile swl_tile_over(const swl_tile_shape *shape, void *block) {
    const size_t capacity = swl_tile_capacity(shape);
    swl_tile tile = {0};
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (swl_has_band(shape->bands, band)) {
            tile.radiance[band] = block;
            block = (char *)block + band_bytes(shape);
        }
    tile.flags = block;
    tile.detector = (int32_t *)block + capacity;
    tile.altitude_m = (float *)block + 2 * capacity;
    tile.ties = (float *)block + 3 * capacity;
    uint16_t *rest = (uint16_t *)(tile.ties + tie_values(shape));
    if (shape->has_albedo) {
        tile.albedo = rest;
        tile.albedo_sigma = rest + capacity;
        rest += 2 * capacity;
    }
    tile.surveyed = shape->has_neighbours ? rest : NULL;
    return tile;
}

void swl_tile_set_ties(const swl_tile_shape *shape, const swl_tile *tile, int row, int tie_column,
                       const double fields[SWL_TIE_FIELDS]) {
    for (size_t field = 0; field < SWL_TIE_FIELDS; field++)
        tile->ties[(field * (size_t)shape->rows + (size_t)row) * (size_t)shape->tie_columns + (size_t)tie_column] =
            (float)fields[field];
}
