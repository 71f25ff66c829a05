#include "product_list.h"

#include "numbers.h"
#include "product.h"
#include "product_reader.h"
#include "variable_choice.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLED_ROWS = 9, SAMPLED_COLUMNS = 16, STRIDE = 16, FULL_RESOLUTION_M = 300 };

typedef struct spacings {
    double metres[SAMPLED_ROWS * SAMPLED_COLUMNS];
    size_t count;
} spacings;

static void add_spacing(spacings *s, swl_point from, swl_point to, int pixels) {
    const double metres = pixels ? swl_distance_m(from, to) / pixels : 0;
    if (metres > 0)
        s->metres[s->count++] = metres;
}

static double median_of(spacings *s) {
    qsort(s->metres, s->count, sizeof *s->metres, swl_compare_doubles);
    return s->count ? s->metres[s->count / 2] : 0;
}

/* Across track the spacing is taken over several pixels, since OLCI repeats some. */
static swl_status sample_positions(swl_product_reader *r, swl_listed_product *product, swl_error *error) {
    const int rows = SWL_MIN(r->rows, 2), stride = SWL_MIN(r->columns - 1, STRIDE);
    swl_point *points = SWL_NEW(&r->arena, swl_point, 2 * (size_t)r->columns);
    spacings across = {0}, along = {0};
    if (!points)
        return SWL_NO_MEMORY(error);
    product->sampled = SWL_NO_BOUNDS;
    for (int i = 0; i < SAMPLED_ROWS; i++) {
        SWL_TRY(swl_read_points(r, (swl_region){0, (r->rows - rows) * i / (SAMPLED_ROWS - 1), r->columns, rows}, points,
                                error));
        for (int column = 0; column < r->columns; column++)
            swl_bounds_add(&product->sampled, points[column]);
        for (int k = 0; k < SAMPLED_COLUMNS; k++) {
            const swl_point *at = points + (r->columns - 1 - stride) * k / (SAMPLED_COLUMNS - 1);
            add_spacing(&across, at[0], at[stride], stride);
            add_spacing(&along, at[0], at[r->columns], rows - 1);
        }
    }
    product->pixel_m = fmax(median_of(&across), median_of(&along));
    return SWL_OK;
}

