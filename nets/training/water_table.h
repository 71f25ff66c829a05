/* Water-leaving reflectance of a deep, uniform sea, in any direction, from the solver. */
#pragma once
#include "status.h"

enum { SWL_WATER_ANGLES = 5, SWL_WATER_BRIGHTNESSES = 14, SWL_WATER_MIXES = 4 };

/* Reflectance over u = bb / (a + bb), by u and by the molecules' share of bb. */
typedef struct swl_water_slice {
    float factor[SWL_WATER_BRIGHTNESSES][SWL_WATER_MIXES];
} swl_water_slice;

typedef struct swl_water_table {
    swl_water_slice slices[SWL_WATER_ANGLES][SWL_WATER_ANGLES][SWL_WATER_ANGLES]; /* [sun][view][azimuth] */
} swl_water_table;

swl_status swl_water_table_build(swl_water_table *table, swl_error *error);
/* Azimuth 0 is backscatter. */
swl_water_slice swl_water_slice_at(const swl_water_table *table, double sun_deg, double view_deg, double azimuth_deg);
/* pi Lw / Ed. Coefficients are in 1/m. */
double swl_water_reflectance(const swl_water_slice *slice, double absorption, double molecular_backscatter,
                             double particle_backscatter);
