/* Light that is not the water's or the aerosol's: from land nearby, from cirrus, and from specks of cloud. */
#pragma once
#include "random.h"

typedef struct swl_surroundings {
    /* Of the ground whose light the air scatters into the view, and of the pixel itself. */
    double scattered_share, direct_share;
    double leaf_visible, green_peak, red_edge_nm, red_edge_width_nm, leaf_plateau, plateau_slope;
    double soil_share, soil_level, soil_redness;
    double cloud, cloud_exponent, cloud_lowness, cloud_dimming;
} swl_surroundings;

/* At one wavelength. */
typedef struct swl_transmittances {
    double down, up, direct_up;
} swl_transmittances;

swl_surroundings swl_surroundings_draw(swl_random *random);
/* What land adds at the top of the atmosphere, in place of water of this reflectance. */
double swl_light_from_land(const swl_surroundings *around, double nm, double water, const swl_transmittances *air);
/* What cloud adds to a pixel that is otherwise as bright as `clear`. */
double swl_light_from_cloud(const swl_surroundings *around, double nm, double clear, const swl_transmittances *air);
