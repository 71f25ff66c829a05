/* The aerosol product of one water pixel: first the thickness, then the height. */
#pragma once
#include "plume.h"

/* 70 degrees. */
#define SWL_AEROSOL_LEAST_COS_VIEW 0.3419f
/* The flags of Santer (2008), section 1.1, with limits of our own. */
#define SWL_HIGH_GLINT_REFLECTANCE 0.01f
#define SWL_HIGH_WIND_M_PER_S 10.0f
#define SWL_GUST_M_PER_S 2.0f
/* Ten times the standard deviation of clear open sea, and about 0.03 of optical thickness. */
#define SWL_PATCHY_REFLECTANCE 0.0025f
/* An uncertainty beyond this plus that share of the thickness is poor. */
#define SWL_POOR_AOT_SIGMA 0.015f
#define SWL_POOR_AOT_SIGMA_SHARE 0.25f
/* Of cloud. */
#define SWL_GOOD_AEROSOL_PROBABILITY 0.1f

/* Of the thickness; where the input gives that, of the height. The flags of the height itself do not count. */
SWL_PIXEL void swl_grade_aerosol(const swl_pixels *px, swl_int flags) {
    const int poor =
                  SWL_AEROSOL_HIGH_GLINT | SWL_AEROSOL_OUTSIDE_MODELS | SWL_AEROSOL_DOUBTFUL_INPUT | SWL_AEROSOL_PATCHY,
              usable = SWL_AEROSOL_HIGH_WIND | SWL_AEROSOL_BRIGHT_WATER | SWL_AEROSOL_WATER_NOT_REMOVED |
                       SWL_AEROSOL_CIRRUS_SUSPECTED;
    swl_store_quality(
        px, SWL_AEROSOL_QUALITY,
        swl_not(swl_is_finite(swl_stored(px, SWL_AOT_865)) | swl_is_finite(swl_stored(px, SWL_AEROSOL_HEIGHT))),
        ((flags & poor) != 0) |
            (swl_stored(px, SWL_AOT_865_UNCERTAINTY) >
             SWL_POOR_AOT_SIGMA + SWL_POOR_AOT_SIGMA_SHARE * swl_stored(px, SWL_AOT_865)) |
            swl_has_any(px, SWL_PIXEL_FLAGS,
                        SWL_PIXEL_THIN_CLOUD | SWL_PIXEL_CLOUD_EDGE | SWL_PIXEL_CLOUD_SHADOW |
                            SWL_PIXEL_FLOATING_ALGAE),
        ((flags & usable) != 0) | swl_has_any(px, SWL_PIXEL_FLAGS, SWL_PIXEL_NEAR_LAND | SWL_PIXEL_COSMETIC) |
            (swl_stored(px, SWL_CLOUD_PROBABILITY) > SWL_GOOD_AEROSOL_PROBABILITY));
}

SWL_PIXEL void swl_process_aerosol(const swl_pixels *px) {
    const swl_mask in_table = swl_angles_within(px, SWL_AEROSOL_LEAST_COS_VIEW),
                   has_thickness = in_table & swl_has_aerosol_bands(px);
    swl_angles angles;
    swl_sea_surface sea;
    swl_aerosol_optics retrieved;
    swl_angles_of(px, &angles);
    swl_sea_surface_of(px, &sea);
    swl_retrieve_thickness(px, has_thickness, &angles, &sea, &retrieved);
    swl_int flags = swl_select_int(has_thickness, retrieved.flags, (int)SWL_AEROSOL_BAD_RADIANCE);
    const swl_real given = swl_tie_value(px, SWL_TIE_AOT_765);
    retrieved.aot_765 = swl_select(swl_is_finite(given), given, retrieved.aot_765);
    retrieved.angstrom = swl_select(has_thickness, retrieved.angstrom, SWL_NAN);
    const swl_mask known = has_thickness | (in_table & swl_is_finite(given)),
                   thick = known & swl_not(swl_select(swl_is_finite(given), swl_max(given, 0.0f), retrieved.aot_865) <
                                           px->scene->height_threshold);
    flags |= swl_flag_if(known & swl_not(thick), SWL_AEROSOL_THIN_FOR_HEIGHT);
    flags |= swl_is_wanted(px, SWL_AEROSOL_HEIGHT) && swl_any(thick)
                 ? swl_retrieve_height(px, thick, &angles, &sea, &retrieved)
                 : swl_all_int((int)SWL_AEROSOL_NO_HEIGHT);
    /* A gust that the forecast misses brings glint where none was taken out. */
    const swl_real most_glint = swl_glint(px, sea.wind_m_per_s, sea.wind_m_per_s + SWL_GUST_M_PER_S);
    flags |=
        swl_flag_if((most_glint > SWL_HIGH_GLINT_REFLECTANCE) & swl_not(sea.is_lambertian), SWL_AEROSOL_HIGH_GLINT) |
        swl_flag_if(sea.wind_m_per_s > SWL_HIGH_WIND_M_PER_S, SWL_AEROSOL_HIGH_WIND) |
        swl_flag_if(swl_local_variance(px) > SWL_PATCHY_REFLECTANCE * SWL_PATCHY_REFLECTANCE, SWL_AEROSOL_PATCHY) |
        swl_flag_if(swl_is_dubious(px), SWL_AEROSOL_DOUBTFUL_INPUT);
    swl_store_int(px, SWL_AEROSOL_FLAGS, swl_when(true),
                  swl_select_int(in_table, flags, SWL_AEROSOL_ANGLES_OUTSIDE | SWL_AEROSOL_NO_HEIGHT));
    swl_grade_aerosol(px, flags);
}
