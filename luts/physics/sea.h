/* A wind-roughened sea: Fresnel reflection from facets with the isotropic slopes of Cox and Munk (1954). */
#pragma once
#include "ordinates.h"

typedef struct swl_sea {
    double wind_m_per_s, refractive_index;
    bool shadowing; /* of facets by each other, after Smith (1967) */
} swl_sea;

double swl_sea_slope_variance(const swl_sea *sea);
/* Unpolarised reflectance of a flat interface. */
double swl_fresnel(double refractive_index, double cos_incidence);
/* Reflectance for unpolarised light. Azimuth is 0 on the glint side. */
double swl_sea_glint(const swl_sea *sea, double mu_view, double mu_sun, double azimuth_rad);
/* Lambertian: the coverage of Monahan and O'Muircheartaigh (1980) times Koepke's (1984) effective reflectance. */
double swl_whitecap_reflectance(double wind_m_per_s);

/* The sea as the solver needs it. It does not depend on wavelength, so several solvers can share it. */
typedef struct swl_sea_modes {
    swl_sea sea;
    double *reflection; /* [mode][ordinate][ordinate] */
} swl_sea_modes;

/* For solvers with these streams and ordinates. */
swl_sea_modes swl_sea_expand(swl_arena *arena, const swl_sea *sea, const swl_ordinates *ordinates, size_t streams);
