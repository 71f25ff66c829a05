/* Reading a pixel's inputs, and storing its results. */
#pragma once
#include "pixel_math.h"
#include "scene.h"

SWL_PIXEL float *swl_plane(const swl_span *span, int plane) {
    return span->work + (size_t)plane * (size_t)span->work_stride;
}

SWL_PIXEL float swl_work(const swl_span *span, int plane, int pixel) {
    return swl_plane(span, plane)[pixel];
}

SWL_PIXEL uint32_t swl_level1_flags(const swl_span *span, int pixel) {
    return span->tile.flags[span->first_pixel + pixel];
}

SWL_PIXEL float swl_detector_value(const swl_scene *scene, const swl_span *span, int property, int band, int pixel) {
    const float *row =
        scene->detectors.properties + (size_t)(property * SWL_MAX_BANDS + band) * (size_t)scene->detectors.count;
    return row[span->tile.detector[span->first_pixel + pixel]];
}

SWL_PIXEL float swl_tie_between(const swl_scene *scene, const swl_span *span, int field, int index, float weight) {
    const float *ties = span->tile.ties + (size_t)field * (size_t)(scene->shape.rows * scene->shape.tie_columns);
    const float here = ties[index], blend = here + weight * (ties[index + 1] - here);
    /* On a tie point, a missing neighbour must not matter. */
    return weight == 0.0f ? here : blend;
}

SWL_PIXEL float swl_tie_value(const swl_scene *scene, const swl_span *span, int field, int pixel) {
    return swl_tie_between(scene, span, field, span->tie_index[pixel], swl_work(span, SWL_TIE_WEIGHT, pixel));
}

SWL_PIXEL float swl_wind_m_per_s(const swl_scene *scene, const swl_span *span, int pixel) {
    return swl_within_or(swl_tie_value(scene, span, SWL_TIE_WIND_M_PER_S, pixel), 0.0f, 100.0f, 7.0f);
}

SWL_PIXEL float swl_air_mass(const swl_span *span, int pixel) {
    return 1.0f / swl_work(span, SWL_COS_SUN, pixel) + 1.0f / swl_work(span, SWL_COS_VIEW, pixel);
}

SWL_PIXEL float swl_angle_deg(const swl_span *span, int sine_plane, int cosine_plane, int pixel) {
    return SWL_DEG_PER_RAD_F * swl_atan2(swl_work(span, sine_plane, pixel), swl_work(span, cosine_plane, pixel));
}

SWL_PIXEL float swl_scattering_cosine(const swl_span *span, int pixel) {
    return -swl_work(span, SWL_COS_SUN, pixel) * swl_work(span, SWL_COS_VIEW, pixel) -
           swl_work(span, SWL_SIN_SUN, pixel) * swl_work(span, SWL_SIN_VIEW, pixel) *
               swl_work(span, SWL_COS_AZIMUTH, pixel);
}

/* NaN where the band was not read or has no data. A saturated value stays, as a lower bound. */
SWL_PIXEL float swl_reflectance(const swl_scene *scene, const swl_span *span, int band, int pixel) {
    return (scene->shape.bands >> band & 1U) ? swl_work(span, SWL_REFLECTANCE + band, pixel) : SWL_NAN;
}

/* Whether a retrieval may use the band. */
SWL_PIXEL bool swl_is_usable(const swl_span *span, int band, int pixel) {
    return swl_is_within(swl_work(span, SWL_REFLECTANCE + band, pixel), 1e-6f, 10.0f) &
           !(swl_level1_flags(span, pixel) & SWL_L1_SATURATED(band));
}

/* Level-1 products now and then give altitudes such as 29 km. */
SWL_PIXEL bool swl_is_altitude(float altitude_m) {
    return swl_is_within(altitude_m, -450.0f, 8900.0f);
}

SWL_PIXEL bool swl_is_dubious(const swl_span *span, int pixel) {
    const uint32_t flags = swl_level1_flags(span, pixel);
    return ((flags & SWL_L1_DUBIOUS) != 0) |
           (((flags & SWL_L1_LAND) != 0) & !swl_is_altitude(span->tile.altitude_m[span->first_pixel + pixel]));
}

SWL_PIXEL int16_t swl_pack(swl_slot slot, float value) {
    const float steps = swl_clamp((value - slot.offset) * slot.inverse_step, -32767.0f, 32767.0f);
    return (int16_t)(swl_is_finite(value) ? (int)(steps + (steps < 0.0f ? -0.5f : 0.5f)) : (int)SWL_FILL16);
}

SWL_PIXEL void *swl_result_plane(const swl_scene *scene, const swl_span *span, swl_slot slot) {
    return span->results + (size_t)slot.plane_offset * scene->tile_capacity;
}

SWL_PIXEL void swl_store_in(const swl_scene *scene, const swl_span *span, swl_slot slot, int pixel, float value) {
    if (slot.plane_offset < 0)
        return;
    if (slot.encoding == SWL_FLOAT32)
        ((float *)swl_result_plane(scene, span, slot))[span->first_pixel + pixel] = value;
    else
        ((int16_t *)swl_result_plane(scene, span, slot))[span->first_pixel + pixel] = swl_pack(slot, value);
}

SWL_PIXEL void swl_store(const swl_scene *scene, const swl_span *span, int result, int pixel, float value) {
    swl_store_in(scene, span, scene->slots[result], pixel, value);
}

/* What a result holds until a retrieval stores something else. */
SWL_PIXEL float swl_blank(swl_slot slot) {
    return slot.encoding == SWL_FLAGS16 ? (float)SWL_FLAG_OTHER_CLASS : SWL_NAN;
}
