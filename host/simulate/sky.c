#include "sky.h"
#include "grid_fetch.h"

#include "atmosphere.h"
#include "blas.h"
#include "cloud_probe.h"
#include "mie.h"
#include "rayleigh.h"
#include "solver.h"
#include "table_cache.h"

#define AEROSOL_THICKNESS_550 0.08
#define THICKEST_HAZE_550 0.2
#define THICKEST_DUST 0.4
#define DUST_ABSORPTION_443 0.04
/* Where the light of each turns round. */
static const float ADDED_HPA[SWL_AIRS] = {0, 880, 740};
#define NADIR_ACROSS 0.74

/* Typical water-vapour transmittances at 709, 900 and 940 nm. */
static const float VAPOUR_LOSS[SWL_MAX_BANDS] = {[10] = 0.035f, [18] = 0.25f, [19] = 0.62f};

swl_sen3_angles swl_sky_angles(double across) {
    const double signed_zenith = atan(1.5 * (NADIR_ACROSS - across) / NADIR_ACROSS) / SWL_RAD_PER_DEG;
    return (swl_sen3_angles){50 - 9 * across, 138 + 16 * across, fabs(signed_zenith), signed_zenith > 0 ? 101 : -79};
}

static swl_status solve_clear_air(swl_arena *arena, swl_sky *sky, swl_error *error) {
    double cosines[SWL_SKY_SAMPLES][2], azimuths[SWL_SKY_SAMPLES];
    swl_rayleigh_moments air_moments;
    for (int i = 0; i < SWL_SKY_SAMPLES; i++) {
        const swl_sen3_angles angles = swl_sky_angles((double)i / (SWL_SKY_SAMPLES - 1));
        cosines[i][0] = cos(angles.sun_zenith * SWL_RAD_PER_DEG);
        cosines[i][1] = cos(angles.view_zenith * SWL_RAD_PER_DEG);
        azimuths[i] = SWL_PI - (angles.view_azimuth - angles.sun_azimuth) * SWL_RAD_PER_DEG;
    }
    swl_scatterer scatterers[3] = {swl_rayleigh_scatterer(swl_rayleigh_depolarisation(550), &air_moments)};
    const swl_size_distribution haze = swl_lognormal_sizes(0.12, 0.6, 1.2);
    SWL_TRY(swl_mie_population(arena, (swl_refractive_index){1.4, 0.002}, 0.55, &haze, &scatterers[1], NULL, error));
    const swl_size_distribution dust = swl_lognormal_sizes(0.4, 0.5, 2);
    SWL_TRY(swl_mie_population(arena, (swl_refractive_index){1.53, 0.002}, 0.865, &dust, &scatterers[2], NULL, error));
    swl_rt_solver *solver = swl_rt_create(
        arena, &(swl_rt_setup){8, &cosines[0][0], 2 * (size_t)SWL_SKY_SAMPLES, scatterers, 3, true, NULL});
    if (!solver)
        return SWL_NO_MEMORY(error);
    for (int index = 0; index < SWL_AIRS * SWL_MAX_BANDS; index++) {
        const int air = index / SWL_MAX_BANDS, band = index % SWL_MAX_BANDS;
        const double nm = sky->instrument->wavelength_nm[band];
        const swl_rt_layer layer = {
            .extinction = {swl_rayleigh_optical_thickness(nm),
                           (AEROSOL_THICKNESS_550 + (air == SWL_HAZY_AIR ? THICKEST_HAZE_550 : 0)) * 550 / nm,
                           air == SWL_DUSTY_AIR ? THICKEST_DUST : 0},
            .gas_absorption = air == SWL_DUSTY_AIR ? DUST_ABSORPTION_443 * pow(443 / nm, 4) : 0};
        swl_rt_solve(solver, &(swl_rt_scene){.layers = &layer, .layer_count = 1});
        for (size_t i = 0; i < SWL_SKY_SAMPLES; i++)
            sky->air[air][i][band] =
                (swl_clear_air){(float)swl_rt_radiance(solver, SWL_RT_UP, 2 * i + 1, 2 * i, azimuths[i]),
                                (float)(swl_rt_transmittance(solver, 2 * i) * swl_rt_transmittance(solver, 2 * i + 1)),
                                (float)swl_rt_spherical_albedo(solver)};
    }
    return SWL_OK;
}

