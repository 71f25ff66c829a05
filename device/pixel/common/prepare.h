/* From counts and tie points to geometry, pressure and reflectance. */
#pragma once
#include "atmosphere.h"

/* Values beyond these are taken for missing. */
#define SWL_LEAST_SEA_LEVEL_HPA 300.0f
#define SWL_MOST_SEA_LEVEL_HPA 1200.0f
/* Added to products of horizontal components, it makes the azimuth 0 for a direction straight up. */
#define SWL_TINY_FLAT_PRODUCT 1e-20f

/* The first step for a pixel, which all others rely on. */
SWL_PIXEL void swl_place_among_ties(const swl_scene *scene, const swl_span *span, swl_int index, swl_int row,
                                    swl_int column) {
    const swl_places at = swl_places_at(index), across = swl_places_at(column);
    swl_put_int(span->tie_index, &at, swl_when(true),
                row * scene->shape.tie_columns + swl_load_int(scene->tie_cell, &across));
    swl_put(swl_plane(span, SWL_TIE_WEIGHT), &at, swl_when(true), swl_load(scene->tie_weight, &across));
    swl_put(swl_plane(span, SWL_ROW), &at, swl_when(true), swl_to_real(row));
}

/* Directions are interpolated, not angles: azimuth wraps at 180 degrees and flips at nadir. */
SWL_PIXEL void swl_prepare_geometry(const swl_pixels *px) {
    swl_real east[2], north[2], flat[2], cosine[2], sine[2];
    SWL_EACH (view, 2) {
        const int field = view ? SWL_TIE_VIEW_EAST : SWL_TIE_SUN_EAST;
        east[view] = swl_tie_value(px, field);
        north[view] = swl_tie_value(px, field + 1);
        const swl_real up = swl_tie_value(px, field + 2), flat2 = east[view] * east[view] + north[view] * north[view];
        const swl_real per_length = 1.0f / swl_sqrt(flat2 + up * up);
        flat[view] = swl_sqrt(flat2);
        swl_set_work(px, view ? SWL_COS_VIEW : SWL_COS_SUN, cosine[view] = up * per_length);
        swl_set_work(px, view ? SWL_SIN_VIEW : SWL_SIN_SUN, sine[view] = flat[view] * per_length);
    }
    const swl_real per_flat = 1.0f / (flat[0] * flat[1] + SWL_TINY_FLAT_PRODUCT),
                   cos_azimuth = (east[0] * east[1] + north[0] * north[1] + SWL_TINY_FLAT_PRODUCT) * per_flat;
    swl_set_work(px, SWL_COS_AZIMUTH, cos_azimuth);
    swl_set_work(px, SWL_SIN_AZIMUTH, swl_abs(east[0] * north[1] - north[0] * east[1]) * per_flat);
    /* Santer (2008), section 2.2. */
    swl_set_work(px, SWL_COS_SCATTERING, -cosine[0] * cosine[1] - sine[0] * sine[1] * cos_azimuth);
    swl_set_work(px, SWL_AIR_MASS, (cosine[0] + cosine[1]) / (cosine[0] * cosine[1]));
}

SWL_PIXEL void swl_prepare_surface(const swl_pixels *px) {
    const swl_real hpa = swl_within_or(swl_tie_value(px, SWL_TIE_SEA_LEVEL_HPA), SWL_LEAST_SEA_LEVEL_HPA,
                                       SWL_MOST_SEA_LEVEL_HPA, SWL_STANDARD_HPA_F);
    /* Over the sea, products give the geoid or the sea floor as altitude. */
    const swl_real given_m = swl_given_altitude_m(px),
                   altitude_m = swl_select(swl_is_flagged(px, SWL_L1_LAND) & swl_is_altitude(given_m), given_m, 0.0f);
    swl_set_work(px, SWL_SEA_LEVEL_HPA, hpa);
    swl_set_work(px, SWL_SURFACE_M, altitude_m);
    swl_set_work(px, SWL_SURFACE_HPA,
                 swl_pressure_at_hpa(hpa, swl_tie_value(px, SWL_TIE_SEA_LEVEL_KELVIN), altitude_m));
}

/* Santer (2008), equation 1, with each detector's own flux. */
SWL_PIXEL void swl_prepare_reflectance(const swl_pixels *px, int band) {
    const swl_scene *scene = px->scene;
    const void *plane = px->span->tile.radiance[band];
    swl_real stored;
    if (scene->shape.float_radiance) {
        stored = swl_load((const float *)plane + px->span->first_pixel, &px->at);
    } else {
        const swl_int count = swl_load_count((const uint16_t *)plane + px->span->first_pixel, &px->at);
        stored = swl_select(count == (int)SWL_NO_COUNT, SWL_NAN, swl_to_real(count));
    }
    const swl_real irradiance = swl_detector_value(px, SWL_DETECTOR_FLUX, band) * swl_work(px, SWL_COS_SUN);
    const swl_real reflectance =
        SWL_PI_F * (stored * scene->radiance_step[band] + scene->radiance_offset[band]) / irradiance;
    swl_set_work(px, SWL_REFLECTANCE + band,
                 swl_select((irradiance > 0.0f) & swl_is_finite(reflectance), reflectance, SWL_NAN));
}

