#include "product_reader.h"

#include "product.h"

#include <string.h>

/* Opens each once, so that variables share their quality. */
static swl_status raster_named(swl_product_reader *r, const char *name, swl_raster **raster, swl_error *error) {
    for (size_t i = 0; i < r->raster_count; i++)
        if (strcmp((*raster = r->rasters[i])->name, name) == 0)
            return SWL_OK;
    SWL_TRY(swl_netcdf_raster(r->file, name, 0, raster, error));
    if (!*raster)
        return SWL_OK;
    r->rasters[r->raster_count++] = *raster;
    return r->rows && ((*raster)->rows != r->rows || (*raster)->columns != (strcmp(name, "time") ? r->columns : 1))
               ? SWL_BAD_INPUT(error, "%s: %s is not of the product's size", r->path, name)
               : SWL_OK;
}

swl_status swl_reader_open(const char *path, swl_product_reader *r, swl_error *error) {
    *r = (swl_product_reader){.path = path};
    if (swl_is_folder(path))
        return SWL_BAD_INPUT(error, "%s: a folder, not a product; 'swathlight process' makes one of a granule", path);
    SWL_TRY(swl_netcdf_file_open(NULL, path, &r->file, error));
    SWL_TRY(swl_product_sensor(r->file, path, &r->sensor, error));
    SWL_TRY(raster_named(r, "latitude", &r->latitude, error));
    r->columns = r->latitude ? r->latitude->columns : 0;
    r->rows = r->latitude ? r->latitude->rows : 0;
    SWL_TRY(raster_named(r, "longitude", &r->longitude, error));
    if (!r->latitude || !r->longitude)
        return SWL_BAD_INPUT(error, "%s: has no latitude and longitude for each pixel", path);
    return raster_named(r, "time", &r->time, error);
}

swl_result_name swl_stored_name(const swl_netcdf_file *file, const swl_instrument *instrument, const char *name) {
    swl_result_name stored;
    snprintf(stored.text, sizeof stored.text, "%s", name);
    for (int band = 0; band < instrument->bands && !swl_netcdf_has(file, stored.text); band++)
        if (strcmp(name, swl_name_of_band(swl_quantity_named("rrs"), instrument, band).text) == 0)
            stored = swl_name_of_band(swl_quantity_named("rhow"), instrument, band);
    return swl_netcdf_has(file, stored.text) ? stored : (swl_result_name){""};
}

static swl_status open_layer(swl_product_reader *r, const swl_variable *variable, swl_layer *layer, swl_error *error) {
    const swl_quantity *quantity = variable->quantity, *quality = swl_companion_of(quantity, "quality");
    const swl_result_name stored = swl_stored_name(r->file, r->sensor->instrument, variable->name.text);
    if (!*stored.text)
        return SWL_OK;
    layer->factor = strcmp(stored.text, variable->name.text) == 0 ? 1 : 1 / SWL_PI;
    SWL_TRY(raster_named(r, stored.text, &layer->values, error));
    if (!quality || quantity->meanings || r->least_quality == SWL_QUALITY_NONE)
        return SWL_OK;
    SWL_TRY(raster_named(r, quality->name, &layer->quality, error));
    if (r->least_quality >= SWL_QUALITY_USABLE)
        layer->rejected_flags = quantity->panel.meaningless_with | (layer->quality ? 0 : swl_poor_flags(quantity));
    return layer->rejected_flags ? raster_named(r, swl_companion_of(quantity, "flags")->name, &layer->flags, error)
                                 : SWL_OK;
}

swl_status swl_reader_choose(swl_product_reader *r, const swl_product_list *list, swl_error *error) {
    r->least_quality = list->least_quality;
    if (!(r->layers = SWL_NEW(&r->arena, swl_layer, list->variable_count)))
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < list->variable_count; i++)
        SWL_TRY(open_layer(r, &list->variables[i], &r->layers[i], error));
    return SWL_OK;
}

void swl_reader_close(swl_product_reader *r) {
    while (r->raster_count)
        swl_raster_close(r->rasters[--r->raster_count]);
    swl_netcdf_file_close(r->file);
    swl_arena_free(&r->arena);
}

