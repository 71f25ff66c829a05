#include "cloud_probe.h"

#include "backend.h"
#include "grid_fetch.h"

#include "cloud/cloud_model.h"

/* A scene of one pixel, with only what the forward model reads. */
static void set_up(const swl_grid *grids, const swl_instrument *instrument, const swl_cloud_probe *probe,
                   swl_cloud_setting *setting) {
    float properties[SWL_DETECTOR_PROPERTIES][SWL_MAX_BANDS], work[SWL_REFLECTANCE];
    swl_scene scene = {.roles = instrument->roles, .detectors = {1, &properties[0][0], NULL}};
    for (int k = 0; k < scene.roles.o2_count; k++) {
        const int band = scene.roles.first_o2 + k;
        scene.mean_wavelength_nm[band] = instrument->wavelength_nm[band];
        scene.mean_width_nm[band] = instrument->width_nm[band];
        properties[SWL_DETECTOR_WAVELENGTH_NM][band] = probe->wavelength_nm[k];
        properties[SWL_DETECTOR_EXTRA_O2][band] = 0;
        properties[SWL_DETECTOR_WIDTH_NM][band] = probe->width_nm[k];
    }
    for (int i = 0; i < SWL_CLOUD_GRIDS; i++)
        scene.grids[i] = swl_view_of(&grids[i]);
    float sin_sun, sin_view;
    sincosf(probe->sun_deg / SWL_DEG_PER_RAD_F, &sin_sun, &work[SWL_COS_SUN]);
    sincosf(probe->view_deg / SWL_DEG_PER_RAD_F, &sin_view, &work[SWL_COS_VIEW]);
    work[SWL_AIR_MASS] = 1 / work[SWL_COS_SUN] + 1 / work[SWL_COS_VIEW];
    work[SWL_SURFACE_HPA] = probe->surface_hpa;
    const float cosine =
        -work[SWL_COS_SUN] * work[SWL_COS_VIEW] - sin_sun * sin_view * cosf(probe->azimuth_deg / SWL_DEG_PER_RAD_F);
    const swl_angles angles = {probe->sun_deg, probe->view_deg, 180 - fabsf(remainderf(probe->azimuth_deg, 360)),
                               SWL_DEG_PER_RAD_F * acosf(swl_max(cosine, -1))};
    const swl_span span = {.work = work, .work_stride = 1};
    const swl_pixels pixel = {.scene = &scene, .span = &span};
    swl_o2_curves curves;
    swl_o2_curves_of(&pixel, scene.roles.o2_count, &curves);
    swl_o2_warm(&curves, probe->warming_kelvin, setting->column.curves);
    setting->surface = (swl_surface){.is_sea = probe->albedo < 0, .albedo = swl_max(probe->albedo, SWL_LEAST_ALBEDO)};
    swl_cloud_locate(&pixel, &angles, setting);
}

swl_probe_signal swl_probe_cloud(const swl_grid *grids, const swl_instrument *instrument,
                                 const swl_cloud_probe *probe) {
    swl_cloud_setting setting;
    swl_modelled signal;
    set_up(grids, instrument, probe, &setting);
    if (probe->optical_thickness > 0) {
        swl_cloud_choose_model(&setting, probe->model);
        swl_cloud_forward(
            &setting,
            (float[]){probe->top_hpa / probe->surface_hpa, logf(probe->optical_thickness), logf(probe->depth)},
            &signal);
    } else {
        swl_clear_forward(&setting, &signal);
    }
    swl_probe_signal plain;
    memcpy(plain.value, signal.value, sizeof plain.value);
    memcpy(plain.by_state, signal.by_state, sizeof plain.by_state);
    return plain;
}
