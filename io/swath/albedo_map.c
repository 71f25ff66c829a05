#include "albedo_map.h"

#include "netcdf_file.h"

#include <math.h>
#include <stdlib.h>

/* The middle of the 1 to 5 % of Fischer and Preusker (2015). */
#define USUAL_SIGMA 0.03
enum { ALBEDO, SIGMA, LAYERS };
/* Pixels looked up together. They lie close together, so only a small part of the map is decoded for them. */
enum { BLOCK = 256 };

typedef struct axis {
    double first_deg, step_deg;
    int count;
    bool is_longitude, wraps;
} axis;

struct swl_albedo_map {
    swl_netcdf_file *file;
    swl_raster *layers[LAYERS];
    axis latitude, longitude;
};

static swl_status describe_axis(swl_arena *arena, swl_raster *raster, axis *a, swl_error *error) {
    double *values;
    if (raster->columns != 1 || raster->rows < 2)
        return SWL_BAD_INPUT(error, "%s: %s is not a list of at least two values", raster->path, raster->name);
    SWL_TRY(swl_raster_values(arena, raster, (swl_region){0, 0, 1, raster->rows}, &values, error));
    a->first_deg = values[0];
    a->count = raster->rows;
    a->step_deg = (values[a->count - 1] - values[0]) / (a->count - 1);
    for (int i = 0; i < a->count; i++)
        if (!(fabs(values[i] - a->first_deg - i * a->step_deg) < 0.05 * fabs(a->step_deg)))
            return SWL_BAD_INPUT(error, "%s: %s is not evenly spaced", raster->path, raster->name);
    a->wraps = a->is_longitude && fabs(a->count - 360 / fabs(a->step_deg)) < 0.5;
    return SWL_OK;
}

static swl_status read_axis(const swl_albedo_map *map, const char *path, const char *name, axis *a, swl_error *error) {
    const swl_path brief = swl_path_format("%.3s", name);
    swl_raster *raster;
    SWL_TRY(swl_netcdf_raster(map->file, swl_netcdf_has(map->file, name) ? name : brief.text, 0, &raster, error));
    if (!raster)
        return SWL_BAD_INPUT(error, "%s: has no %s or %s", path, name, brief.text);
    swl_arena arena = {0};
    const swl_status status = describe_axis(&arena, raster, a, error);
    swl_arena_free(&arena);
    swl_raster_close(raster);
    return status;
}

swl_status swl_albedo_map_open(const char *path, swl_albedo_map **opened, swl_error *error) {
    static const char *const names[LAYERS] = {"albedo", "albedo_uncertainty"};
    swl_albedo_map *map = *opened = calloc(1, sizeof *map);
    if (!map)
        return SWL_NO_MEMORY(error);
    map->longitude.is_longitude = true;
    SWL_TRY(swl_netcdf_file_open(NULL, path, &map->file, error));
    SWL_TRY(read_axis(map, path, "latitude", &map->latitude, error));
    SWL_TRY(read_axis(map, path, "longitude", &map->longitude, error));
    for (int i = 0; i < LAYERS; i++) {
        SWL_TRY(swl_netcdf_raster(map->file, names[i], 0, &map->layers[i], error));
        const swl_raster *layer = map->layers[i];
        if (layer ? layer->rows != map->latitude.count || layer->columns != map->longitude.count : i == ALBEDO)
            return SWL_BAD_INPUT(error, "%s: needs a variable %s(latitude, longitude)", path, names[i]);
    }
    return SWL_OK;
}

void swl_albedo_map_close(swl_albedo_map *map) {
    if (!map)
        return;
    for (int i = 0; i < LAYERS; i++)
        swl_raster_close(map->layers[i]);
    swl_netcdf_file_close(map->file);
    free(map);
}

typedef struct bracket {
    int cells[2];
    double weight; /* of the second */
} bracket;

