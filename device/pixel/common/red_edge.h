/* What vegetation does to the O2 band, seen directly or through thin cloud. The papers leave it out;
 * docs/calibration.md tells how the sizes were set. */
#pragma once
#include "access.h"

/* The red edge levels off between the windows, which lie this far apart. It then bulges above a straight line by this
 * share of its rise, as an exponential of 11 nm would. */
#define SWL_WINDOW_SPAN_NM 25.0f
#define SWL_BULGE_SHARE_OF_RISE 0.27f
/* Of the step from red to near infrared: the most that is still to come at the lower window, and the fluorescence. */
#define SWL_MOST_RISE_SHARE_OF_STEP 0.06f
#define SWL_FLUORESCENCE_SHARE_OF_STEP 0.05f
/* Soil goes on rising to the lower window, by this share of its rise from blue to red. */
#define SWL_SOIL_RISE_SHARE 0.3f
/* From 779 to 865 nm. */
#define SWL_PLATEAU_SPAN_NM 86.0f

/* Both as reflectances. */
typedef struct swl_vegetation {
    swl_real bulge, fluorescence;
} swl_vegetation;

/* None at sea, and none where a band is missing. */
SWL_PIXEL void swl_vegetation_of(const swl_pixels *px, swl_real ozone, swl_real below, swl_real above,
                                 swl_vegetation *plants) {
    const swl_band_roles *roles = &px->scene->roles;
    const swl_mask land = swl_is_flagged(px, SWL_L1_LAND) & swl_not(swl_is_flagged(px, SWL_L1_INLAND_WATER));
    plants->bulge = plants->fluorescence = swl_all(0.0f);
    if (!swl_any(land))
        return;
    const swl_real red = swl_without_ozone(px, roles->red, ozone),
                   step = below - red - SWL_SOIL_RISE_SHARE * swl_max(red - swl_reflectance(px, roles->blue), 0.0f);
    const swl_real rise =
        above - below -
        (SWL_WINDOW_SPAN_NM / SWL_PLATEAU_SPAN_NM) * (swl_without_ozone(px, roles->near_infrared, ozone) - above);
    const swl_mask green = land & (step > 0.0f) & swl_is_usable(px, roles->red);
    plants->bulge =
        swl_select(green, SWL_BULGE_SHARE_OF_RISE * swl_clamp(rise, 0.0f, SWL_MOST_RISE_SHARE_OF_STEP * step), 0.0f);
    plants->fluorescence = swl_select(green, SWL_FLUORESCENCE_SHARE_OF_STEP * step, 0.0f);
}

/* For a band that lies `beyond_nm` from the lower window, where a straight continuum is `straight`. */
SWL_PIXEL swl_real swl_band_over_continuum(const swl_pixels *px, const swl_vegetation *plants, swl_real band,
                                           swl_real straight, swl_real beyond_nm) {
    if (!swl_any(plants->fluorescence > 0.0f))
        return band / straight;
    const swl_real way = beyond_nm * (1.0f / SWL_WINDOW_SPAN_NM),
                   continuum = straight + plants->bulge * 4.0f * way * (1.0f - way);
    /* Fluorescence crosses the air only once, and saturated lines absorb as the root of the path. */
    const swl_real upward =
        swl_exp(swl_ln(band / continuum) / swl_sqrt(swl_work(px, SWL_AIR_MASS) * swl_work(px, SWL_COS_VIEW)));
    return swl_select(plants->fluorescence > 0.0f,
                      (band - plants->fluorescence * upward) / (continuum - plants->fluorescence), band / straight);
}
