#include "rayleigh.h"

#include <math.h>

double swl_rayleigh_optical_thickness(double wavelength_nm) {
    const double um2 = wavelength_nm * wavelength_nm * 1e-6;
    return 0.0021520 * (1.0455996 - 341.29061 / um2 - 0.90230850 * um2) / (1 + 0.0027059889 / um2 - 85.968563 * um2);
}

double swl_rayleigh_depolarisation(double wavelength_nm) {
    const double um2 = wavelength_nm * wavelength_nm * 1e-6;
    const double nitrogen = 1.034 + 3.17e-4 / um2, oxygen = 1.096 + 1.385e-3 / um2 + 1.448e-4 / (um2 * um2);
    const double king = (78.084 * nitrogen + 20.946 * oxygen + 0.934 + 0.036 * 1.15) / 100;
    return 6 * (king - 1) / (3 + 7 * king);
}

swl_scatterer swl_rayleigh_scatterer(double depolarisation, swl_rayleigh_moments *moments) {
    const double second = (1 - depolarisation) / (2 + depolarisation);
    *moments = (swl_rayleigh_moments){{1, 0, second}, {0, 0, 6 * second}, {0, 0, 0}, {0, 0, -sqrt(6) * second}};
    return (swl_scatterer){moments->alpha1, 3, 1, moments->alpha2, moments->alpha3, moments->beta1};
}