swl_status swl_sky_create(swl_arena *arena, const swl_instrument *instrument, swl_sky *sky, swl_error *error) {
    SWL_TRY(swl_blas_prepare(1, error));
    sky->instrument = instrument;
    swl_grid_file files[] = {swl_absorption_file(instrument, sky->grids), swl_cloud_file(instrument, sky->grids)};
    SWL_TRY(swl_load_tables(NULL, arena, files, SWL_COUNT(files), 1, NULL, error));
    return solve_clear_air(arena, sky, error);
}

static swl_cloud_probe probe_of(const swl_band_roles *roles, const swl_view *view, const swl_place *place) {
    swl_cloud_probe probe = {
        .sun_deg = (float)view->angles.sun_zenith,
        .view_deg = (float)view->angles.view_zenith,
        .azimuth_deg = (float)(view->angles.view_azimuth - view->angles.sun_azimuth),
        .surface_hpa = swl_pressure_at_hpa(SWL_STANDARD_HPA_F, SWL_SKY_SEA_LEVEL_KELVIN, place->altitude_m),
        .albedo = place->is_land ? place->reflectance[roles->first_o2] : -1,
        .model = SWL_CLOUD_PROFILES * (place->top_hpa < SWL_ICE_ABOVE_HPA ? SWL_CLOUD_ICE : SWL_CLOUD_LIQUID),
        .top_hpa = place->top_hpa,
        .optical_thickness = place->optical_thickness,
        .depth = place->depth};
    for (int k = 0; k < roles->o2_count; k++) {
        probe.wavelength_nm[k] = view->wavelength_nm[roles->first_o2 + k];
        probe.width_nm[k] = view->width_nm[roles->first_o2 + k];
    }
    return probe;
}

static void find_o2_above(const swl_sky *sky, swl_view *view) {
    swl_cloud_probe probe = probe_of(&sky->instrument->roles, view, &(swl_place){0});
    probe.albedo = 0.3f;
    for (int air = SWL_HAZY_AIR; air < SWL_AIRS; air++) {
        probe.surface_hpa = ADDED_HPA[air];
        const swl_probe_signal signal = swl_probe_cloud(sky->grids, sky->instrument, &probe);
        for (int k = 0; k < SWL_MAX_O2_BANDS; k++)
            view->o2_above[air][k] = expf(signal.value[1 + k]);
    }
}

swl_view swl_sky_view(const swl_sky *sky, double across, const swl_detectors *detectors, int detector) {
    swl_view view = {.angles = swl_sky_angles(across)};
    const int cell = SWL_MIN((int)(across * (SWL_SKY_SAMPLES - 1)), SWL_SKY_SAMPLES - 2);
    const float share = (float)(across * (SWL_SKY_SAMPLES - 1) - cell);
    const double mu_sun = cos(view.angles.sun_zenith * SWL_RAD_PER_DEG),
                 mu_view = cos(view.angles.view_zenith * SWL_RAD_PER_DEG), air_mass = 1 / mu_sun + 1 / mu_view;
    view.glint = (float)swl_sea_glint(&(swl_sea){SWL_SKY_WIND_M_PER_S, SWL_SEA_INDEX_F, false}, mu_view, mu_sun,
                                      SWL_PI - (view.angles.view_azimuth - view.angles.sun_azimuth) * SWL_RAD_PER_DEG);
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        view.wavelength_nm[band] = swl_detector_row(detectors, SWL_DETECTOR_WAVELENGTH_NM, band)[detector];
        view.width_nm[band] = swl_detector_row(detectors, SWL_DETECTOR_WIDTH_NM, band)[detector];
        const float smile = powf(sky->instrument->wavelength_nm[band] / view.wavelength_nm[band], 3.5f);
        for (int air = 0; air < SWL_AIRS; air++) {
            const swl_clear_air a = sky->air[air][cell][band], b = sky->air[air][cell + 1][band];
            view.air[air][band] =
                (swl_clear_air){(a.path + share * (b.path - a.path)) * smile,
                                a.transmittance + share * (b.transmittance - a.transmittance), a.spherical_albedo};
        }
        view.gas_transmittance[band] = (1 - VAPOUR_LOSS[band]) * expf(-sky->instrument->ozone_per_atm_cm[band] *
                                                                      SWL_SKY_OZONE_DU * 1e-3f * (float)air_mass);
    }
    find_o2_above(sky, &view);
    return view;
}

