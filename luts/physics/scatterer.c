#include "scatterer.h"

#include "legendre.h"

swl_status swl_scatterer_expand(swl_arena *arena, const swl_scattering_matrix *matrix, size_t count,
                                double single_scattering_albedo, swl_scatterer *scatterer, swl_error *error) {
    static const int orders[4][2] = {{0, 0}, {2, 2}, {2, -2}, {0, 2}};
    double *cosines = SWL_NEW(arena, double, count), *weights = SWL_NEW(arena, double, count),
           *d = SWL_NEW(arena, double, count), *sums[4];
    for (int k = 0; k < 4; k++)
        sums[k] = SWL_NEW(arena, double, count);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    swl_gauss_legendre(count, -1, 1, cosines, weights);
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights[i] * matrix[i].f11;
    for (size_t i = 0; i < count; i++) {
        const double values[4] = {matrix[i].f11, matrix[i].f22 + matrix[i].f33, matrix[i].f22 - matrix[i].f33,
                                  matrix[i].f12};
        for (int k = 0; k < 4; k++) {
            swl_wigner_d(orders[k][0], orders[k][1], count, cosines[i], d);
            for (size_t l = 0; l < count; l++)
                sums[k][l] += (double)(2 * l + 1) * weights[i] * values[k] / total * d[l];
        }
    }
    for (size_t l = 0; l < count; l++) {
        sums[1][l] = (sums[1][l] + sums[2][l]) / 2;
        sums[2][l] = sums[1][l] - sums[2][l];
    }
    *scatterer = (swl_scatterer){sums[0], count, single_scattering_albedo, sums[1], sums[2], sums[3]};
    return SWL_OK;
}

swl_status swl_scatterer_mix(swl_arena *arena, const swl_scatterer *parts, const double *extinctions, size_t count,
                             swl_scatterer *mixture, swl_error *error) {
    size_t orders = 1;
    double extinction = 0, scattering = 0, *sums[4];
    for (size_t i = 0; i < count; i++) {
        orders = SWL_MAX(orders, extinctions[i] > 0 ? parts[i].moment_count : 1);
        extinction += extinctions[i];
        scattering += extinctions[i] * parts[i].single_scattering_albedo;
    }
    for (int k = 0; k < 4; k++)
        sums[k] = SWL_NEW(arena, double, orders);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const double *series[4] = {parts[i].moments, parts[i].alpha2, parts[i].alpha3, parts[i].beta1};
        for (int k = 0; k < 4 && extinctions[i] > 0; k++)
            for (size_t l = 0; series[k] && l < parts[i].moment_count; l++)
                sums[k][l] += extinctions[i] * parts[i].single_scattering_albedo / scattering * series[k][l];
    }
    sums[0][0] = 1;
    *mixture =
        (swl_scatterer){sums[0], orders, extinction > 0 ? scattering / extinction : 1, sums[1], sums[2], sums[3]};
    return SWL_OK;
}

double swl_phase_function(const swl_scatterer *scatterer, double cosine) {
    return swl_legendre_series(scatterer->moments, scatterer->moment_count, cosine);
}

double swl_peak_fraction(const swl_scatterer *scatterer, size_t streams) {
    return scatterer->moment_count > streams ? scatterer->moments[streams] / (double)(2 * streams + 1) : 0;
}
