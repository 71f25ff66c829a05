/* The made-up world of a simulated granule: sea, land and clouds from seeded noise. A pixel depends only on its place.
 */
#pragma once
#include "sensor.h"

#define SWL_ICE_ABOVE_HPA 480

typedef struct swl_landscape {
    uint32_t seed;
    float feature_pixels; /* the size of the largest features */
    float cloud_cover;
} swl_landscape;

typedef struct swl_place {
    bool is_land, is_cloud;
    float altitude_m;
    float reflectance[SWL_MAX_BANDS]; /* of the surface, in OLCI's bands */
    float haze, dust;                 /* over the sea, from 0 to 1: how far toward the thickest of each */
    float top_hpa, optical_thickness, depth;
} swl_place;

swl_place swl_landscape_at(const swl_landscape *landscape, int column, int row);
/* Nearly normal, with unit variance. */
float swl_landscape_noise(const swl_landscape *landscape, int column, int row, int band);