static float over_surface(const swl_clear_air *air, float albedo) {
    return air->path + air->transmittance * albedo / (1 - air->spherical_albedo * albedo);
}

/* From 754 to 779 nm the cloud tables apply. Elsewhere the cloud is a grey surface under the clear air. */
static void cloudy(const swl_sky *sky, const swl_view *view, const swl_place *place, float reflectance[SWL_MAX_BANDS]) {
    const swl_band_roles *roles = &sky->instrument->roles;
    const swl_cloud_probe probe = probe_of(roles, view, place);
    const swl_probe_signal signal = swl_probe_cloud(sky->grids, sky->instrument, &probe);
    const swl_clear_air *air = &view->air[SWL_USUAL_AIR][roles->first_o2];
    const float continuum = expf(signal.value[0]), seen = (continuum - air->path) / air->transmittance;
    const float grey = seen / (1 + air->spherical_albedo * seen),
                through = 1 / swl_square(1 + 0.12f * place->optical_thickness);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        reflectance[band] =
            over_surface(&view->air[SWL_USUAL_AIR][band],
                         swl_min(grey + through * (place->reflectance[band] - place->reflectance[roles->first_o2]), 1));
    reflectance[roles->window_below] = reflectance[roles->window_above] = continuum;
    for (int k = 0; k < roles->o2_count; k++)
        reflectance[roles->first_o2 + k] = continuum * expf(signal.value[1 + k]);
}

static void clear(const swl_sky *sky, const swl_view *view, const swl_place *place, float reflectance[SWL_MAX_BANDS]) {
    const swl_band_roles *roles = &sky->instrument->roles;
    const float glint = place->is_land ? 0 : view->glint;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        reflectance[band] = over_surface(&view->air[SWL_USUAL_AIR][band], place->reflectance[band] + glint);
    swl_cloud_probe probe = probe_of(roles, view, place);
    probe.optical_thickness = 0;
    probe.albedo = place->reflectance[roles->first_o2] + glint;
    const swl_probe_signal signal = swl_probe_cloud(sky->grids, sky->instrument, &probe);
    for (int k = 0; k < roles->o2_count; k++)
        reflectance[roles->first_o2 + k] *= expf(signal.value[1 + k]);
    for (int index = SWL_HAZY_AIR * SWL_MAX_BANDS; index < SWL_AIRS * SWL_MAX_BANDS; index++) {
        const int air = index / SWL_MAX_BANDS, band = index % SWL_MAX_BANDS, k = band - roles->first_o2;
        const float surface = place->reflectance[band] + glint,
                    added = over_surface(&view->air[air][band], surface) -
                            over_surface(&view->air[SWL_USUAL_AIR][band], surface);
        reflectance[band] += (air == SWL_HAZY_AIR ? place->haze : place->dust) * added *
                             (k >= 0 && k < roles->o2_count ? view->o2_above[air][k] : 1);
    }
}

void swl_sky_reflectance(const swl_sky *sky, const swl_view *view, const swl_place *place,
                         float reflectance[SWL_MAX_BANDS]) {
    (place->is_cloud ? cloudy : clear)(sky, view, place, reflectance);
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        reflectance[band] *= view->gas_transmittance[band];
}
