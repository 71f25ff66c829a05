/* A pixel's angles as the tables have them, and the glint that they give. */
#pragma once
#include "access.h"

/* All tables end at a sun zenith of 80 degrees. */
#define SWL_LEAST_COS_SUN 0.1736f
/* The variance of the sea's slopes, whatever the wind's direction (Cox and Munk 1954). */
#define SWL_CALM_SLOPE_VARIANCE 0.003f
#define SWL_SLOPE_VARIANCE_PER_M_PER_S 0.00512f
/* Keeps products of the glint from becoming subnormal, and slow. */
#define SWL_LEAST_LN_SLOPE_DENSITY (-25.0f)

typedef struct swl_angles {
    swl_real sun_deg, view_deg, azimuth_deg, scattering_deg; /* the azimuth is 0 on the glint side */
} swl_angles;

SWL_LARGE void swl_angles_of(const swl_pixels *px, swl_angles *angles) {
    const swl_real cosine = swl_work(px, SWL_COS_SCATTERING);
    angles->sun_deg = swl_angle_deg(px, SWL_SIN_SUN, SWL_COS_SUN);
    angles->view_deg = swl_angle_deg(px, SWL_SIN_VIEW, SWL_COS_VIEW);
    angles->azimuth_deg = 180.0f - swl_angle_deg(px, SWL_SIN_AZIMUTH, SWL_COS_AZIMUTH);
    angles->scattering_deg = SWL_DEG_PER_RAD_F * swl_atan2(swl_sqrt(swl_max(1.0f - cosine * cosine, 0.0f)), cosine);
}

SWL_PIXEL swl_real swl_sea_azimuth_coordinate(const swl_angles *angles) {
    return swl_sqrt(angles->azimuth_deg * (1.0f / SWL_SEA_AZIMUTH_STEP_DEG));
}

SWL_PIXEL swl_mask swl_angles_within(const swl_pixels *px, float least_cos_view) {
    return (swl_work(px, SWL_COS_SUN) >= SWL_LEAST_COS_SUN) & (swl_work(px, SWL_COS_VIEW) >= least_cos_view);
}

SWL_PIXEL swl_real swl_slope_variance(swl_real wind_m_per_s) {
    return SWL_CALM_SLOPE_VARIANCE + SWL_SLOPE_VARIANCE_PER_M_PER_S * wind_m_per_s;
}

/* The most glint for any wind between two speeds: Fresnel's reflectance times the density of the slope that mirrors the
 * sun (Cox and Munk 1954, as in Santer 2008, section 1.1). */
SWL_LARGE swl_real swl_glint(const swl_pixels *px, swl_real least_m_per_s, swl_real most_m_per_s) {
    const swl_real cos_sun = swl_work(px, SWL_COS_SUN), cos_view = swl_work(px, SWL_COS_VIEW);
    const swl_real cos2_incidence = 0.5f * (1.0f - swl_work(px, SWL_COS_SCATTERING)),
                   incidence = swl_sqrt(cos2_incidence);
    const swl_real per_cos2_tilt = 4.0f * cos2_incidence / swl_square(cos_sun + cos_view),
                   tan2_tilt = per_cos2_tilt - 1.0f;
    const swl_real variance = swl_clamp(tan2_tilt, swl_slope_variance(least_m_per_s), swl_slope_variance(most_m_per_s));
    const float index2 = SWL_SEA_INDEX_F * SWL_SEA_INDEX_F;
    const swl_real refracted = swl_sqrt(index2 - 1.0f + cos2_incidence);
    const swl_real fresnel = 0.5f * (swl_square((incidence - refracted) / (incidence + refracted)) +
                                     swl_square((index2 * incidence - refracted) / (index2 * incidence + refracted)));
    return fresnel * swl_exp(swl_max(-tan2_tilt / variance, SWL_LEAST_LN_SLOPE_DENSITY)) * swl_square(per_cos2_tilt) /
           (4.0f * cos_sun * cos_view * variance);
}
