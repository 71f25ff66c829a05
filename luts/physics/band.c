#include "band.h"

#include <math.h>

static double half_maximum_width(const swl_curve *curve) {
    double half = 0, rising = 0, falling = 0;
    for (size_t i = 0; i < curve->count; i++)
        half = fmax(half, curve->y[i] / 2);
    for (size_t i = 1; i < curve->count; i++) {
        if ((curve->y[i - 1] < half) == (curve->y[i] < half))
            continue;
        falling = curve->x[i - 1] +
                  (half - curve->y[i - 1]) / (curve->y[i] - curve->y[i - 1]) * (curve->x[i] - curve->x[i - 1]);
        if (rising == 0)
            rising = falling;
    }
    return falling - rising;
}

swl_status swl_response_read(swl_arena *arena, const char *path, const char *band, swl_response *response,
                             swl_error *error) {
    const swl_curve *curve = &response->curve;
    SWL_TRY(swl_curve_read(arena, path, band, "wavelength_nm", "response", &response->curve, error));
    double area = 0, moment = 0;
    for (size_t i = 1; i < curve->count; i++) {
        const double step = curve->x[i] - curve->x[i - 1];
        area += step * (curve->y[i] + curve->y[i - 1]);
        moment += step * (curve->y[i] * curve->x[i] + curve->y[i - 1] * curve->x[i - 1]);
    }
    response->centroid_nm = moment / area;
    response->width_nm = half_maximum_width(curve);
    return response->width_nm > 0 ? SWL_OK : SWL_BAD_INPUT(error, "%s: band %s has no passband", path, band);
}

void swl_band_weigh(const swl_response *response, const swl_curve *sun, const swl_wavenumber_grid *grid,
                    double shift_nm, double stretch, swl_band_weights *band) {
    double sum = 0;
    band->first = band->end = 0;
    for (size_t i = 0; i < grid->count; i++) {
        const double nm = swl_grid_wavelength_nm(grid, i);
        const double unmoved_nm = response->centroid_nm + (nm - shift_nm - response->centroid_nm) / stretch;
        band->weights[i] = swl_curve_at(&response->curve, unmoved_nm);
        if (band->weights[i] == 0)
            continue;
        /* A step in wavenumber spans a wavelength interval that grows as the wavelength squared. */
        band->weights[i] *= swl_curve_at(sun, nm) * nm * nm;
        if (band->end == 0)
            band->first = i;
        band->end = i + 1;
        sum += band->weights[i];
    }
    for (size_t i = band->first; i < band->end; i++)
        band->weights[i] /= sum;
}

double swl_band_mean(const swl_band_weights *band, const double *spectrum) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = band->first; i < band->end; i++)
        sum += band->weights[i] * spectrum[i];
    return sum;
}

void swl_reflector_transmittance(const swl_o2_spectrum *spectrum, double pressure_hpa, double air_mass,
                                 double *transmittance) {
    for (size_t i = 0; i < spectrum->grid.count; i++)
        transmittance[i] = exp(-air_mass * swl_o2_at_pressure(spectrum->depth + i, spectrum->grid.count, pressure_hpa));
}
