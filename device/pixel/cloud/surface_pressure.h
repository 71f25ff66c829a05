/* Surface pressure from the O2 band over clear ground: the one check of the cloud model against a known truth. */
#pragma once
#include "atmosphere.h"
#include "cloud_model.h"
#include "o2_errors.h"

/* Solves the clear sky of the cloud tables for albedo and pressure. */
SWL_PIXEL void swl_process_ground(const swl_pixels *px) {
    const swl_band_roles *roles = &px->scene->roles;
    swl_o2_signal signal;
    const swl_mask solved =
        swl_angles_within(px, SWL_CLOUD_LEAST_COS_VIEW) & swl_o2_signal_of(px, roles->o2_count, &signal);
    const swl_real known_hpa = swl_work(px, SWL_SURFACE_HPA);
    swl_profile profile;
    swl_o2_curves curves;
    swl_measurement measured;
    swl_angles angles;
    swl_cloud_setting setting;
    swl_profile_of(px, &profile);
    swl_o2_curves_of(px, roles->o2_count, &curves);
    swl_o2_warm(&curves, swl_warming_above(&profile, known_hpa), setting.column.curves);
    swl_measure(px, &curves, &signal, known_hpa, &measured);
    swl_angles_of(px, &angles);
    setting.surface.is_sea = swl_when(false);
    setting.surface.albedo = swl_clamp(signal.continuum, 0.01f, 0.96f);
    swl_real share = known_hpa * (1.0f / SWL_STANDARD_HPA_F);
    /* The first two rounds find the albedo at the known pressure, where the absorption is compared. */
    for (int round = 0; round < 5; round++) {
        swl_modelled model;
        swl_real miss[SWL_CHANNELS], pull[SWL_CHANNELS];
        swl_cloud_locate(px, &angles, &setting);
        setting.column.surface_share = share;
        swl_clear_forward(&setting, &model);
        SWL_EACH (c, SWL_CHANNELS)
            miss[c] = measured.value[c] - model.value[c];
        swl_weigh(&measured, model.by_ln_pressure, pull);
        setting.surface.albedo =
            swl_clamp(setting.surface.albedo * (1.0f + miss[0] / model.by_ln_surface[0]), 0.01f, 0.96f);
        SWL_EACH (k, SWL_MAX_O2_BANDS)
            if (round == 2)
                swl_store(px, SWL_O2_ABSORPTION_RATIO + roles->first_o2 + k,
                          solved & swl_is_finite(signal.transmittance[k]), measured.value[1 + k] / model.value[1 + k]);
        if (round >= 2)
            share = swl_clamp(
                share * (1.0f + swl_dot(pull, miss, SWL_CHANNELS) / swl_dot(pull, model.by_ln_pressure, SWL_CHANNELS)),
                0.05f, 1.25f);
    }
    swl_store(px, SWL_O2_SURFACE_PRESSURE, solved, share * SWL_STANDARD_HPA_F);
}
