#pragma once
#include <stddef.h>

/* Gauss-Legendre nodes, rising, and weights on [low, high]. */
void swl_gauss_legendre(size_t count, double low, double high, double *nodes, double *weights);
/* Wigner's d(l, m, n) at the angle whose cosine is x, for l = 0..count-1. With n = 0 these are the normalised
 * associated Legendre functions. */
void swl_wigner_d(int m, int n, size_t count, double x, double *values);
/* Sum of moments[l] P_l(x). */
double swl_legendre_series(const double *moments, size_t count, double x);
