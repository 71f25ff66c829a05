/* Scattering by dry air with 360 ppm of CO2, after Bodhaine et al. (1999). */
#pragma once
#include "scatterer.h"

/* Of the whole atmosphere at 1013.25 hPa; it scales with pressure. */
double swl_rayleigh_optical_thickness(double wavelength_nm);
double swl_rayleigh_depolarisation(double wavelength_nm);
typedef struct swl_rayleigh_moments {
    double alpha1[3], alpha2[3], alpha3[3], beta1[3];
} swl_rayleigh_moments;

/* The scatterer refers to `moments`. */
swl_scatterer swl_rayleigh_scatterer(double depolarisation, swl_rayleigh_moments *moments);
