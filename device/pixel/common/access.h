/* Reading a pack's inputs, and storing its results. */
#pragma once
#include "pixel_math.h"
#include "scene.h"

#ifndef SWL_HAS_GRID_FETCH
#error "a back end includes its own grid_fetch.h before any per-pixel code"
#endif

/* Values beyond these limits are taken for missing. */
#define SWL_MOST_WIND_M_PER_S 100.0f
#define SWL_MOST_OZONE_DU 1000.0f
#define SWL_LEAST_REFLECTANCE 1e-6f
#define SWL_MOST_REFLECTANCE 10.0f
#define SWL_LEAST_ALTITUDE_M (-450.0f)
#define SWL_MOST_ALTITUDE_M 8900.0f
/* That of the cloud tables' sea (Fischer and Preusker 2015, section 3.3.2). */
#define SWL_USUAL_WIND_M_PER_S 7.0f
#define SWL_USUAL_OZONE_DU 330.0f
#define SWL_ATM_CM_PER_DU 1e-3f

typedef struct swl_pixels {
    const swl_scene *scene;
    const swl_span *span;
    swl_places at, tie, detector; /* in the span, the tile's tie fields, and the detector tables */
    swl_real tie_weight;
    swl_int level1_flags;
} swl_pixels;

SWL_PIXEL float *swl_plane(const swl_span *span, int plane) {
    return span->work + (size_t)plane * (size_t)span->work_stride;
}

SWL_PIXEL swl_real swl_work(const swl_pixels *px, int plane) {
    return swl_load(swl_plane(px->span, plane), &px->at);
}

SWL_PIXEL void swl_set_work(const swl_pixels *px, int plane, swl_real value) {
    swl_put(swl_plane(px->span, plane), &px->at, swl_when(true), value);
}

/* Once their places among the tie points are known. */
SWL_PIXEL swl_pixels swl_pixels_at(const swl_scene *scene, const swl_span *span, swl_int index) {
    swl_pixels px;
    px.scene = scene;
    px.span = span;
    px.at = swl_places_at(index);
    px.tie = swl_places_at(swl_load_int(span->tie_index, &px.at));
    px.detector = swl_places_at(swl_load_int(span->tile.detector + span->first_pixel, &px.at));
    px.tie_weight = swl_work(&px, SWL_TIE_WEIGHT);
    px.level1_flags = swl_load_int((const int32_t *)span->tile.flags + span->first_pixel, &px.at);
    return px;
}

SWL_PIXEL swl_mask swl_is_flagged(const swl_pixels *px, uint32_t level1_flags) {
    return (px->level1_flags & (int32_t)level1_flags) != 0;
}

SWL_PIXEL swl_real swl_detector_value(const swl_pixels *px, int property, int band) {
    const swl_detectors *detectors = &px->scene->detectors;
    return swl_load(detectors->properties + (size_t)(property * SWL_MAX_BANDS + band) * (size_t)detectors->count,
                    &px->detector);
}

SWL_PIXEL swl_real swl_wavelength_nm(const swl_pixels *px, int band) {
    return swl_detector_value(px, SWL_DETECTOR_WAVELENGTH_NM, band);
}

SWL_PIXEL swl_real swl_tie_value(const swl_pixels *px, int field) {
    const float *ties =
        px->span->tile.ties + (size_t)field * (size_t)(px->scene->shape.rows * px->scene->shape.tie_columns);
    const swl_real here = swl_load(ties, &px->tie);
    /* On a tie point, a missing neighbour must not matter. */
    return swl_select(px->tie_weight == 0.0f, here, swl_blend(here, swl_load(ties + 1, &px->tie), px->tie_weight));
}

SWL_PIXEL swl_real swl_wind_m_per_s(const swl_pixels *px) {
    return swl_within_or(swl_tie_value(px, SWL_TIE_WIND_M_PER_S), 0.0f, SWL_MOST_WIND_M_PER_S, SWL_USUAL_WIND_M_PER_S);
}

SWL_PIXEL swl_real swl_angle_deg(const swl_pixels *px, int sine_plane, int cosine_plane) {
    return SWL_DEG_PER_RAD_F * swl_atan2(swl_work(px, sine_plane), swl_work(px, cosine_plane));
}

SWL_PIXEL bool swl_is_read(const swl_pixels *px, int band) {
    return px->scene->shape.bands >> band & 1U;
}

/* NaN where the band was not read or has no data. A saturated value stays, as a lower bound. */
SWL_PIXEL swl_real swl_reflectance(const swl_pixels *px, int band) {
    return swl_is_read(px, band) ? swl_work(px, SWL_REFLECTANCE + band) : swl_all(SWL_NAN);
}

/* Whether a retrieval may use the band. */
SWL_PIXEL swl_mask swl_is_usable(const swl_pixels *px, int band) {
    return swl_is_within(swl_reflectance(px, band), SWL_LEAST_REFLECTANCE, SWL_MOST_REFLECTANCE) &
           swl_not(swl_is_flagged(px, SWL_L1_SATURATED(band)));
}

/* Ozone is taken out only where it is given: an assumed column would distort simulated spectra that have none. */
SWL_PIXEL swl_real swl_slant_ozone_atm_cm(const swl_pixels *px) {
    return swl_within_or(swl_tie_value(px, SWL_TIE_OZONE_DU), 0.0f, SWL_MOST_OZONE_DU, 0.0f) * SWL_ATM_CM_PER_DU *
           swl_work(px, SWL_AIR_MASS);
}

