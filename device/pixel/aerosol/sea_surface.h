/* The light at 779 and 865 nm that is neither the air's nor the aerosol's: glint, foam, water and land nearby. */
#pragma once
#include "geometry.h"

/* Whitecaps cover SWL_FOAM_COVER wind ^ SWL_FOAM_EXPONENT of the sea (Monahan and O'Muircheartaigh 1980), with Koepke's
 * (1984) effective reflectance. Beyond 12 m/s that law gives far more foam than is seen. */
#define SWL_FOAM_REFLECTANCE 0.22f
#define SWL_FOAM_COVER 2.95e-6f
#define SWL_FOAM_EXPONENT 3.52f
#define SWL_LEAST_FOAM_WIND_M_PER_S 0.1f
#define SWL_MOST_FOAM_WIND_M_PER_S 12.0f
/* That law is for a sea that has had time to grow. The usual one has this share of its foam, give or take as much. */
#define SWL_USUAL_FOAM_SHARE 0.6f
/* The error of the forecast, and that of the slopes for a known wind, as a share of the glint. */
#define SWL_WIND_SIGMA_M_PER_S 2.5f
#define SWL_GLINT_SIGMA_SHARE 0.15f
/* Plants are a little darker at 779 than at 865 nm, but the air scatters more of their light. */
#define SWL_LAND_779_PER_865 1.05f

enum { SWL_SHORT, SWL_LONG, SWL_AEROSOL_BANDS };

typedef struct swl_sea_surface {
    swl_mask is_lambertian; /* a pixel table has given its albedo, which stands for all of it */
    swl_mask water_known;
    swl_real wind_m_per_s, glint, water[SWL_AEROSOL_BANDS], foam;
    swl_real sigma; /* of glint and foam together */
    swl_real land;  /* at 865 nm, as it arrives at the top */
} swl_sea_surface;

/* The water product's reflectance, or 0. */
SWL_PIXEL swl_real swl_water_leaving(const swl_pixels *px, int band) {
    return swl_within_or(swl_stored(px, SWL_RHOW + band), 0.0f, 1.0f, 0.0f);
}

SWL_PIXEL swl_real swl_foam(swl_real wind_m_per_s) {
    return SWL_USUAL_FOAM_SHARE * SWL_FOAM_REFLECTANCE * SWL_FOAM_COVER *
           swl_pow(swl_clamp(wind_m_per_s, SWL_LEAST_FOAM_WIND_M_PER_S, SWL_MOST_FOAM_WIND_M_PER_S), SWL_FOAM_EXPONENT);
}

/* Other sets may give a thickness and a share of land too, but only one that says how sure it is, is heard. */
SWL_PIXEL swl_mask swl_nets_know_aerosol(const swl_pixels *px, const swl_sea_surface *sea) {
    return swl_not(sea->is_lambertian) &
           swl_is_finite(swl_stored(px, SWL_NET_AOT_865_UNCERTAINTY) + swl_stored(px, SWL_NET_AOT_865));
}

SWL_PIXEL void swl_sea_surface_of(const swl_pixels *px, swl_sea_surface *sea) {
    const swl_band_roles *roles = &px->scene->roles;
    const swl_real given = swl_tie_value(px, SWL_TIE_WATER_ALBEDO), wind = swl_wind_m_per_s(px),
                   calmer = swl_max(wind - SWL_WIND_SIGMA_M_PER_S, 0.0f), windier = wind + SWL_WIND_SIGMA_M_PER_S;
    sea->is_lambertian = swl_is_finite(given);
    sea->water_known = sea->is_lambertian | swl_is_finite(swl_stored(px, SWL_RHOW + roles->near_infrared));
    sea->wind_m_per_s = wind;
    sea->glint = swl_select(sea->is_lambertian, 0.0f, swl_glint(px, wind, wind));
    sea->foam = swl_select(sea->is_lambertian, given, swl_foam(wind));
    const swl_real by_wind = 0.5f * (swl_square(swl_glint(px, calmer, calmer) - sea->glint) +
                                     swl_square(swl_glint(px, windier, windier) - sea->glint));
    sea->sigma = swl_select(sea->is_lambertian, 0.0f,
                            swl_sqrt(by_wind + swl_square(SWL_GLINT_SIGMA_SHARE * sea->glint) + swl_square(sea->foam)));
    sea->land = swl_select(
        swl_nets_know_aerosol(px, sea),
        swl_within_or(swl_stored(px, SWL_LAND_SHARE) * swl_reflectance(px, roles->near_infrared), 0.0f, 1.0f, 0.0f),
        0.0f);
    SWL_EACH (i, SWL_AEROSOL_BANDS)
        sea->water[i] = swl_select(sea->is_lambertian, 0.0f,
                                   swl_water_leaving(px, i == SWL_SHORT ? roles->window_above : roles->near_infrared));
}
