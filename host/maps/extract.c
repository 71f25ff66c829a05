/* Products' values at sites and within polygons, as a table with a row for each place and product. */
#include "csv.h"
#include "numbers.h"
#include "places.h"
#include "series_plot.h"
#include "text.h"
#include "timestamp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MEDIAN, MEAN, DEVIATION, COUNT, STATISTICS };
static const char *const SUFFIXES[STATISTICS] = {"", "_mean", "_std", "_count"};

typedef struct extraction {
    const swl_options *options;
    swl_product_list list;
    swl_places_sought places;
    swl_find *finds;                /* [product][place], without their patches */
    double *unix_s;                 /* likewise */
    double *statistics[STATISTICS]; /* [product][place][variable] */
    swl_pending_file file, picture;
} extraction;

static double commonest_of(const float *sorted, size_t count) {
    double commonest = NAN;
    for (size_t start = 0, end = 0, longest = 0; start < count; start = end) {
        while (end < count && sorted[end] == sorted[start])
            end++;
        commonest = end - start > longest ? sorted[start] : commonest;
        longest = SWL_MAX(longest, end - start);
    }
    return commonest;
}

static void summarise(const extraction *e, size_t at, swl_averaging averaging, float *values, size_t all) {
    size_t count = 0;
    double sum = 0, squares = 0;
    for (size_t i = 0; i < all; i++)
        if (!isnan(values[i]))
            sum += values[count++] = values[i];
    const double mean = count ? sum / (double)count : NAN;
    for (size_t i = 0; i < count; i++)
        squares += (values[i] - mean) * (values[i] - mean);
    qsort(values, count, sizeof *values, swl_compare_floats);
    const bool is_averaged = count && averaging != SWL_NEVER_AVERAGED;
    e->statistics[MEDIAN][at] =
        is_averaged ? ((double)values[(count - 1) / 2] + values[count / 2]) / 2 : commonest_of(values, count);
    e->statistics[MEAN][at] = mean;
    e->statistics[DEVIATION][at] = is_averaged && count > 1 ? sqrt(squares / (double)(count - 1)) : NAN;
    e->statistics[COUNT][at] = (double)count;
}

static swl_status take_variable(const extraction *e, const swl_product_reader *r, size_t first, size_t variable,
                                float *values, swl_error *error) {
    for (size_t at = first; at < first + e->places.count; at++) {
        size_t count = 0;
        for (const swl_patch *patch = e->finds[at].patches; patch; patch = patch->next) {
            SWL_TRY(swl_read_values(r, variable, patch->region, values + count, error));
            count += swl_region_pixels(patch->region);
        }
        summarise(e, at * e->list.variable_count + variable, e->list.variables[variable].averaging, values, count);
    }
    return SWL_OK;
}

static swl_status take_opened(extraction *e, swl_product_reader *r, size_t index, swl_error *error) {
    const size_t first = index * e->places.count;
    size_t most_pixels = 0;
    SWL_TRY(swl_find_places(&e->places, r, e->list.products[index].pixel_m, e->finds + first, error));
    for (size_t at = first; at < first + e->places.count; at++) {
        most_pixels = SWL_MAX(most_pixels, e->finds[at].pixels);
        SWL_TRY(swl_read_time(r, e->finds[at].row, &e->unix_s[at], error));
    }
    float *values = SWL_NEW(&r->arena, float, most_pixels);
    if (!values)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_reader_choose(r, &e->list, error));
    for (size_t variable = 0; variable < e->list.variable_count; variable++) {
        SWL_TRY(take_variable(e, r, first, variable, values, error));
        /* A quality or flags may still screen a later variable, and rhow may give an rrs. */
        const swl_quantity *quantity = e->list.variables[variable].quantity;
        swl_raster *done = r->layers[variable].values;
        if (done && !quantity->meanings && quantity->id != SWL_RHOW && quantity->id != SWL_RRS)
            done->release(done, SWL_MAX_ROWS);
    }
    return SWL_OK;
}

static swl_status take_product(void *context, size_t index, size_t worker, swl_error *error) {
    (void)worker;
    extraction *e = context;
    swl_product_reader reader;
    swl_status status = swl_reader_open(e->list.products[index].path, &reader, error);
    if (status == SWL_OK)
        status = take_opened(e, &reader, index, error);
    swl_reader_close(&reader);
    return status;
}

static bool has_column(const swl_variable *variable, int statistic) {
    return variable->averaging != SWL_NEVER_AVERAGED || statistic == MEDIAN;
}

static void write_number(FILE *stream, double value, int digits) {
    fprintf(stream, ",%s", isnan(value) ? "" : swl_format_number(value, digits).text);
}

static void write_row(const extraction *e, size_t place, size_t index, FILE *stream) {
    const size_t at = index * e->places.count + place;
    const swl_find *find = &e->finds[at];
    const bool is_at_pixel = find->pixels && place < e->places.site_count;
    swl_csv_write_cell(stream, e->places.names[place]);
    write_number(stream, e->places.points[place].y, 10);
    write_number(stream, e->places.points[place].x, 10);
    fprintf(stream, ",%s,", isnan(e->unix_s[at]) ? "" : swl_format_time(e->unix_s[at]).text);
    swl_csv_write_cell(stream, e->list.products[index].path);
    fprintf(stream, ",%s", e->list.products[index].sensor->name);
    write_number(stream, is_at_pixel ? (double)find->row : NAN, 9);
    write_number(stream, is_at_pixel ? (double)find->column : NAN, 9);
    write_number(stream, is_at_pixel ? round(find->distance_m) : NAN, 9);
    fprintf(stream, ",%zu", find->pixels);
    for (size_t variable = 0; variable < e->list.variable_count; variable++)
        for (int statistic = 0; statistic < STATISTICS; statistic++)
            if (has_column(&e->list.variables[variable], statistic))
                write_number(stream, e->statistics[statistic][at * e->list.variable_count + variable],
                             statistic == COUNT ? 12 : 7);
    fputc(',', stream);
    if (at == 0)
        swl_csv_write_notes(stream, &e->list.notes);
    fputc('\n', stream);
}

