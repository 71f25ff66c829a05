#include "footprint.h"
#include "open_swath.h"
#include "product.h"
#include "product_choice.h"
#include "text.h"
#include "timestamp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static swl_path possible_sensors(const swl_source *source) {
    swl_path names = swl_path_format("%s", source->sensor->name);
    const swl_sensor *other;
    for (size_t i = 0; source->satellite_unknown && (other = swl_sensor_at(i)); i++)
        if (other != source->sensor && other->instrument == source->sensor->instrument && other->spectral_model)
            names = swl_path_format("%s or %s", names.text, other->name);
    return names;
}

static void describe_source(const swl_source *source, FILE *out) {
    fprintf(out, "name        %s\nsensor      %s (%s on %s)\nsize        %d columns, %d rows\n", source->name.text,
            possible_sensors(source).text, source->sensor->instrument->label,
            source->satellite_unknown ? "Sentinel-3" : source->sensor->platform, source->columns, source->rows);
    if (isfinite(source->start_unix_s) && isfinite(source->stop_unix_s))
        fprintf(out, "time        %s to %s\n", swl_format_time(source->start_unix_s).text,
                swl_format_time(source->stop_unix_s).text);
    if (source->collection || source->collection_in_name)
        fprintf(out, "collection  %03d%s\n", source->collection ? source->collection : source->collection_in_name,
                source->collection ? "" : " (by the file's name)");
}

static swl_status describe(swl_plan *plan, const char *input, FILE *out, swl_error *error) {
    SWL_TRY(swl_swath_open(input, plan->options->sensor, &plan->source, error));
    const swl_source *source = plan->source;
    const swl_instrument *instrument = source->sensor->instrument;
    const swl_band_set to_classify = source->views ? 0 : swl_classification_bands(&instrument->roles) & ~source->bands;
    swl_box footprint;
    swl_error reasons[SWL_PRODUCTS];
    SWL_TRY(swl_footprint_of(source, &footprint, error));
    SWL_TRY(swl_find_products(plan, reasons, error));
    describe_source(source, out);
    swl_tell_notes(plan->options, source->name.text, &source->notes);
    fprintf(out, "footprint   %s (south, west, north, east)\nbands       %s\nproducts    %s\n",
            swl_format_box(footprint).text, swl_list_bands(instrument, source->bands).text,
            plan->products && !to_classify ? swl_list_products(plan->products).text : "none");
    if (to_classify)
        fprintf(out, "impossible  classification needs bands %s\n", swl_list_bands(instrument, to_classify).text);
    for (int i = 0; i < SWL_PRODUCTS; i++)
        if (reasons[i].message[0])
            fprintf(out, "impossible  %s\n", reasons[i].message);
    return SWL_OK;
}

swl_status swl_describe(const char *input, const swl_options *options, char **text, swl_error *error) {
    if (!input)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_describe needs an input");
    swl_text out;
    swl_plan plan = {.options = swl_options_or_defaults(options)};
    SWL_TRY(swl_text_begin(&out, error));
    const swl_status status = describe(&plan, input, out.stream, error);
    if (plan.source)
        plan.source->close(plan.source);
    swl_arena_free(&plan.arena);
    return swl_text_end(&out, swl_public_status(options, status), text, error);
}

static swl_status find_window(swl_source *source, const swl_options *options, int32_t window[4], double **row_seconds,
                              swl_error *error) {
    swl_region found;
    SWL_TRY(swl_choose_window(source, options, &found, error));
    memcpy(window, (int32_t[]){found.column, found.row, found.columns, found.rows}, 4 * sizeof *window);
    if (!row_seconds)
        return SWL_OK;
    if (!(*row_seconds = malloc((size_t)found.rows * sizeof **row_seconds)))
        return SWL_NO_MEMORY(error);
    for (int row = 0; row < found.rows; row++)
        (*row_seconds)[row] = swl_time_of_row(source, found.row + row) - SWL_UNIX_S_OF_2000;
    return SWL_OK;
}

swl_status swl_find_window(const char *input, const swl_options *options, int32_t window[4], double **row_seconds,
                           swl_error *error) {
    if (!input || !window)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_find_window needs an input and a place for the window");
    swl_source *source;
    options = swl_options_or_defaults(options);
    SWL_TRY(swl_public_status(options, swl_swath_open(input, options->sensor, &source, error)));
    const swl_status status = find_window(source, options, window, row_seconds, error);
    source->close(source);
    return swl_public_status(options, status);
}
