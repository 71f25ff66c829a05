/* From counts and tie points to geometry, pressure and reflectance. Branch-free, so that the CPU can vectorise it. */
#pragma once
#include "access.h"
#include "atmosphere.h"

SWL_PIXEL void swl_prepare_geometry(const swl_scene *scene, const swl_span *span, int pixel, int row, int column) {
    const int index = row * scene->shape.tie_columns + scene->tie_cell[column];
    const float weight = scene->tie_weight[column];
    span->tie_index[pixel] = index;
    swl_plane(span, SWL_TIE_WEIGHT)[pixel] = weight;

    /* Directions are interpolated, not angles: azimuth wraps at 180 degrees and flips at nadir. */
    const float sun_east = swl_tie_between(scene, span, SWL_TIE_SUN_EAST, index, weight);
    const float sun_north = swl_tie_between(scene, span, SWL_TIE_SUN_NORTH, index, weight);
    const float sun_up = swl_tie_between(scene, span, SWL_TIE_SUN_UP, index, weight);
    const float view_east = swl_tie_between(scene, span, SWL_TIE_VIEW_EAST, index, weight);
    const float view_north = swl_tie_between(scene, span, SWL_TIE_VIEW_NORTH, index, weight);
    const float view_up = swl_tie_between(scene, span, SWL_TIE_VIEW_UP, index, weight);
    const float sun_flat = sqrtf(sun_east * sun_east + sun_north * sun_north);
    const float view_flat = sqrtf(view_east * view_east + view_north * view_north);
    const float per_sun = 1.0f / sqrtf(sun_flat * sun_flat + sun_up * sun_up);
    const float per_view = 1.0f / sqrtf(view_flat * view_flat + view_up * view_up);
    swl_plane(span, SWL_COS_SUN)[pixel] = sun_up * per_sun;
    swl_plane(span, SWL_SIN_SUN)[pixel] = sun_flat * per_sun;
    swl_plane(span, SWL_COS_VIEW)[pixel] = view_up * per_view;
    swl_plane(span, SWL_SIN_VIEW)[pixel] = view_flat * per_view;
    /* The tiny terms make the azimuth 0 for a direction straight up. */
    const float per_flat = 1.0f / (sun_flat * view_flat + 1e-20f);
    swl_plane(span, SWL_COS_AZIMUTH)[pixel] = (sun_east * view_east + sun_north * view_north + 1e-20f) * per_flat;
    swl_plane(span, SWL_SIN_AZIMUTH)[pixel] = fabsf(sun_east * view_north - sun_north * view_east) * per_flat;
}

SWL_PIXEL void swl_prepare_surface(const swl_scene *scene, const swl_span *span, int pixel) {
    const float hpa =
        swl_within_or(swl_tie_value(scene, span, SWL_TIE_SEA_LEVEL_HPA, pixel), 300.0f, 1200.0f, SWL_STANDARD_HPA_F);
    const float kelvin =
        swl_within_or(swl_tie_value(scene, span, SWL_TIE_SEA_LEVEL_KELVIN, pixel), 200.0f, 360.0f, 288.15f);
    /* Over the sea, products give the geoid or the sea floor as altitude. */
    const float given_m = span->tile.altitude_m[span->first_pixel + pixel];
    const float altitude_m =
        (((swl_level1_flags(span, pixel) & SWL_L1_LAND) != 0) & swl_is_altitude(given_m)) ? given_m : 0.0f;
    swl_plane(span, SWL_SEA_LEVEL_HPA)[pixel] = hpa;
    swl_plane(span, SWL_SEA_LEVEL_KELVIN)[pixel] = kelvin;
    swl_plane(span, SWL_SURFACE_M)[pixel] = altitude_m;
    swl_plane(span, SWL_SURFACE_HPA)[pixel] = swl_pressure_at_hpa(hpa, kelvin, altitude_m);
}

/* `float_radiance` repeats the scene's, so that a caller can take the test out of its loop. */
SWL_PIXEL void swl_prepare_reflectance(const swl_scene *scene, const swl_span *span, bool float_radiance, int band,
                                       int pixel) {
    const int at = span->first_pixel + pixel;
    const float stored = float_radiance ? ((const float *)span->tile.radiance[band])[at]
                                        : (float)((const uint16_t *)span->tile.radiance[band])[at];
    const float irradiance =
        swl_detector_value(scene, span, SWL_DETECTOR_FLUX, band, pixel) * swl_work(span, SWL_COS_SUN, pixel);
    const float reflectance =
        SWL_PI_F * (stored * scene->radiance_step[band] + scene->radiance_offset[band]) / irradiance;
    const bool known =
        (float_radiance | (stored != (float)SWL_NO_COUNT)) & (irradiance > 0.0f) & swl_is_finite(reflectance);
    swl_plane(span, SWL_REFLECTANCE + band)[pixel] = known ? reflectance : SWL_NAN;
}

SWL_PIXEL float swl_azimuth_deg(const swl_scene *scene, const swl_span *span, int east_field, int pixel) {
    const float signed_deg = SWL_DEG_PER_RAD_F * swl_atan2(swl_tie_value(scene, span, east_field, pixel),
                                                           swl_tie_value(scene, span, east_field + 1, pixel));
    return signed_deg < 0.0f ? signed_deg + 360.0f : signed_deg;
}

SWL_PIXEL void swl_store_prepared(const swl_scene *scene, const swl_span *span, int pixel) {
    swl_store(scene, span, SWL_SZA, pixel, swl_angle_deg(span, SWL_SIN_SUN, SWL_COS_SUN, pixel));
    swl_store(scene, span, SWL_VZA, pixel, swl_angle_deg(span, SWL_SIN_VIEW, SWL_COS_VIEW, pixel));
    swl_store(scene, span, SWL_SAA, pixel, swl_azimuth_deg(scene, span, SWL_TIE_SUN_EAST, pixel));
    swl_store(scene, span, SWL_VAA, pixel, swl_azimuth_deg(scene, span, SWL_TIE_VIEW_EAST, pixel));
    swl_store(scene, span, SWL_SURFACE_PRESSURE, pixel, swl_work(span, SWL_SURFACE_HPA, pixel));
    if (swl_level1_flags(span, pixel) & SWL_L1_INVALID)
        return;
    const int32_t detector = scene->detectors.index[span->tile.detector[span->first_pixel + pixel]];
    swl_store(scene, span, SWL_DETECTOR, pixel, detector < 0 ? SWL_NAN : (float)detector);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        swl_store(scene, span, SWL_RHOTOA + band, pixel, swl_reflectance(scene, span, band, pixel));
}