/* Santer (2008), equation 2, with the exponential to second order. */
SWL_PIXEL swl_real swl_without_ozone(const swl_pixels *px, int band, swl_real slant_atm_cm) {
    const swl_real depth = px->scene->ozone_per_atm_cm[band] * slant_atm_cm;
    return swl_reflectance(px, band) * swl_fma(depth, swl_fma(depth, 0.5f, 1.0f), 1.0f);
}

SWL_PIXEL swl_real swl_given_altitude_m(const swl_pixels *px) {
    return swl_load(px->span->tile.altitude_m + px->span->first_pixel, &px->at);
}

/* Level-1 products now and then give altitudes such as 29 km. */
SWL_PIXEL swl_mask swl_is_altitude(swl_real altitude_m) {
    return swl_is_within(altitude_m, SWL_LEAST_ALTITUDE_M, SWL_MOST_ALTITUDE_M);
}

SWL_PIXEL swl_mask swl_is_dubious(const swl_pixels *px) {
    return swl_is_flagged(px, SWL_L1_DUBIOUS) |
           (swl_is_flagged(px, SWL_L1_LAND) & swl_not(swl_is_altitude(swl_given_altitude_m(px))));
}

SWL_PIXEL bool swl_is_wanted(const swl_pixels *px, int result) {
    return px->scene->slots[result].plane_offset >= 0;
}

/* From the span's first pixel. */
SWL_PIXEL void *swl_result_plane(const swl_scene *scene, const swl_span *span, swl_slot slot) {
    return span->results + (size_t)slot.plane_offset * scene->tile_capacity +
           (size_t)span->first_pixel * (slot.encoding == SWL_FLOAT32 ? 4U : 2U);
}

SWL_PIXEL swl_int swl_encode16(swl_slot slot, swl_real value) {
    const swl_real steps = swl_clamp((value - slot.offset) * slot.inverse_step, -(float)INT16_MAX, (float)INT16_MAX);
    return swl_select_int(swl_is_finite(value), swl_to_int(steps + swl_select(steps < 0.0f, -0.5f, 0.5f)),
                          (int)SWL_FILL16);
}

SWL_LARGE void swl_store_wanted(const swl_pixels *px, int result, swl_mask where, swl_real value) {
    const swl_slot slot = px->scene->slots[result];
    void *plane = swl_result_plane(px->scene, px->span, slot);
    if (slot.encoding == SWL_FLOAT32)
        swl_put((float *)plane, &px->at, where, value);
    else
        swl_put_count((uint16_t *)plane, &px->at, where, swl_encode16(slot, value));
}

SWL_PIXEL void swl_store(const swl_pixels *px, int result, swl_mask where, swl_real value) {
    if (swl_is_wanted(px, result))
        swl_store_wanted(px, result, where, value);
}

SWL_PIXEL void swl_store_int(const swl_pixels *px, int result, swl_mask where, swl_int value) {
    swl_store(px, result, where, swl_to_real(value));
}

/* What an earlier stage has stored; NaN if nothing. */
SWL_PIXEL swl_real swl_stored(const swl_pixels *px, int result) {
    const swl_slot slot = px->scene->slots[result];
    if (slot.plane_offset < 0)
        return swl_all(SWL_NAN);
    const void *plane = swl_result_plane(px->scene, px->span, slot);
    if (slot.encoding == SWL_FLOAT32)
        return swl_load((const float *)plane, &px->at);
    const swl_int steps = (swl_load_count((const uint16_t *)plane, &px->at) ^ 32768) - 32768;
    return swl_select(steps == (int)SWL_FILL16, SWL_NAN, swl_to_real(steps) / slot.inverse_step + slot.offset);
}

/* Of a word of flags. */
SWL_PIXEL swl_mask swl_has_any(const swl_pixels *px, int result, int flags) {
    return (swl_to_int(swl_max(swl_stored(px, result), 0.0f)) & flags) != 0;
}

/* A product's quality: the first of these that holds, and otherwise good. */
SWL_PIXEL void swl_store_quality(const swl_pixels *px, int result, swl_mask none, swl_mask poor, swl_mask usable) {
    swl_store_int(
        px, result, swl_when(true),
        swl_select_int(none, (int)SWL_QUALITY_NONE,
                       swl_select_int(poor, (int)SWL_QUALITY_POOR,
                                      swl_select_int(usable, (int)SWL_QUALITY_USABLE, (int)SWL_QUALITY_GOOD))));
}

/* What a result holds until a retrieval stores something else. */
SWL_PIXEL float swl_blank(swl_slot slot) {
    return slot.encoding == SWL_FLAGS16      ? (float)SWL_FLAG_OTHER_CLASS
           : slot.encoding == SWL_CATEGORY16 ? 0.0f
                                             : SWL_NAN;
}

SWL_PIXEL void swl_locate(const swl_pixels *px, int grid, swl_real x, swl_real y, swl_real z, swl_cursor *cursor) {
    swl_locate_either(&px->scene->grids[grid], &px->scene->grids[grid], swl_when(false), x, y, z, cursor);
}

SWL_PIXEL void swl_locate_along(const swl_pixels *px, int grid, swl_real x, swl_cursor *cursor) {
    swl_locate(px, grid, x, swl_all(0.0f), swl_all(0.0f), cursor);
}
