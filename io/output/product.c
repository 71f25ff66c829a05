#include "product.h"

#include <stdlib.h>
#include <string.h>

/* Not NaN, which GDAL's geolocation does not take for missing. */
#define NO_DEGREES (-999.0f)

/* Floats, because GDAL does not unscale positions. The factor is for readers that expect one. */
static int define_position(int file, const swl_product_layout *layout, const int dimensions[2], const char *name,
                           const char *units) {
    const float fill = NO_DEGREES, factor = 1;
    int variable;
    NC_TRY(swl_define_image(file, name, NC_FLOAT, dimensions, layout->shape->rows, layout->shape->columns,
                            layout->compression, &variable));
    NC_TRY(nc_def_var_fill(file, variable, NC_FILL, &fill));
    NC_TRY(nc_put_att_float(file, variable, "scale_factor", NC_FLOAT, 1, &factor));
    NC_TRY(swl_put_text(file, variable, "standard_name", name));
    NC_TRY(swl_put_text(file, variable, "long_name", name));
    NC_TRY(swl_put_text(file, variable, "coverage_content_type", "coordinate"));
    return swl_put_text(file, variable, "units", units);
}

int swl_define_time(int file, const int *dimension, const char *long_name, int *variable) {
    NC_TRY(nc_def_var(file, "time", NC_DOUBLE, dimension != NULL, dimension, variable));
    NC_TRY(swl_put_text(file, *variable, "standard_name", "time"));
    NC_TRY(swl_put_text(file, *variable, "long_name", long_name));
    NC_TRY(swl_put_text(file, *variable, "units", "seconds since 2000-01-01 00:00:00"));
    NC_TRY(swl_put_text(file, *variable, "calendar", "standard"));
    return swl_put_text(file, *variable, "coverage_content_type", "coordinate");
}

static int define_times(int file, const swl_product_layout *layout, int row_dimension) {
    int variable;
    NC_TRY(swl_define_time(file, &row_dimension, "time of the row", &variable));
    double *seconds = malloc((size_t)layout->window.rows * sizeof *seconds);
    if (!seconds)
        return NC_ENOMEM;
    for (int row = 0; row < layout->window.rows; row++)
        seconds[row] = swl_time_of_row(layout->source, layout->window.row + row) - SWL_UNIX_S_OF_2000;
    const int code = nc_put_var_double(file, variable, seconds);
    free(seconds);
    return code;
}

int swl_define_meanings(int file, int variable, const char *meanings, bool are_bits) {
    short values[64];
    size_t count = 0;
    for (const char *word = meanings; word && count < SWL_COUNT(values); word = strchr(word + 1, ' '), count++)
        values[count] = (short)(are_bits ? 1U << count : count);
    NC_TRY(nc_put_att_short(file, variable, are_bits ? "flag_masks" : "flag_values", NC_SHORT, count, values));
    return swl_put_text(file, variable, "flag_meanings", meanings);
}

static int define_coding(int file, int variable, const swl_result *result) {
    const short short_fill = SWL_FILL16;
    const float float_fill = NAN;
    if (result->quantity->meanings)
        return swl_define_meanings(file, variable, result->quantity->meanings, result->encoding == SWL_FLAGS16);
    NC_TRY(nc_def_var_fill(file, variable, NC_FILL,
                           result->encoding == SWL_FLOAT32 ? (const void *)&float_fill : &short_fill));
    if (result->encoding != SWL_SCALED16)
        return NC_NOERR;
    NC_TRY(nc_put_att_float(file, variable, "scale_factor", NC_FLOAT, 1, &result->quantity->step));
    return nc_put_att_float(file, variable, "add_offset", NC_FLOAT, 1, &result->quantity->offset);
}

/* The product's flags, and the result's uncertainty if it has one. */
static swl_path ancillary_variables(const swl_result_list *results, const swl_result *result) {
    const swl_path uncertainty = swl_path_format("%s_uncertainty", result->quantity->name);
    swl_path names = {{0}};
    for (const swl_result *other = results->results; other < results->results + results->count; other++)
        if (other != result && !other->hidden && other->quantity->product == result->quantity->product &&
            (other->encoding == SWL_FLAGS16 || strcmp(other->name, uncertainty.text) == 0))
            names = swl_path_format("%s%s%s", names.text, *names.text ? " " : "", other->name);
    return names;
}

/* The second name is SNAP's. */
static int define_wavelength(int file, int variable, float nm) {
    NC_TRY(nc_put_att_float(file, variable, "wavelength_nm", NC_FLOAT, 1, &nm));
    NC_TRY(nc_put_att_float(file, variable, "radiation_wavelength", NC_FLOAT, 1, &nm));
    return swl_put_text(file, variable, "radiation_wavelength_unit", "nm");
}

/* Of ISO 19115-1. */
static const char *content_type_of(const swl_result *result) {
    if (result->encoding == SWL_CATEGORY16)
        return "thematicClassification";
    if (result->encoding == SWL_FLAGS16 || strstr(result->name, "_uncertainty") || strstr(result->name, "oos_"))
        return "qualityInformation";
    return result->quantity->diagnostic ? "auxiliaryInformation" : "physicalMeasurement";
}

