#include "views.h"

#include <math.h>
#include <stdlib.h>

typedef struct view {
    double pixel, height_m, sigma_m, aot_865, aot_865_sigma, aot_550, angstrom, quality;
    int flags;
    size_t row;
} view;

typedef struct combined_views {
    double height_m, spread_m, uncertainty_m, count, aot_865, aot_865_sigma, aot_550, angstrom, quality;
    int flags;
} combined_views;

static int compare_views(const void *first, const void *second) {
    const view *a = first, *b = second;
    return a->pixel != b->pixel ? (a->pixel > b->pixel) - (a->pixel < b->pixel) : (a->row > b->row) - (a->row < b->row);
}

static bool has_height(const view *v) {
    return isfinite(v->height_m) && v->sigma_m > 0;
}

/* `used` counts the views that have any result and none of the avoided flags. */
static combined_views combine_without(const view *first, const view *end, int avoided, double *used) {
    combined_views c = {0};
    double weights = 0, squares = 0, with_thickness = 0;
    int votes[16] = {0};
    for (const view *v = first; v < end; v++) {
        if ((v->flags & avoided) || !(has_height(v) || isfinite(v->aot_865)))
            continue;
        ++*used;
        c.quality += v->quality;
        for (int bit = 0; bit < 16; bit++)
            votes[bit] += v->flags >> bit & 1;
        if (has_height(v)) {
            const double weight = 1 / (v->sigma_m * v->sigma_m);
            weights += weight;
            c.count++;
            c.height_m += weight * v->height_m;
            squares += weight * v->height_m * v->height_m;
            /* The views share most of their errors, so their number does not make a mean surer. */
            c.uncertainty_m += weight * v->sigma_m;
        }
        if (isnan(v->aot_865))
            continue;
        with_thickness++;
        c.aot_865 += v->aot_865;
        c.aot_865_sigma += v->aot_865_sigma;
        c.aot_550 += v->aot_550;
        c.angstrom += v->angstrom;
    }
    for (int bit = 0; bit < 16; bit++)
        c.flags |= *used > 0 ? (2 * votes[bit] >= *used) << bit : first->flags & 1 << bit;
    c.flags = c.count > 0 ? c.flags & ~SWL_AEROSOL_NO_HEIGHT : c.flags | SWL_AEROSOL_NO_HEIGHT;
    c.quality = *used > 0 ? round(c.quality / *used) : SWL_QUALITY_NONE;
    c.height_m /= weights;
    c.uncertainty_m /= weights;
    c.spread_m = c.count > 1 ? sqrt(fmax(squares / weights - c.height_m * c.height_m, 0)) : NAN;
    c.aot_865 /= with_thickness;
    c.aot_865_sigma /= with_thickness;
    c.aot_550 /= with_thickness;
    c.angstrom /= with_thickness;
    return c;
}

/* Of the best views that there are. */
static combined_views combine(const view *first, const view *end) {
    static const int avoided[] = {SWL_AEROSOL_HIGH_GLINT | SWL_AEROSOL_DOUBTFUL_INPUT, SWL_AEROSOL_HIGH_GLINT, 0};
    combined_views c = {0};
    double used = 0;
    for (size_t i = 0; i < SWL_COUNT(avoided) && used == 0; i++)
        c = combine_without(first, end, avoided[i], &used);
    return c;
}

static void set_cell(swl_table *table, const char *name, size_t row, double value) {
    const swl_column *column = swl_table_find(table, name);
    if (column)
        column->values[row] = value;
}

