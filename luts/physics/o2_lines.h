/* Line-by-line absorption in the O2 A-band: Voigt lines of all isotopologues, and collision-induced absorption. */
#pragma once
#include "curve.h"

enum { SWL_O2_ISOTOPOLOGUES = 3, SWL_VOIGT_TERMS = 32 };

/* HITRAN's parameters, at 296 K and 1 atm; wavenumbers and widths in 1/cm. */
typedef struct swl_o2_line {
    int isotopologue; /* from 0 */
    double wavenumber, intensity, air_width, lower_energy, width_exponent, air_shift;
} swl_o2_line;

typedef struct swl_o2_spectroscopy {
    swl_o2_line *lines;
    size_t line_count;
    swl_curve partition_sum[SWL_O2_ISOTOPOLOGUES]; /* by kelvin */
    swl_curve collision_induced;                   /* 1e-46 cm5 for a pair of O2 molecules in air, by vacuum nm */
    double voigt_coefficients[SWL_VOIGT_TERMS];
} swl_o2_spectroscopy;

swl_status swl_o2_spectroscopy_read(swl_arena *arena, const char *lines_path, const char *partition_path,
                                    const char *collision_path, swl_o2_spectroscopy *spectroscopy, swl_error *error);
/* An AFGL profile, as kelvin by ln(hPa). */
swl_status swl_temperature_profile_read(swl_arena *arena, const char *path, swl_curve *profile, swl_error *error);

/* Levels run from 0 hPa through 18 geometric steps to 100 hPa, then by 25 hPa to 1100 hPa. */
enum { SWL_O2_LEVELS = 59 };
double swl_o2_level_hpa(size_t level);
/* Interpolates a quantity given at the levels, `stride` apart. */
double swl_o2_at_pressure(const double *by_level, size_t stride, double pressure_hpa);

typedef struct swl_wavenumber_grid {
    double first, step; /* 1/cm */
    size_t count;
} swl_wavenumber_grid;

static inline double swl_grid_wavelength_nm(const swl_wavenumber_grid *grid, size_t point) {
    return 1e7 / (grid->first + grid->step * (double)point);
}

typedef struct swl_o2_spectrum {
    swl_wavenumber_grid grid;
    double *depth; /* [level][point]: vertical optical depth from the top */
} swl_o2_spectrum;

/* Fills spectrum->depth, which the caller has allocated. */
void swl_o2_spectrum_compute(const swl_o2_spectroscopy *spectroscopy, const swl_curve *temperature_profile,
                             swl_o2_spectrum *spectrum);