/* False more than half a cell beyond the map. */
static bool locate(const axis *a, int32_t microdegrees, bracket *b) {
    double place = (microdegrees * 1e-6 - a->first_deg) / a->step_deg;
    const double circle = 360 / fabs(a->step_deg);
    if (a->is_longitude)
        place -= circle * floor((place + 0.5) / circle);
    if (microdegrees == SWL_NO_POSITION || !(place >= -0.5 && (a->wraps || place <= a->count - 0.5)))
        return false;
    b->weight = place - floor(place);
    for (int i = 0; i < 2; i++) {
        const int cell = (int)floor(place) + i;
        b->cells[i] = a->wraps ? (cell + a->count) % a->count : SWL_MIN(SWL_MAX(cell, 0), a->count - 1);
    }
    return true;
}

/* Bilinear among the corners that have a value; NaN if none has. */
static double interpolate(const double *values, swl_region region, const bracket at[2]) {
    double sum = 0, weights = 0;
    for (int corner = 0; values && corner < 4; corner++) {
        const int down = corner / 2, across = corner % 2;
        const double value = values[(size_t)(at[0].cells[down] - region.row) * (size_t)region.columns +
                                    (size_t)(at[1].cells[across] - region.column)];
        const double weight = (down ? at[0].weight : 1 - at[0].weight) * (across ? at[1].weight : 1 - at[1].weight);
        sum += isnan(value) ? 0 : weight * value;
        weights += isnan(value) ? 0 : weight;
    }
    return weights > 0 ? sum / weights : NAN;
}

static swl_status fill_block(swl_arena *arena, const swl_albedo_map *map, const swl_positions *positions, size_t first,
                             size_t count, const swl_tile *tile, swl_error *error) {
    bracket at[BLOCK][2];
    bool mapped[BLOCK];
    int least[2] = {INT32_MAX, INT32_MAX}, most[2] = {-1, -1};
    for (size_t i = 0; i < count; i++) {
        mapped[i] = (tile->flags[first + i] & (SWL_L1_LAND | SWL_L1_INLAND_WATER)) == SWL_L1_LAND &&
                    locate(&map->latitude, positions->latitude[first + i], &at[i][0]) &&
                    locate(&map->longitude, positions->longitude[first + i], &at[i][1]);
        for (int k = 0; k < 4 && mapped[i]; k++) {
            least[k / 2] = SWL_MIN(least[k / 2], at[i][k / 2].cells[k % 2]);
            most[k / 2] = SWL_MAX(most[k / 2], at[i][k / 2].cells[k % 2]);
        }
    }
    if (most[0] < 0)
        return SWL_OK;
    const swl_region region = {least[1], least[0], most[1] - least[1] + 1, most[0] - least[0] + 1};
    double *values[LAYERS] = {NULL, NULL};
    for (int layer = 0; layer < LAYERS && map->layers[layer]; layer++)
        SWL_TRY(swl_raster_values(arena, map->layers[layer], region, &values[layer], error));
    for (size_t i = 0; i < count; i++) {
        const double albedo = mapped[i] ? interpolate(values[ALBEDO], region, at[i]) : NAN;
        if (isnan(albedo))
            continue;
        const double given = interpolate(values[SIGMA], region, at[i]), sigma = isnan(given) ? USUAL_SIGMA : given;
        if (SWL_MIN(albedo, sigma) < 0 || SWL_MAX(albedo, sigma) > 1.2)
            return SWL_BAD_INPUT(error,
                                 "%s: an albedo of %g +- %g is not between 0 and 1; check scale_factor and _FillValue",
                                 map->layers[ALBEDO]->path, albedo, sigma);
        tile->albedo[first + i] = swl_pack_albedo((float)albedo);
        tile->albedo_sigma[first + i] = swl_pack_albedo((float)sigma);
    }
    return SWL_OK;
}

swl_status swl_albedo_map_fill(const swl_albedo_map *map, const swl_positions *positions, size_t pixels,
                               const swl_tile *tile, swl_error *error) {
    for (size_t i = 0; i < pixels; i++)
        tile->albedo[i] = SWL_SURVEYED_SURFACE;
    for (size_t first = 0; first < pixels; first += BLOCK) {
        swl_arena arena = {0};
        const swl_status status =
            fill_block(&arena, map, positions, first, SWL_MIN((size_t)BLOCK, pixels - first), tile, error);
        swl_arena_free(&arena);
        SWL_TRY(status);
    }
    return SWL_OK;
}