swl_status swl_combine_table_views(swl_arena *arena, const double *pixel, swl_table *results, swl_error *error) {
    static const char *const names[] = {"aerosol_height", "aerosol_height_uncertainty", "aerosol_flags"};
    if (!swl_table_find(results, "aerosol_height_mean") && !swl_table_find(results, "aerosol_height_spread") &&
        !swl_table_find(results, "aerosol_views"))
        return SWL_OK;
    const double *columns[SWL_COUNT(names)];
    for (size_t i = 0; i < SWL_COUNT(names); i++)
        if (!(columns[i] = swl_table_get(results, names[i])))
            return SWL_FAIL(error, SWL_ERROR_USAGE, "--variables: combining views needs %s", names[i]);
    const double *aot_865 = swl_table_get(results, "aot_865");
    view *views = SWL_NEW(arena, view, results->rows);
    if (!views)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < results->rows; row++)
        views[row] = (view){.pixel = isnan(pixel[row]) ? INFINITY : pixel[row],
                            .height_m = columns[0][row],
                            .sigma_m = columns[1][row],
                            .aot_865 = aot_865 ? aot_865[row] : NAN,
                            .flags = (int)columns[2][row],
                            .row = row};
    qsort(views, results->rows, sizeof *views, compare_views);
    for (const view *first = views, *last = views + results->rows, *end; first < last; first = end) {
        for (end = first + 1; end < last && end->pixel == first->pixel && isfinite(first->pixel);)
            end++;
        const combined_views c = combine(first, end);
        for (const view *v = first; v < end; v++) {
            set_cell(results, "aerosol_height_mean", v->row, c.height_m);
            set_cell(results, "aerosol_height_spread", v->row, c.spread_m);
            set_cell(results, "aerosol_views", v->row, c.count);
        }
    }
    return SWL_OK;
}

/* NaN for a result that the run does not make. */
static double value_of_view(const swl_plan *plan, const void *view_results, swl_result_id id, size_t index) {
    const swl_result *result = swl_result_find(&plan->view_results, (int)id);
    return result ? swl_result_value(result, view_results, plan->job.scene.tile_capacity, index) : NAN;
}

static void store_pixel(const swl_plan *plan, const swl_tile_views *views, const combined_views *c, size_t pixel,
                        void *results) {
    const struct {
        swl_result_id id;
        double value;
    } values[] = {{SWL_PIXEL_CLASS, views->classes[pixel]},
                  {SWL_PIXEL_FLAGS, views->flags[pixel]},
                  {SWL_AOT_865, c->aot_865},
                  {SWL_AOT_865_UNCERTAINTY, c->aot_865_sigma},
                  {SWL_AOT_550, c->aot_550},
                  {SWL_ANGSTROM, c->angstrom},
                  {SWL_AEROSOL_HEIGHT, c->height_m},
                  {SWL_AEROSOL_HEIGHT_UNCERTAINTY, c->uncertainty_m},
                  {SWL_AEROSOL_HEIGHT_SPREAD, c->spread_m},
                  {SWL_AEROSOL_VIEWS, c->count},
                  {SWL_AEROSOL_QUALITY, c->quality},
                  {SWL_AEROSOL_FLAGS, c->flags}};
    for (size_t i = 0; i < SWL_COUNT(values); i++) {
        const swl_result *result = swl_result_find(&plan->results, (int)values[i].id);
        if (result)
            swl_result_set(result, results, swl_tile_capacity(&plan->strip), pixel, values[i].value);
    }
}

void swl_combine_tile_views(const swl_plan *plan, const swl_tile_views *views, const void *view_results, size_t pixels,
                            void *results) {
    for (size_t pixel = 0, next = 0; pixel < pixels; pixel++) {
        view own[SWL_MAX_VIEWS], *end = own;
        for (; next < views->count && (size_t)views->pixel[next] == pixel; next++)
            *end++ = (view){.height_m = value_of_view(plan, view_results, SWL_AEROSOL_HEIGHT, next),
                            .sigma_m = value_of_view(plan, view_results, SWL_AEROSOL_HEIGHT_UNCERTAINTY, next),
                            .aot_865 = value_of_view(plan, view_results, SWL_AOT_865, next),
                            .aot_865_sigma = value_of_view(plan, view_results, SWL_AOT_865_UNCERTAINTY, next),
                            .aot_550 = value_of_view(plan, view_results, SWL_AOT_550, next),
                            .angstrom = value_of_view(plan, view_results, SWL_ANGSTROM, next),
                            .quality = value_of_view(plan, view_results, SWL_AEROSOL_QUALITY, next),
                            .flags = (int)value_of_view(plan, view_results, SWL_AEROSOL_FLAGS, next)};
        const combined_views c =
            end > own
                ? combine(own, end)
                : (combined_views){NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, SWL_QUALITY_NONE, SWL_FLAG_OTHER_CLASS};
        store_pixel(plan, views, &c, pixel, results);
    }
}
