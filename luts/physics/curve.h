/* Tabulated functions of one variable, and least squares. */
#pragma once
#include "arena.h"
#include "status.h"

typedef struct swl_curve {
    double *x, *y; /* x rises */
    size_t count;
} swl_curve;

/* Two columns of a CSV file. With `key`, only the rows whose first cell equals it. */
swl_status swl_curve_read(swl_arena *arena, const char *path, const char *key, const char *x_name, const char *y_name,
                          swl_curve *curve, swl_error *error);
/* Linear between points, and along the end segments beyond them. */
double swl_curve_extended(const swl_curve *curve, double x);
/* Linear between points, and zero beyond them. */
double swl_curve_at(const swl_curve *curve, double x);

/* Minimises |design x - values|, with design[rows][columns]. Both are overwritten; x is left in values[0..columns). */
swl_status swl_least_squares(double *design, double *values, size_t rows, size_t columns, swl_error *error);