void swl_reader_release(const swl_product_reader *r, int row) {
    for (size_t i = 0; i < r->raster_count; i++)
        if (r->rasters[i] != r->time)
            r->rasters[i]->release(r->rasters[i], row);
}

/* Regions are read in pieces of a row, on the stack. */
enum { PIECE = 2048 };

static swl_region piece_at(swl_region region, size_t first) {
    const int column = (int)(first % (size_t)region.columns);
    return (swl_region){region.column + column, region.row + (int)(first / (size_t)region.columns),
                        SWL_MIN(PIECE, region.columns - column), 1};
}

static swl_status read_piece(swl_raster *raster, swl_region piece, double *values, swl_error *error) {
    double samples[PIECE];
    SWL_TRY(raster->read(raster, piece, samples, NULL, error));
    swl_raster_decode(raster, samples, (size_t)piece.columns, values);
    return SWL_OK;
}

swl_status swl_read_points(const swl_product_reader *r, swl_region region, swl_point *points, swl_error *error) {
    double latitudes[PIECE], longitudes[PIECE];
    for (size_t at = 0; at < swl_region_pixels(region);) {
        const swl_region piece = piece_at(region, at);
        SWL_TRY(read_piece(r->latitude, piece, latitudes, error));
        SWL_TRY(read_piece(r->longitude, piece, longitudes, error));
        for (int i = 0; i < piece.columns; i++)
            points[at++] = fabs(latitudes[i]) <= 90 && fabs(longitudes[i]) <= 360
                               ? (swl_point){longitudes[i], latitudes[i]}
                               : (swl_point){NAN, NAN};
    }
    return SWL_OK;
}

static swl_status read_screened(const swl_product_reader *r, const swl_layer *layer, swl_region piece, float *values,
                                swl_error *error) {
    double read[PIECE];
    SWL_TRY(read_piece(layer->values, piece, read, error));
    for (int i = 0; i < piece.columns; i++)
        values[i] = fabs(read[i]) < 1e38 ? (float)(read[i] * layer->factor) : NAN;
    if (layer->quality)
        SWL_TRY(read_piece(layer->quality, piece, read, error));
    for (int i = 0; i < piece.columns && layer->quality; i++)
        values[i] = read[i] >= r->least_quality ? values[i] : NAN;
    if (layer->flags)
        SWL_TRY(read_piece(layer->flags, piece, read, error));
    for (int i = 0; i < piece.columns && layer->flags; i++)
        values[i] = fabs(read[i]) <= UINT16_MAX && !((int)read[i] & layer->rejected_flags) ? values[i] : NAN;
    return SWL_OK;
}

swl_status swl_read_values(const swl_product_reader *r, size_t variable, swl_region region, float *values,
                           swl_error *error) {
    const swl_layer *layer = &r->layers[variable];
    for (size_t at = 0; at < swl_region_pixels(region) && !layer->values; at++)
        values[at] = NAN;
    for (size_t at = 0; at < swl_region_pixels(region) && layer->values; at += (size_t)piece_at(region, at).columns)
        SWL_TRY(read_screened(r, layer, piece_at(region, at), values + at, error));
    return SWL_OK;
}

swl_status swl_read_time(const swl_product_reader *r, int row, double *unix_s, swl_error *error) {
    *unix_s = NAN;
    if (r->time)
        SWL_TRY(read_piece(r->time, (swl_region){0, row, 1, 1}, unix_s, error));
    *unix_s = fabs(*unix_s) < 1e10 ? *unix_s + SWL_UNIX_S_OF_2000 : NAN;
    return SWL_OK;
}

double swl_distance_m(swl_point from, swl_point to) {
    const double north = sin((to.y - from.y) * SWL_RAD_PER_DEG / 2), east = sin((to.x - from.x) * SWL_RAD_PER_DEG / 2);
    const double half_chord2 =
        north * north + cos(from.y * SWL_RAD_PER_DEG) * cos(to.y * SWL_RAD_PER_DEG) * east * east;
    return 2 * asin(sqrt(half_chord2 > 1 ? 1 : half_chord2)) / SWL_RAD_PER_DEG * SWL_METRES_PER_DEGREE;
}
