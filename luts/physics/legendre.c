#include "legendre.h"

#include "status.h"

#include <math.h>
#include <stdlib.h>

void swl_gauss_legendre(size_t count, double low, double high, double *nodes, double *weights) {
    const double n = (double)count;
    for (size_t i = 0; i < count; i++) {
        double x = -cos(SWL_PI * ((double)i + 0.75) / (n + 0.5)), slope = 1;
        for (int newton = 0; newton < 6; newton++) {
            double p = 1, below = 0;
            for (size_t l = 0; l < count; l++) {
                const double above = ((double)(2 * l + 1) * x * p - (double)l * below) / (double)(l + 1);
                below = p;
                p = above;
            }
            slope = n * (x * p - below) / (x * x - 1);
            x -= p / slope;
        }
        nodes[i] = low + (high - low) * (x + 1) / 2;
        weights[i] = (high - low) / ((1 - x * x) * slope * slope);
    }
}

void swl_wigner_d(int m, int n, size_t count, double x, double *values) {
    const int first = SWL_MAX(abs(m), abs(n)), apart = abs(m - n), together = abs(m + n);
    double d = (n < m && apart % 2 ? -1 : 1) * pow((1 - x) / 2, apart / 2.0) * pow((1 + x) / 2, together / 2.0),
           below = 0;
    for (int k = 1; k <= apart; k++)
        d *= sqrt((double)(together + k) / k);
    double root = 0;
    for (int l = 0; l < (int)count; l++) {
        values[l] = l < first ? 0 : d;
        if (l < first)
            continue;
        const double next = l + 1, next_root = sqrt((next * next - m * m) * (next * next - n * n)) / next;
        const double above = ((2 * l + 1) * (x - (l ? m * n / (l * next) : 0)) * d - root * below) / next_root;
        below = d;
        d = above;
        root = next_root;
    }
}

double swl_legendre_series(const double *moments, size_t count, double x) {
    double sum = 0, p = 1, below = 0;
    for (size_t l = 0; l < count; l++) {
        sum += moments[l] * p;
        const double above = ((double)(2 * l + 1) * x * p - (double)l * below) / (double)(l + 1);
        below = p;
        p = above;
    }
    return sum;
}