static swl_status write_table(const extraction *e, swl_error *error) {
    FILE *stream;
    SWL_TRY(swl_pending_open(&e->file, &stream, error));
    fputs("site,latitude,longitude,time,product,sensor,row,column,distance_m,pixels", stream);
    for (const swl_variable *v = e->list.variables; v < e->list.variables + e->list.variable_count; v++)
        for (int statistic = 0; statistic < STATISTICS; statistic++)
            if (has_column(v, statistic))
                fprintf(stream, ",%s%s", v->name.text, SUFFIXES[statistic]);
    fputs(",assumptions\n", stream);
    for (size_t place = 0; place < e->places.count; place++)
        for (size_t index = 0; index < e->list.count; index++)
            write_row(e, place, index, stream);
    return swl_pending_close(&e->file, stream, SWL_OK, error);
}

static swl_status plot(extraction *e, swl_error *error) {
    swl_arena *arena = &e->list.arena;
    const char **titles = SWL_NEW(arena, const char *, e->list.variable_count);
    for (size_t i = 0; i < e->list.variable_count && titles; i++) {
        const swl_variable *v = &e->list.variables[i];
        const bool has_unit = v->quantity->units && strcmp(v->quantity->units, "1") != 0;
        titles[i] = has_unit ? swl_arena_format(arena, "%s (%s)", v->name.text, v->quantity->units) : v->name.text;
    }
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    return swl_series_plot(arena,
                           &(swl_series){e->list.variable_count, e->places.count, e->list.count, titles,
                                         e->places.names, e->unix_s, e->statistics[MEDIAN], e->statistics[DEVIATION]},
                           &e->picture, error);
}

/* Returns the rows that have pixels. */
static size_t note_gaps(extraction *e) {
    swl_name_list unseen = {""}, timeless = {""};
    size_t seen = 0;
    for (size_t place = 0; place < e->places.count; place++) {
        const size_t before = seen;
        for (size_t index = 0; index < e->list.count; index++)
            seen += e->finds[index * e->places.count + place].pixels > 0;
        if (seen == before)
            swl_list_add(&unseen, "%.60s", e->places.names[place]);
    }
    for (size_t index = 0; index < e->list.count && e->options->quicklook.text[0]; index++)
        if (isnan(e->list.products[index].start_unix_s))
            swl_list_add(&timeless, "%.100s", swl_path_name(e->list.products[index].path).text);
    if (*unseen.text)
        swl_note(&e->list.notes, "no product has a pixel for %s", unseen.text);
    if (*timeless.text)
        swl_note(&e->list.notes, "not in the plot, for want of a time: %s", timeless.text);
    return seen;
}

static swl_status begin_output(const extraction *e, const char *sites, const char *path, swl_output_format format,
                               swl_pending_file *file, swl_error *error) {
    SWL_TRY(swl_check_not_input(path, sites ? sites : "", error));
    return swl_begin_beside_products(&e->list, e->options, path, format, file, error);
}

static swl_status extract(extraction *e, const char *sites, const char *const *products, size_t count,
                          const char *output, FILE *out, swl_error *error) {
    const swl_options *options = e->options;
    swl_arena *arena = &e->list.arena;
    SWL_TRY(swl_read_places(arena, sites, options, &e->list.notes, &e->places, error));
    SWL_TRY(swl_list_product_files(products, count, options, &e->list, error));
    SWL_TRY(begin_output(e, sites, output, SWL_AS_CSV, &e->file, error));
    if (options->quicklook.text[0])
        SWL_TRY(begin_output(e, sites, options->quicklook.text, SWL_AS_PNG, &e->picture, error));
    const size_t rows = count * e->places.count;
    e->finds = SWL_NEW(arena, swl_find, rows);
    e->unix_s = SWL_NEW(arena, double, rows);
    for (int statistic = 0; statistic < STATISTICS; statistic++)
        e->statistics[statistic] = SWL_NEW(arena, double, rows * e->list.variable_count);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    const swl_workers workers = swl_options_workers(options);
    SWL_TRY(swl_parallel_for(&workers, count, take_product, e, error));
    fprintf(out, "%s: %zu rows, of which %zu have pixels\n", output, rows, note_gaps(e));
    SWL_TRY(write_table(e, error));
    return options->quicklook.text[0] ? plot(e, error) : SWL_OK;
}

swl_status swl_extract(const char *sites, const char *const *products, size_t count, const char *output,
                       const swl_options *options, char **text, swl_error *error) {
    extraction e = {.options = swl_options_or_defaults(options)};
    if ((!sites && !e.options->polygon.text[0]) || !products || !count || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE,
                        "an extraction needs a table of sites or --polygon, at least one product, and an output");
    if (e.options->window.columns || e.options->box.is_set)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--window and --bbox do not apply to an extraction");
    swl_text out;
    SWL_TRY(swl_text_begin(&out, error));
    swl_status status =
        swl_pending_end(&e.picture, extract(&e, sites, products, count, output, out.stream, error), error);
    if ((status = swl_pending_end(&e.file, status, error)) == SWL_OK)
        swl_tell_notes(e.options, swl_path_name(output).text, &e.list.notes);
    swl_areas_destroy(e.places.areas);
    swl_arena_free(&e.list.arena);
    return swl_text_end(&out, status, text, error);
}
