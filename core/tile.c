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

enum { PLACE_BYTES = 64 };

static size_t aim_count(const swl_tile_shape *shape) {
    return (size_t)shape->aim_cells * (size_t)(shape->rows / SWL_SURVEY_CELL);
}

static size_t layer_bytes(const swl_tile_shape *shape) {
    return swl_tile_capacity(shape) * (shape->is_stored ? 2 : 4);
}

size_t swl_tile_bytes(const swl_tile_shape *shape) {
    return PLACE_BYTES + (size_t)__builtin_popcount(shape->bands) * band_bytes(shape) + 2 * layer_bytes(shape) +
           (shape->has_albedo ? 8 : 4) * swl_tile_capacity(shape) + aim_count(shape) * sizeof(swl_shadow_aim) +
           tie_values(shape) * sizeof(float);
}

static void *take(char **rest, size_t bytes) {
    return bytes ? (*rest += bytes) - bytes : NULL;
}

swl_tile swl_tile_over(const swl_tile_shape *shape, void *block) {
    const size_t capacity = swl_tile_capacity(shape);
    char *rest = block;
    swl_tile tile = {.place = take(&rest, PLACE_BYTES)};
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        tile.radiance[band] = take(&rest, swl_has_band(shape->bands, band) ? band_bytes(shape) : 0);
    tile.flags = take(&rest, capacity * sizeof *tile.flags);
    tile.detector = take(&rest, layer_bytes(shape));
    tile.altitude_m = take(&rest, layer_bytes(shape));
    tile.albedo = take(&rest, shape->has_albedo ? capacity * sizeof *tile.albedo : 0);
    tile.albedo_sigma = take(&rest, shape->has_albedo ? capacity * sizeof *tile.albedo : 0);
    tile.aims = take(&rest, aim_count(shape) * sizeof *tile.aims);
    tile.ties = take(&rest, tie_values(shape) * sizeof *tile.ties);
    return tile;
}

void swl_tile_set_ties(const swl_tile_shape *shape, const swl_tile *tile, int row, int tie_column,
                       const double fields[SWL_TIE_FIELDS]) {
    for (size_t field = 0; field < SWL_TIE_FIELDS; field++)
        tile->ties[(field * (size_t)shape->rows + (size_t)row) * (size_t)shape->tie_columns + (size_t)tie_column] =
            (float)fields[field];
}
