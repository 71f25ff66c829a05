#include "legendre.h"

#include "status.h"

#include <math.h>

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

void swl_associated_legendre(size_t m, size_t count, double x, double *values) {
    double p = 1, below = 0;
    for (size_t k = 1; k <= m; k++)
        p *= sqrt((1 - x * x) * (double)(2 * k - 1) / (double)(2 * k));
    for (size_t l = 0; l < count; l++) {
        values[l] = l < m ? 0 : p;
        if (l < m)
            continue;
        const double above = ((double)(2 * l + 1) * x * p - sqrt((double)(l * l - m * m)) * below) /
                             sqrt((double)((l + 1) * (l + 1) - m * m));
        below = p;
        p = above;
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