static swl_status describe(swl_product_list *list, swl_product_reader *r, swl_listed_product *product,
                           swl_error *error) {
    int place[4] = {0};
    swl_netcdf_integers(r->file, "input_window", SWL_COUNT(place), place);
    *product = (swl_listed_product){
        .path = r->path,
        .input = swl_arena_format(&list->arena, "%s", swl_netcdf_text(r->file, "input_product").text),
        .credit = swl_arena_format(&list->arena, "%s", swl_netcdf_text(r->file, "acknowledgement").text),
        .sensor = r->sensor,
        .window = {place[0], place[1], r->columns, r->rows}};
    SWL_TRY(swl_read_time(r, 0, &product->start_unix_s, error));
    SWL_TRY(swl_read_time(r, r->rows - 1, &product->stop_unix_s, error));
    SWL_TRY(sample_positions(r, product, error));
    if (product->pixel_m == 0) {
        product->pixel_m = FULL_RESOLUTION_M;
        swl_note(&list->notes, "%s has too few positions to show its pixels' size, which was taken as %d m",
                 swl_path_name(r->path).text, FULL_RESOLUTION_M);
    }
    return list->arena.failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

static swl_status visit_all(swl_product_list *list, const char *const *paths, const char *chosen,
                            const swl_options *options, swl_error *error) {
    const swl_workers workers = swl_options_workers(options);
    for (size_t i = 0; i < list->count; i++) {
        swl_product_reader reader;
        swl_status status = swl_reader_open(paths[i], &reader, error);
        if (status == SWL_OK)
            status = describe(list, &reader, &list->products[i], error);
        if (status == SWL_OK)
            status = swl_gather_variables(list, chosen, reader.file, &list->products[i], error);
        swl_reader_close(&reader);
        SWL_TRY(status);
        SWL_TRY(swl_report_progress(&workers, 0, error));
    }
    return SWL_OK;
}

/* Those without a time come first. */
static int compare_products(const void *first, const void *second) {
    const swl_listed_product *a = first, *b = second;
    const double times[] = {fmax(a->start_unix_s, -INFINITY), fmax(b->start_unix_s, -INFINITY)};
    return times[0] != times[1] ? swl_compare_doubles(&times[0], &times[1]) : strcmp(a->path, b->path);
}

static bool is_other_window(const swl_listed_product *a, const swl_listed_product *b) {
    return strcmp(a->input, b->input) == 0 && memcmp(&a->window, &b->window, sizeof a->window) != 0;
}

static bool is_of_one_orbit(const swl_listed_product *earlier, const swl_listed_product *later) {
    if (strcmp(earlier->sensor->platform, later->sensor->platform) != 0)
        return false;
    return isnan(earlier->start_unix_s + later->start_unix_s)
               ? strcmp(earlier->input, later->input) == 0
               : later->start_unix_s <= earlier->stop_unix_s + SWL_SAME_OVERPASS_S;
}

/* As do its issues in near-real time and later, or two runs with other settings. */
static bool repeats(const swl_listed_product *earlier, const swl_listed_product *later) {
    const double shared_s = fmin(earlier->stop_unix_s, later->stop_unix_s) - later->start_unix_s,
                 shorter_s =
                     fmin(earlier->stop_unix_s - earlier->start_unix_s, later->stop_unix_s - later->start_unix_s);
    return is_of_one_orbit(earlier, later) && !is_other_window(earlier, later) && !(shared_s < shorter_s / 2);
}

static void find_overpasses(swl_product_list *list) {
    swl_listed_product *products = list->products;
    const swl_listed_product *repeated[2] = {NULL, NULL};
    for (size_t i = 0; i < list->count; i++) {
        products[i].overpass = i;
        for (size_t k = 0; k < i && products[i].overpass == i; k++) {
            bool joins = is_of_one_orbit(&products[k], &products[i]);
            for (size_t member = products[k].overpass; member < i && joins; member++)
                if (products[member].overpass == products[k].overpass && repeats(&products[member], &products[i])) {
                    repeated[0] = &products[member];
                    repeated[1] = &products[i];
                    joins = false;
                }
            products[i].overpass = joins ? products[k].overpass : i;
        }
    }
    if (repeated[0])
        swl_note(&list->notes, "some products show the same overpass, such as %s and %s, and each was counted",
                 swl_path_name(repeated[0]->path).text, swl_path_name(repeated[1]->path).text);
}

swl_status swl_list_product_files(const char *const *paths, size_t count, const swl_options *options,
                                  swl_product_list *list, swl_error *error) {
    list->count = count;
    list->least_quality = options->least_quality;
    list->products = SWL_NEW(&list->arena, swl_listed_product, count);
    list->variables = SWL_NEW(&list->arena, swl_variable, SWL_RESULT_IDS);
    if (list->arena.failed)
        return SWL_NO_MEMORY(error);
    SWL_TRY(visit_all(list, paths, options->variables.text, options, error));
    if (!list->variable_count && !options->variables.text[0])
        SWL_TRY(visit_all(list, paths, NULL, options, error));
    SWL_TRY(swl_settle_variables(list, options->variables.text, error));
    qsort(list->products, count, sizeof *list->products, compare_products);
    find_overpasses(list);
    return SWL_OK;
}

swl_status swl_begin_beside_products(const swl_product_list *list, const swl_options *options, const char *path,
                                     swl_output_format format, swl_pending_file *file, swl_error *error) {
    SWL_TRY(swl_check_output_name(path, format, error));
    for (size_t i = 0; i < list->count; i++)
        SWL_TRY(swl_check_not_input(path, list->products[i].path, error));
    SWL_TRY(swl_check_not_named(path, options, error));
    if (format != SWL_AS_PNG && options->quicklook.text[0] && swl_is_same_place(path, options->quicklook.text))
        return SWL_FAIL(error, SWL_ERROR_USAGE, "%s: the output and the quick-look need different names", path);
    return swl_pending_begin(file, path, options->overwrite, error);
}
