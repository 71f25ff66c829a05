#include "views.h"

#include "results.h"

#include <math.h>
#include <stdlib.h>

typedef struct view {
    double pixel, height_m, sigma_m, aot_865, aot_550, angstrom;
    int flags;
    size_t row;
} view;

static int compare_views(const void *first, const void *second) {
    const view *a = first, *b = second;
    return a->pixel != b->pixel ? (a->pixel > b->pixel) - (a->pixel < b->pixel) : (a->row > b->row) - (a->row < b->row);
}

static bool counts(const view *v, int avoided) {
    return isfinite(v->height_m) && v->sigma_m > 0 && !(v->flags & avoided);
}

static swl_combined_views combine(const view *first, const view *end, int avoided) {
    swl_combined_views c = {0};
    double weights = 0, squares = 0, with_thickness = 0;
    int votes[16] = {0};
    for (const view *v = first; v < end; v++) {
        if (!counts(v, avoided))
            continue;
        const double weight = 1 / (v->sigma_m * v->sigma_m);
        weights += weight;
        c.count++;
        c.height_m += weight * v->height_m;
        squares += weight * v->height_m * v->height_m;
        /* The views share most of their errors, so their number does not make the mean surer. */
        c.uncertainty_m += weight * v->sigma_m;
        for (int bit = 0; bit < 16; bit++)
            votes[bit] += v->flags >> bit & 1;
        if (isnan(v->aot_865))
            continue;
        with_thickness++;
        c.aot_865 += v->aot_865;
        c.aot_550 += v->aot_550;
        c.angstrom += v->angstrom;
    }
    for (int bit = 0; bit < 16; bit++)
        c.flags |= c.count > 0 ? (2 * votes[bit] >= c.count) << bit : first->flags & 1 << bit;
    c.height_m /= weights;
    c.uncertainty_m /= weights;
    c.spread_m = c.count > 1 ? sqrt(fmax(squares / weights - c.height_m * c.height_m, 0)) : NAN;
    c.aot_865 /= with_thickness;
    c.aot_550 /= with_thickness;
    c.angstrom /= with_thickness;
    return c;
}

static double cell(const double *column, size_t row) {
    return column ? column[row] : NAN;
}

swl_status swl_combine_views(swl_arena *arena, const double *pixel, const swl_table *results,
                             swl_combined_views **combined, swl_error *error) {
    static const char *const names[] = {
        "aerosol_height", "aerosol_height_uncertainty", "aot_865", "aot_550", "angstrom", "aerosol_flags"};
    const double *columns[SWL_COUNT(names)];
    for (size_t i = 0; i < SWL_COUNT(names); i++)
        if (!(columns[i] = swl_table_get(results, names[i])) && (i < 2 || i == 5))
            return SWL_FAIL(error, SWL_ERROR_USAGE, "--variables: combining views needs %s", names[i]);
    view *views = SWL_NEW(arena, view, results->rows), *last = views ? views + results->rows : NULL;
    if (!(*combined = SWL_NEW(arena, swl_combined_views, results->rows)) || !views)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < results->rows; row++)
        views[row] = (view){isnan(pixel[row]) ? INFINITY : pixel[row],
                            columns[0][row],
                            columns[1][row],
                            cell(columns[2], row),
                            cell(columns[3], row),
                            cell(columns[4], row),
                            (int)columns[5][row],
                            row};
    qsort(views, results->rows, sizeof *views, compare_views);
    for (const view *first = views, *end; first < last; first = end) {
        for (end = first + 1; end < last && end->pixel == first->pixel && isfinite(first->pixel);)
            end++;
        swl_combined_views c = combine(first, end, SWL_AEROSOL_HIGH_GLINT);
        if (c.count == 0)
            c = combine(first, end, 0);
        for (const view *v = first; v < end; v++)
            (*combined)[v->row] = c;
    }
    return SWL_OK;
}