static int define_result(int file, const swl_product_layout *layout, const int dimensions[2],
                         const swl_result *result) {
    const swl_quantity *quantity = result->quantity;
    swl_path long_name = swl_path_format("%s", quantity->long_name);
    int variable;
    NC_TRY(swl_define_image(file, result->name, result->encoding == SWL_FLOAT32 ? NC_FLOAT : NC_SHORT, dimensions,
                            layout->shape->rows, layout->shape->columns, layout->compression, &variable));
    NC_TRY(define_coding(file, variable, result));
    if (result->band >= 0) {
        const float *wavelength_nm = &layout->source->sensor->instrument->wavelength_nm[result->band];
        long_name =
            swl_path_format("%s, band %d (%ld nm)", quantity->long_name,
                            swl_band_number(layout->source->sensor->instrument, result->band), lroundf(*wavelength_nm));
        NC_TRY(define_wavelength(file, variable, *wavelength_nm));
    } else if (quantity->wavelength_nm > 0) {
        NC_TRY(define_wavelength(file, variable, quantity->wavelength_nm));
    }
    NC_TRY(swl_put_text(file, variable, "coverage_content_type", content_type_of(result)));
    const swl_path ancillary = ancillary_variables(layout->results, result);
    NC_TRY(swl_put_text(file, variable, "long_name", long_name.text));
    NC_TRY(swl_put_text(file, variable, "standard_name", quantity->standard_name));
    NC_TRY(swl_put_text(file, variable, "units", quantity->units));
    NC_TRY(swl_put_text(file, variable, "ancillary_variables", *ancillary.text ? ancillary.text : NULL));
    return swl_put_text(file, variable, "coordinates",
                        swl_has_times(layout->source) ? "time latitude longitude" : "latitude longitude");
}

static int define(int file, const void *context) {
    const swl_product_layout *layout = context;
    int dimensions[2];
    NC_TRY(nc_def_dim(file, "rows", (size_t)layout->window.rows, &dimensions[0]));
    NC_TRY(nc_def_dim(file, "columns", (size_t)layout->window.columns, &dimensions[1]));
    NC_TRY(define_position(file, layout, dimensions, "latitude", "degrees_north"));
    NC_TRY(define_position(file, layout, dimensions, "longitude", "degrees_east"));
    for (size_t i = 0; i < layout->results->count; i++)
        if (!layout->results->results[i].hidden)
            NC_TRY(define_result(file, layout, dimensions, &layout->results->results[i]));
    return swl_has_times(layout->source) ? define_times(file, layout, dimensions[0]) : NC_NOERR;
}

swl_status swl_product_create(const swl_pending_file *file, const swl_product_layout *layout, swl_chunk_writer **writer,
                              swl_error *error) {
    return swl_chunk_writer_open(file->temporary.text, file->final.text, define, layout, writer, error);
}

static swl_region chunk_of(const swl_product_layout *layout, swl_region strip) {
    return (swl_region){0, strip.row - layout->window.row, layout->shape->columns, layout->shape->rows};
}

swl_status swl_product_write_positions(swl_chunk_writer *writer, const swl_product_layout *layout,
                                       swl_deflater *deflater, swl_region strip, const swl_positions *positions,
                                       float *degrees, swl_error *error) {
    const swl_region chunk = chunk_of(layout, strip);
    const size_t pixels = swl_region_pixels(strip);
    for (int axis = 0; axis < 2; axis++) {
        const int32_t *microdegrees = axis ? positions->longitude : positions->latitude;
        for (size_t i = 0; i < pixels; i++) {
            const float angle = (float)(microdegrees[i] * 1e-6);
            degrees[i] = swl_is_position(positions->latitude[i], positions->longitude[i]) ? angle : NO_DEGREES;
        }
        const size_t bytes = swl_deflate(deflater, degrees, sizeof *degrees, pixels, swl_region_pixels(chunk), true);
        SWL_TRY(swl_chunk_writer_put_stream(writer, axis ? "longitude" : "latitude", chunk, deflater->stream, bytes,
                                            error));
    }
    return SWL_OK;
}

swl_status swl_product_write(swl_chunk_writer *writer, const swl_product_layout *layout, swl_deflater *deflater,
                             swl_region strip, const void *results, const swl_chunk_place *chunks, swl_error *error) {
    const swl_region chunk = chunk_of(layout, strip);
    for (size_t i = 0, shown = 0; i < layout->results->count; shown += !layout->results->results[i++].hidden) {
        const swl_result *result = &layout->results->results[i];
        if (result->hidden)
            continue;
        if (chunks)
            SWL_TRY(swl_chunk_writer_put_stream(
                writer, result->name, chunk, (const char *)results + chunks[shown].offset, chunks[shown].bytes, error));
        else
            SWL_TRY(swl_chunk_writer_put(
                writer, deflater, result->name, chunk, strip.rows, swl_result_bytes(result),
                (const char *)results + result->plane_offset * swl_tile_capacity(layout->shape), error));
    }
    return SWL_OK;
}
