#pragma once
#include <stddef.h>

/* Gauss-Legendre nodes, rising, and weights on [low, high]. */
void swl_gauss_legendre(size_t count, double low, double high, double *nodes, double *weights);
/* sqrt((l-m)!/(l+m)!) P_l^m(x) for l = 0..count-1; zero below l = m. */
void swl_associated_legendre(size_t m, size_t count, double x, double *values);
/* Sum of moments[l] P_l(x). */
double swl_legendre_series(const double *moments, size_t count, double x);
