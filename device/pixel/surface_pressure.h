/* Surface pressure from the O2 band over clear ground: the one check of the cloud model against a known truth. */
#pragma once
#include "cloud.h"

/* The table's thinnest cloud, lying on the ground, leaves the air and the surface. NaN if there is no solution. */
SWL_PIXEL float swl_o2_surface_hpa(const swl_scene *scene, const swl_span *span, int pixel) {
    swl_o2_signal signal;
    if (!swl_angles_in_table(span, pixel) || !swl_o2_signal_of(scene, span, pixel, scene->roles.o2_count, &signal))
        return SWL_NAN;
    const float state[SWL_STATE_SIZE] = {swl_state_ceiling(SWL_TOP), swl_state_floor(SWL_LN_COT),
                                         swl_state_floor(SWL_LN_DEPTH)};
    float albedo = swl_min(signal.continuum, 0.95f), surface_share = 0.9f;
    for (int iteration = 0; iteration < 4; iteration++) {
        swl_cloud_setting setting;
        swl_cloud_measurement measured;
        swl_cloud_setting_of(scene, span, pixel, albedo, &setting);
        swl_cloud_choose_model(&setting, SWL_CLOUD_LIQUID);
        setting.surface_share = surface_share;
        if (!swl_cloud_measure(&setting.curve, &signal, surface_share * SWL_STANDARD_HPA_F, &measured))
            return SWL_NAN;
        const swl_cloud_signal model = swl_cloud_forward(&setting, state);
        const swl_f4 miss = measured.value - model.value, weighted = measured.weight * model.by_pressure;
        albedo = swl_clamp(albedo + miss[0] / model.by_albedo[0], 0.01f, 0.96f);
        surface_share = swl_clamp(
            surface_share + swl_f4_sum(weighted * miss) / swl_f4_sum(weighted * model.by_pressure), 0.05f, 1.25f);
    }
    return surface_share * SWL_STANDARD_HPA_F;
}
