/* Surface pressure from the O2 band over clear ground: the one check of the cloud model against a known truth. */
#pragma once
#include "atmosphere.h"
#include "haze.h"

/* The first rounds find the albedo at the known pressure, where the absorption is compared. */
enum { SWL_GROUND_ALBEDO_ROUNDS = 2, SWL_GROUND_ROUNDS = 5 };
#define SWL_LEAST_GROUND_ALBEDO 0.01f
/* Of 1013.25 hPa. */
#define SWL_LEAST_GROUND_SHARE 0.05f
#define SWL_MOST_GROUND_SHARE 1.25f

/* Solves the clear sky of the cloud tables for albedo and pressure, each by equations 8 and 9 of Fischer and Preusker
 * (2015) for one unknown. The check itself is ours. */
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
    setting.surface.albedo = swl_clamp(signal.continuum, SWL_LEAST_GROUND_ALBEDO, SWL_MOST_ALBEDO);
    swl_real share = known_hpa * (1.0f / SWL_STANDARD_HPA_F);
    for (int round = 0; round < SWL_GROUND_ROUNDS; round++) {
        swl_modelled model;
        swl_real miss[SWL_CHANNELS], pull[SWL_CHANNELS];
        swl_cloud_locate(px, &angles, &setting);
        setting.column.surface_share = share;
        if (round == 1 && px->scene->follows_haze) {
            setting.ln_factor[SWL_SINGLE_SCATTERING] = swl_all(SWL_LEAST_LN_REFLECTANCE);
            swl_take_out_haze(px, &setting, swl_all(SWL_TOP_FIRST + 3.0f * SWL_TOP_STEP), swl_all(0.0f), &measured);
        }
        swl_clear_forward(&setting, &model);
        SWL_EACH (c, SWL_CHANNELS)
            miss[c] = measured.value[c] - model.value[c];
        swl_weigh(&measured, model.by_ln_pressure, pull);
        setting.surface.albedo = swl_clamp(setting.surface.albedo * (1.0f + miss[0] / model.by_ln_surface[0]),
                                           SWL_LEAST_GROUND_ALBEDO, SWL_MOST_ALBEDO);
        SWL_EACH (k, SWL_MAX_O2_BANDS)
            if (round == SWL_GROUND_ALBEDO_ROUNDS)
                swl_store(px, SWL_O2_ABSORPTION_RATIO + roles->first_o2 + k,
                          solved & swl_is_finite(signal.transmittance[k]), measured.value[1 + k] / model.value[1 + k]);
        if (round >= SWL_GROUND_ALBEDO_ROUNDS)
            share = swl_clamp(
                share * (1.0f + swl_dot(pull, miss, SWL_CHANNELS) / swl_dot(pull, model.by_ln_pressure, SWL_CHANNELS)),
                SWL_LEAST_GROUND_SHARE, SWL_MOST_GROUND_SHARE);
    }
    swl_store(px, SWL_O2_SURFACE_PRESSURE, solved, share * SWL_STANDARD_HPA_F);
}
