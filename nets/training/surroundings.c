#include "surroundings.h"

/* Weak cases are the common ones. */
static double mostly_small(swl_random *random, double most) {
    return most * pow(swl_uniform(random, 0, 1), 2);
}

swl_surroundings swl_surroundings_draw(swl_random *random) {
    swl_surroundings s = {0};
    if (swl_chance(random, 0.35)) {
        s.scattered_share = swl_chance(random, 0.8) ? mostly_small(random, 0.75) : 0;
        s.direct_share = s.scattered_share == 0 || swl_chance(random, 0.35) ? mostly_small(random, 0.07) : 0;
    }
    s.leaf_visible = swl_uniform(random, 0.015, 0.06);
    s.green_peak = swl_uniform(random, 0.5, 1.8);
    s.red_edge_nm = swl_uniform(random, 712, 730);
    s.red_edge_width_nm = swl_uniform(random, 10, 16);
    s.leaf_plateau = swl_uniform(random, 0.2, 0.5);
    s.plateau_slope = swl_uniform(random, 0, 0.2);
    s.soil_share = pow(swl_uniform(random, 0, 1), 2.5);
    /* From sand and red earth to towns and snow. */
    s.soil_redness = swl_chance(random, 0.85) ? swl_uniform(random, 0.5, 0.9) : swl_uniform(random, -0.2, 0.3);
    s.soil_level = swl_uniform(random, 0.12, 0.45);
    s.cloud = swl_chance(random, 0.35) ? 0.045 * pow(swl_uniform(random, 0, 1), 1.5) : 0;
    s.cloud_exponent = swl_normal(random, 0, 0.08);
    s.cloud_lowness = swl_chance(random, 0.55) ? swl_uniform(random, 0, 0.25) : swl_uniform(random, 0.25, 1);
    s.cloud_dimming = swl_uniform(random, 0, 1.5);
    return s;
}

static double land_reflectance(const swl_surroundings *s, double nm) {
    const double visible = s->leaf_visible *
                           (1 + s->green_peak * exp(-pow((nm - 553) / 42, 2)) + 0.35 * exp(-pow((nm - 615) / 40, 2))),
                 plateau = s->leaf_plateau * (1 + s->plateau_slope * (1 - exp(-(fmax(nm, 760) - 760) / 110)));
    const double canopy = visible + (plateau - visible) / (1 + exp(-(nm - s->red_edge_nm) / s->red_edge_width_nm)),
                 soil = s->soil_level * (1 - s->soil_redness * exp(-pow((nm - 380) / 260, 1.5)));
    return canopy + s->soil_share * (soil - canopy);
}

double swl_light_from_land(const swl_surroundings *s, double nm, double water, const swl_transmittances *air) {
    return (land_reflectance(s, nm) - water) * air->down *
           (s->scattered_share * fmax(air->up - air->direct_up, 0) + s->direct_share * air->up);
}

/* The lower the cloud, the more air it is seen through. It also hides a little of what lies under it. */
double swl_light_from_cloud(const swl_surroundings *s, double nm, double clear, const swl_transmittances *air) {
    return s->cloud *
           (pow(nm / 700, s->cloud_exponent) * pow(air->down * air->up, s->cloud_lowness) - s->cloud_dimming * clear);
}
