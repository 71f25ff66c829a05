#include "mie.h"

#include "legendre.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

/* Enough to average out the resonances of cloud droplets to about 0.1 %. */
enum { RADIUS_STEPS = 3000 };

/* Wiscombe (1980). */
static size_t series_length(double x) {
    return (size_t)(x + 4.05 * cbrt(x) + 2);
}

/* Fills a[1..terms] and b[1..terms]. */
static void series_coefficients(double complex m, double x, size_t terms, double complex *a, double complex *b) {
    /* The logarithmic derivative is stable only downward, and forgets its start some way above |mx|. */
    const double complex z = m * x;
    double complex derivative = 0;
    for (size_t n = SWL_MAX(terms, (size_t)cabs(z)) + 16 + (size_t)(8 * cbrt(cabs(z))); n > 1; n--) {
        derivative = (double)n / z - 1 / (derivative + (double)n / z);
        if (n - 1 <= terms)
            a[n - 1] = derivative;
    }
    double complex xi_below = cos(x) + I * sin(x), xi = sin(x) - I * cos(x);
    for (size_t n = 1; n <= terms; n++) {
        const double complex xi_above = (double)(2 * n - 1) / x * xi - xi_below;
        xi_below = xi;
        xi = xi_above;
        const double complex electric = a[n] / m + (double)n / x, magnetic = a[n] * m + (double)n / x;
        a[n] = (electric * creal(xi) - creal(xi_below)) / (electric * xi - xi_below);
        b[n] = (magnetic * creal(xi) - creal(xi_below)) / (magnetic * xi - xi_below);
    }
}

static swl_mie_efficiencies sum_efficiencies(double x, size_t terms, const double complex *a, const double complex *b) {
    double extinction = 0, scattering = 0, asymmetry = 0;
    for (size_t i = 1; i <= terms; i++) {
        const double n = (double)i;
        extinction += (2 * n + 1) * creal(a[i] + b[i]);
        scattering += (2 * n + 1) * creal(a[i] * conj(a[i]) + b[i] * conj(b[i]));
        asymmetry += (2 * n + 1) / (n * (n + 1)) * creal(a[i] * conj(b[i]));
        if (i < terms)
            asymmetry += n * (n + 2) / (n + 1) * creal(a[i] * conj(a[i + 1]) + b[i] * conj(b[i + 1]));
    }
    return (swl_mie_efficiencies){2 * extinction / (x * x), 2 * scattering / (x * x), 2 * asymmetry / scattering};
}

static swl_mie_amplitudes sum_amplitudes(double mu, size_t terms, const double complex *a, const double complex *b) {
    double complex s1 = 0, s2 = 0;
    double pi = 1, pi_below = 0;
    for (size_t i = 1; i <= terms; i++) {
        const double n = (double)i, tau = n * mu * pi - (n + 1) * pi_below, weight = (2 * n + 1) / (n * (n + 1));
        s1 += weight * (a[i] * pi + b[i] * tau);
        s2 += weight * (a[i] * tau + b[i] * pi);
        const double pi_above = (2 + 1 / n) * mu * pi - (1 + 1 / n) * pi_below;
        pi_below = pi;
        pi = pi_above;
    }
    return (swl_mie_amplitudes){creal(s1), cimag(s1), creal(s2), cimag(s2)};
}

swl_status swl_mie_sphere(swl_refractive_index index, double size_parameter, swl_mie_efficiencies *efficiencies,
                          size_t angles, const double *cosines, swl_mie_amplitudes *amplitudes, swl_error *error) {
    const size_t terms = series_length(size_parameter);
    double complex *a = calloc(2 * (terms + 1), sizeof *a);
    if (!a)
        return SWL_NO_MEMORY(error);
    double complex *b = a + terms + 1;
    series_coefficients(index.real + I * index.imaginary, size_parameter, terms, a, b);
    *efficiencies = sum_efficiencies(size_parameter, terms, a, b);
    for (size_t i = 0; i < angles; i++)
        amplitudes[i] = sum_amplitudes(cosines[i], terms, a, b);
    free(a);
    return SWL_OK;
}

static double gamma_density(const swl_size_distribution *sizes, double radius_um) {
    const double relative = radius_um / sizes->radius_um;
    return exp((1 / sizes->width - 3) * log(relative) - (relative - 1) / sizes->width);
}

static double lognormal_density(const swl_size_distribution *sizes, double radius_um) {
    const double deviations = log(radius_um / sizes->radius_um) / sizes->width;
    return exp(-deviations * deviations / 2) / radius_um;
}

swl_size_distribution swl_gamma_sizes(double effective_radius_um, double effective_variance) {
    const double largest_um = effective_radius_um * (1 + 7 * sqrt(effective_variance));
    return (swl_size_distribution){gamma_density, effective_radius_um, effective_variance, largest_um, RADIUS_STEPS};
}

swl_size_distribution swl_lognormal_sizes(double median_radius_um, double ln_width, double largest_um) {
    return (swl_size_distribution){lognormal_density, median_radius_um, ln_width, largest_um, RADIUS_STEPS};
}

static void add_sphere(double number, swl_mie_amplitudes s, swl_scattering_matrix *matrix) {
    const double across = s.s1_real * s.s1_real + s.s1_imaginary * s.s1_imaginary,
                 along = s.s2_real * s.s2_real + s.s2_imaginary * s.s2_imaginary;
    matrix->f22 = matrix->f11 += number * (along + across);
    matrix->f12 += number * (along - across);
    matrix->f33 += number * 2 * (s.s1_real * s.s2_real + s.s1_imaginary * s.s2_imaginary);
}

swl_status swl_mie_population(swl_arena *arena, swl_refractive_index index, double wavelength_um,
                              const swl_size_distribution *sizes, swl_scatterer *scatterer, double *extinction_per_um,
                              swl_error *error) {
    const double wavenumber = 2 * SWL_PI / wavelength_um;
    /* The matrix is a polynomial of degree 2 * terms, so this quadrature gives its moments exactly. */
    const size_t count = 2 * series_length(wavenumber * sizes->largest_um) + 1;
    double *cosines = SWL_NEW(arena, double, count), *weights = SWL_NEW(arena, double, count);
    swl_scattering_matrix *matrix = SWL_NEW(arena, swl_scattering_matrix, count);
    swl_mie_amplitudes *s = SWL_NEW(arena, swl_mie_amplitudes, count);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    swl_gauss_legendre(count, -1, 1, cosines, weights);

    double extinction = 0, scattering = 0, volume = 0;
    for (int step = 0; step < sizes->steps; step++) {
        /* Steps even in the root of the radius serve both fine and coarse modes. */
        const double root = (step + 0.5) / sizes->steps, radius_um = root * root * sizes->largest_um;
        const double number = sizes->number_density(sizes, radius_um) * root, area = number * radius_um * radius_um;
        swl_mie_efficiencies q;
        SWL_TRY(swl_mie_sphere(index, wavenumber * radius_um, &q, count, cosines, s, error));
        extinction += area * q.extinction;
        scattering += area * q.scattering;
        volume += area * radius_um * 4 / 3;
        for (size_t i = 0; i < count; i++)
            add_sphere(number, s[i], &matrix[i]);
    }
    if (extinction_per_um)
        *extinction_per_um = extinction / volume;
    return swl_scatterer_expand(arena, matrix, count, scattering / extinction, scatterer, error);
}
