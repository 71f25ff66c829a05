#include "cloud_probe.h"

#include "backend.h"
#include "cloud_model.h"

/* A scene of one pixel, with only what the forward model reads. */
static void set_up(const swl_cloud_table *table, const swl_instrument *instrument, const swl_cloud_probe *probe,
                   swl_cloud_setting *setting) {
    float properties[SWL_DETECTOR_PROPERTIES][SWL_MAX_BANDS];
    swl_scene scene = {.roles = instrument->roles, .o2_scale = {1, 1, 1}, .detectors = {1, &properties[0][0], NULL}};
    for (int k = 0; k < scene.roles.o2_count; k++) {
        const int band = scene.roles.first_o2 + k;
        scene.mean_wavelength_nm[band] = instrument->wavelength_nm[band];
        scene.mean_width_nm[band] = instrument->width_nm[band];
        properties[SWL_DETECTOR_WAVELENGTH_NM][band] = probe->wavelength_nm[k];
        properties[SWL_DETECTOR_WIDTH_NM][band] = probe->width_nm[k];
    }
    for (int i = 0; i < SWL_CLOUD_GRIDS; i++)
        scene.grids[i] = swl_view_of(&table->grids[i]);
    float work[SWL_REFLECTANCE] = {
        [SWL_SURFACE_HPA] = probe->surface_hpa, [SWL_SEA_LEVEL_KELVIN] = probe->sea_level_kelvin};
    sincosf(probe->sun_deg / SWL_DEG_PER_RAD_F, &work[SWL_SIN_SUN], &work[SWL_COS_SUN]);
    sincosf(probe->view_deg / SWL_DEG_PER_RAD_F, &work[SWL_SIN_VIEW], &work[SWL_COS_VIEW]);
    sincosf(probe->azimuth_deg / SWL_DEG_PER_RAD_F, &work[SWL_SIN_AZIMUTH], &work[SWL_COS_AZIMUTH]);
    work[SWL_SIN_AZIMUTH] = fabsf(work[SWL_SIN_AZIMUTH]);
    int32_t detector = 0;
    const swl_span span = {.tile.detector = &detector, .work = work, .work_stride = 1};
    swl_cloud_setting_of(&scene, &span, 0, probe->albedo, setting);
}

swl_probe_signal swl_probe_cloud(const swl_cloud_table *table, const swl_instrument *instrument,
                                 const swl_cloud_probe *probe) {
    swl_cloud_setting setting;
    set_up(table, instrument, probe, &setting);
    swl_cloud_choose_model(&setting, (int)probe->model);
    const float state[SWL_STATE_SIZE] = {probe->top_hpa / probe->surface_hpa, logf(probe->optical_thickness),
                                         logf(probe->depth)};
    const swl_cloud_signal signal = swl_cloud_forward(&setting, state);
    swl_probe_signal plain;
    memcpy(plain.value, &signal.value, sizeof plain.value);
    memcpy(plain.by_state, signal.by_state, sizeof plain.by_state);
    return plain;
}

void swl_probe_reflector(const swl_cloud_table *table, const swl_instrument *instrument, const swl_cloud_probe *probe,
                         float transmittance[SWL_MAX_O2_BANDS]) {
    swl_cloud_setting setting;
    set_up(table, instrument, probe, &setting);
    swl_f4 slope;
    const swl_f4 absorption =
        swl_o2_absorption(&setting.curve, swl_f4_all(probe->top_hpa / SWL_STANDARD_HPA_F), &slope);
    for (int k = 0; k < SWL_MAX_O2_BANDS; k++)
        transmittance[k] = expf(-absorption[1 + k]);
}
