#include "curve.h"

#include "blas.h"
#include "csv.h"

#include <string.h>

swl_status swl_curve_read(swl_arena *arena, const char *path, const char *key, const char *x_name, const char *y_name,
                          swl_curve *curve, swl_error *error) {
    swl_csv table;
    SWL_TRY(swl_csv_read(arena, path, &table, error));
    SWL_TRY(swl_csv_numbers(arena, &table, x_name, &curve->x, error));
    SWL_TRY(swl_csv_numbers(arena, &table, y_name, &curve->y, error));
    curve->count = 0;
    for (size_t row = 0; row < table.rows; row++) {
        if (key && strcmp(swl_csv_text(&table, row, 0), key) != 0)
            continue;
        if (curve->count > 0 && curve->x[row] <= curve->x[curve->count - 1])
            return SWL_BAD_INPUT(error, "%s: line %zu: '%s' does not rise", path, table.lines[row], x_name);
        curve->x[curve->count] = curve->x[row];
        curve->y[curve->count++] = curve->y[row];
    }
    return curve->count >= 2 ? SWL_OK : SWL_BAD_INPUT(error, "%s: fewer than two rows of %s", path, key ? key : y_name);
}

double swl_curve_extended(const swl_curve *curve, double x) {
    size_t low = 0, high = curve->count - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(curve->x[middle] <= x ? &low : &high) = middle;
    }
    const double share = (x - curve->x[low]) / (curve->x[high] - curve->x[low]);
    return curve->y[low] + share * (curve->y[high] - curve->y[low]);
}

double swl_curve_at(const swl_curve *curve, double x) {
    return x < curve->x[0] || x > curve->x[curve->count - 1] ? 0 : swl_curve_extended(curve, x);
}

swl_status swl_least_squares(double *design, double *values, size_t rows, size_t columns, swl_error *error) {
    swl_blas blas;
    SWL_TRY(swl_blas_load(&blas, error));
    const int info = blas.dgels(LAPACK_ROW_MAJOR, 'N', (int)rows, (int)columns, 1, design, (int)columns, values, 1);
    return info == 0 ? SWL_OK : SWL_BAD_INPUT(error, "a least-squares fit has no solution (LAPACK code %d)", info);
}