SWL_PIXEL swl_real swl_azimuth_deg(const swl_pixels *px, int east_field) {
    const swl_real signed_deg =
        SWL_DEG_PER_RAD_F * swl_atan2(swl_tie_value(px, east_field), swl_tie_value(px, east_field + 1));
    return swl_select(signed_deg < 0.0f, signed_deg + 360.0f, signed_deg);
}

SWL_LARGE void swl_store_prepared(const swl_pixels *px) {
    const swl_mask all = swl_when(true), valid = swl_not(swl_is_flagged(px, SWL_L1_INVALID));
    swl_store(px, SWL_SZA, all, swl_angle_deg(px, SWL_SIN_SUN, SWL_COS_SUN));
    swl_store(px, SWL_VZA, all, swl_angle_deg(px, SWL_SIN_VIEW, SWL_COS_VIEW));
    swl_store(px, SWL_SAA, all, swl_azimuth_deg(px, SWL_TIE_SUN_EAST));
    swl_store(px, SWL_VAA, all, swl_azimuth_deg(px, SWL_TIE_VIEW_EAST));
    swl_store(px, SWL_SURFACE_PRESSURE, all, swl_work(px, SWL_SURFACE_HPA));
    const swl_int detector = swl_load_int(px->scene->detectors.index, &px->detector);
    swl_store_int(px, SWL_DETECTOR, valid & (detector >= 0), detector);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        swl_store(px, SWL_RHOTOA + band, valid, swl_reflectance(px, band));
}

/* By the same tests that make the retrievals take their defaults. */
SWL_PIXEL swl_mask swl_lacks_meteorology(const swl_pixels *px) {
    swl_mask given =
        swl_is_within(swl_tie_value(px, SWL_TIE_SEA_LEVEL_HPA), SWL_LEAST_SEA_LEVEL_HPA, SWL_MOST_SEA_LEVEL_HPA) &
        swl_is_within(swl_tie_value(px, SWL_TIE_OZONE_DU), 0.0f, SWL_MOST_OZONE_DU) &
        swl_is_within(swl_tie_value(px, SWL_TIE_WIND_M_PER_S), 0.0f, SWL_MOST_WIND_M_PER_S);
    if (px->scene->expects_forecast)
        given &= swl_tie_value(px, SWL_TIE_KELVIN_SIGMA) <= SWL_FORECAST_SIGMA_KELVIN;
    return swl_not(given);
}

/* Those of pixel_flags that follow from the input alone. */
SWL_PIXEL swl_int swl_input_flags(const swl_pixels *px) {
    const swl_scene *scene = px->scene;
    const swl_mask lacks_altitude =
                       swl_is_flagged(px, SWL_L1_ASSUMED_ALTITUDE) |
                       (swl_is_flagged(px, SWL_L1_LAND) & swl_not(swl_is_altitude(swl_given_altitude_m(px)))),
                   lacks_detector = swl_load_int(scene->detectors.index, &px->detector) < 0;
    return swl_flag_if(swl_lacks_meteorology(px), SWL_PIXEL_ASSUMED_METEOROLOGY) |
           swl_flag_if(lacks_altitude, SWL_PIXEL_ASSUMED_ALTITUDE) |
           swl_flag_if(lacks_detector | swl_when(scene->assumed_calibration), SWL_PIXEL_ASSUMED_CALIBRATION) |
           swl_flag_if(swl_is_flagged(px, SWL_L1_COASTLINE), SWL_PIXEL_COASTLINE) |
           swl_flag_if(swl_is_flagged(px, SWL_L1_TIDAL), SWL_PIXEL_TIDAL) |
           swl_flag_if(swl_is_flagged(px, SWL_L1_COSMETIC), SWL_PIXEL_COSMETIC) |
           swl_flag_if(swl_is_flagged(px, SWL_L1_GLINT_RISK), SWL_PIXEL_GLINT_RISK) |
           swl_flag_if(swl_is_flagged(px, SWL_L1_STRAYLIGHT_RISK), SWL_PIXEL_STRAYLIGHT_RISK);
}

SWL_PIXEL void swl_prepare(const swl_pixels *px) {
    swl_prepare_geometry(px);
    swl_prepare_surface(px);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (swl_is_read(px, band))
            swl_prepare_reflectance(px, band);

    if (px->scene->makes_diagnostics)
        swl_store_prepared(px);
}
