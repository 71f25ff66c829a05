/* Grades what the net set has stored, and derives Rrs from it. docs/product.md gives the rule. */
#pragma once
#include "access.h"

/* Of the reflectance at 560 nm. Not every net set gives one. */
#define SWL_POOR_WATER_UNCERTAINTY 0.3f
#define SWL_GOOD_WATER_UNCERTAINTY 0.2f
/* Of cloud. */
#define SWL_POOR_WATER_PROBABILITY 0.2f

SWL_PIXEL void swl_process_grade(const swl_pixels *px) {
    const swl_real uncertainty = swl_stored(px, SWL_RHOW_UNCERTAINTY);
    swl_mask lost = swl_when(false);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (swl_is_wanted(px, SWL_RHOW + band)) {
            const swl_real reflectance = swl_stored(px, SWL_RHOW + band);
            lost |= swl_not(swl_is_finite(reflectance));
            swl_store(px, SWL_RRS + band, swl_when(true), reflectance * (1.0f / SWL_PI_F));
        }
    swl_store_quality(px, SWL_WATER_QUALITY, lost | swl_has_any(px, SWL_WATER_FLAGS, SWL_WATER_BAD_RADIANCE),
                      swl_has_any(px, SWL_WATER_FLAGS, SWL_WATER_POOR) |
                          swl_has_any(px, SWL_PIXEL_FLAGS, SWL_PIXEL_THIN_CLOUD | SWL_PIXEL_CLOUD_SHADOW) |
                          (uncertainty > SWL_POOR_WATER_UNCERTAINTY) |
                          (swl_has_any(px, SWL_WATER_FLAGS, SWL_WATER_HIGH_AEROSOL) &
                           swl_has_any(px, SWL_PIXEL_FLAGS, SWL_PIXEL_HIGH_PLUME)) |
                          (swl_stored(px, SWL_CLOUD_PROBABILITY) > SWL_POOR_WATER_PROBABILITY),
                      swl_has_any(px, SWL_WATER_FLAGS, ~SWL_WATER_POOR) | (uncertainty > SWL_GOOD_WATER_UNCERTAINTY) |
                          swl_has_any(px, SWL_PIXEL_FLAGS,
                                      SWL_PIXEL_CLOUD_EDGE | SWL_PIXEL_NEAR_LAND | SWL_PIXEL_FLOATING_ALGAE |
                                          SWL_PIXEL_HIGH_PLUME | SWL_PIXEL_COSMETIC | SWL_PIXEL_TIDAL |
                                          SWL_PIXEL_COASTLINE));
}
