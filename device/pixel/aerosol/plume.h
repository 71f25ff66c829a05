/* The height of an aerosol layer over water, from the depth of the O2 band (Dubuisson et al. 2009). */
#pragma once
#include "aerosol_thickness.h"
#include "atmosphere.h"
#include "o2_contributions.h"
#include "o2_errors.h"
#include "texture.h"

enum {
    SWL_PLUME_CONTRIBUTIONS = SWL_FROM_SEA + 1,
    SWL_PLUME_STATE_SIZE = SWL_LN_COT + 1,
    SWL_PLUME_ITERATIONS = 4,
    SWL_PLUME_REACH = 2
};
/* At 765 nm. Thinner layers give a poor height (section 2.2). */
#define SWL_THIN_PLUME_AOT 0.3f
/* A layer that is surely higher than this, and has a flatter spectrum, may be cirrus. */
#define SWL_CIRRUS_HEIGHT_M 6000.0f
#define SWL_CIRRUS_MOST_ANGSTROM 0.8f

/* The calibration between bands, as a share of their ratio: one standard deviation. It is the 0.5 % of section 2.2 read
 * as a gain, which is how a radiometer errs. The paper's Tables 1 and 2 follow only if 0.005 is added to the ratio
 * instead; docs/aerosol.md compares the two. */
#define SWL_INTERBAND_SIGMA 0.005f
/* The other errors of Table 3, with sizes of our own: the light from the surface and from its glint, as shares of
 * themselves, and the optical thickness that another aerosol would need for the same brightness. */
#define SWL_SURFACE_LIGHT_SIGMA 0.25f
#define SWL_GLINT_SIGMA 0.4f
#define SWL_PLUME_LN_AOT_SIGMA 0.1f
#define SWL_BAND_RATIO_SIGMA 0.004f
/* The reflectance of cirrus that is too thin to be flagged. */
#define SWL_UNSEEN_CIRRUS_SIGMA 5e-4f

/* As shares of the surface pressure. The prior matters only where the aerosol is too thin to be seen. */
#define SWL_PLUME_PRIOR_PRESSURE 0.8f
#define SWL_PLUME_PRIOR_SIGMA 0.4f
#define SWL_PLUME_LEAST_GUESS_SHARE 0.3f
#define SWL_PLUME_MOST_GUESS_SHARE 0.95f
#define SWL_PLUME_SETTLED_SHARE 0.04f
/* In ln(aot); the damping is the inverse of a variance. */
#define SWL_PLUME_SETTLED_LN_AOT 0.15f
#define SWL_PLUME_MOST_LN_AOT_STEP 0.7f
#define SWL_PLUME_LN_AOT_DAMPING 4.0f
/* Of ln(reflectance) along ln(aot), so that a faint plume's step stays finite. */
#define SWL_PLUME_LEAST_SLOPE 0.2f

/* These stand for no light, in logarithms that must exist. */
#define SWL_LN_NO_SEA (-15.0f)
#define SWL_NO_GLINT_REFLECTANCE 1e-9f

typedef struct swl_plume_setting {
    swl_o2_column column;
    swl_cursor contributions[SWL_PLUME_CONTRIBUTIONS], phase;
    swl_real ln_factor[SWL_PLUME_CONTRIBUTIONS], ln_glint, air_mass, cosine_sum, beam_share;
    swl_int model;
} swl_plume_setting;

SWL_PIXEL void swl_plume_locate(const swl_pixels *px, const swl_angles *angles, const swl_sea_surface *sea,
                                swl_plume_setting *setting) {
    const swl_real sun = angles->sun_deg * (1.0f / SWL_ZENITH_STEP_DEG),
                   view = angles->view_deg * (1.0f / SWL_ZENITH_STEP_DEG);
    const swl_real albedo = swl_max(sea->foam + sea->water[SWL_SHORT], SWL_LEAST_REFLECTANCE);
    swl_locate_along(px, SWL_GRID_PLUME_PHASE, angles->scattering_deg * (1.0f / SWL_PHASE_STEP_DEG), &setting->phase);
    swl_locate(px, SWL_GRID_PLUME_MULTIPLE, angles->azimuth_deg * (1.0f / SWL_AZIMUTH_STEP_DEG), sun, view,
               &setting->contributions[SWL_MULTIPLE_SCATTERING]);
    swl_locate_along(px, SWL_GRID_PLUME_SINGLE, swl_air_mass_coordinate(px),
                     &setting->contributions[SWL_SINGLE_SCATTERING]);
    swl_locate(px, SWL_GRID_PLUME_SURFACE, albedo * (1.0f / SWL_PLUME_ALBEDO_STEP), sun, view,
               &setting->contributions[SWL_FROM_SURFACE]);
    swl_locate(px, SWL_GRID_PLUME_SEA, swl_sea_azimuth_coordinate(angles), sun, view,
               &setting->contributions[SWL_FROM_SEA]);
    setting->ln_factor[SWL_MULTIPLE_SCATTERING] = swl_all(0.0f);
    setting->ln_factor[SWL_FROM_SURFACE] = swl_ln(albedo);
    setting->ln_factor[SWL_FROM_SEA] = swl_select(sea->is_lambertian, SWL_LN_NO_SEA, 0.0f);
    setting->air_mass = swl_work(px, SWL_AIR_MASS);
    setting->ln_glint = swl_ln(swl_max(sea->glint, SWL_NO_GLINT_REFLECTANCE)) -
                        setting->air_mass * swl_rayleigh_thickness(SWL_CLOUD_WAVELENGTH_NM);
    setting->cosine_sum = swl_work(px, SWL_COS_SUN) + swl_work(px, SWL_COS_VIEW);
    setting->column.surface_share = swl_work(px, SWL_SURFACE_HPA) * (1.0f / SWL_STANDARD_HPA_F);
}

SWL_PIXEL void swl_plume_choose_model(swl_plume_setting *setting, swl_int model) {
    swl_real texel[4];
    swl_fetch(&setting->phase, 1, model, texel);
    setting->model = model;
    setting->ln_factor[SWL_SINGLE_SCATTERING] = swl_ln(texel[0] / setting->cosine_sum);
    setting->beam_share = texel[1];
}

SWL_PIXEL swl_real swl_plume_aot_coordinate(swl_real ln_aot) {
    return (ln_aot - SWL_PLUME_LN_AOT_FIRST) * (1.0f / SWL_PLUME_LN_AOT_STEP);
}

SWL_PIXEL swl_real swl_clamp_plume_ln_aot(swl_real ln_aot) {
    return swl_clamp(ln_aot, SWL_PLUME_LN_AOT_FIRST,
                     SWL_PLUME_LN_AOT_FIRST + SWL_PLUME_LN_AOT_STEP * (float)(SWL_PLUME_AOT_NODES - 1));
}

/* The continuum alone, which hardly depends on height, and the slope of its logarithm along ln(aot). */
SWL_PIXEL swl_real swl_plume_continuum(const swl_plume_setting *setting, swl_real ln_aot, swl_real *slope) {
    const swl_real aot = swl_plume_aot_coordinate(ln_aot),
                   through_plume = -setting->air_mass * setting->beam_share * swl_exp(ln_aot);
    const swl_int cell = swl_cell_of(aot, SWL_PLUME_AOT_NODES),
                  slab = (setting->model * (int)SWL_PLUME_HEIGHT_NODES + (SWL_PLUME_HEIGHT_NODES - 3)) *
                             (int)SWL_PLUME_AOT_NODES +
                         cell;
    swl_real sum = swl_exp(swl_max(setting->ln_glint + through_plume, SWL_LEAST_LN_REFLECTANCE)),
             rise = sum * through_plume;
    SWL_EACH (kind, SWL_PLUME_CONTRIBUTIONS) {
        swl_real pair[1][2][4];
        swl_fetch_pairs(&setting->contributions[kind], kind == SWL_SINGLE_SCATTERING ? 1 : 3, slab, 1, 0, 0, pair);
        const swl_real contribution =
            swl_exp(setting->ln_factor[kind] + swl_blend(pair[0][0][0], pair[0][1][0], aot - swl_to_real(cell)));
        sum += contribution;
        rise = swl_fma(contribution, (pair[0][1][0] - pair[0][0][0]) * (1.0f / SWL_PLUME_LN_AOT_STEP), rise);
    }
    *slope = rise / sum;
    return sum;
}

/* Section 3.1: chooses the model that at this optical thickness is nearest to the measured brightness, and returns the
 * ln(aot) at which it would match. */
SWL_PIXEL swl_real swl_choose_plume_model(swl_plume_setting *setting, swl_real ln_aot, swl_real continuum) {
    swl_real least_miss = swl_all(SWL_NEARLY_INFINITE), step = swl_all(0.0f), slope;
    swl_int best = swl_all_int(0);
    for (int model = 0; model < SWL_PLUME_MODELS; model++) {
        swl_plume_choose_model(setting, swl_all_int(model));
        const swl_real miss = swl_ln(continuum / swl_plume_continuum(setting, ln_aot, &slope));
        const swl_mask nearer = swl_abs(miss) < least_miss;
        least_miss = swl_select(nearer, swl_abs(miss), least_miss);
        best = swl_select_int(nearer, model, best);
        step = swl_select(nearer, miss / swl_max(slope, SWL_PLUME_LEAST_SLOPE), step);
    }
    swl_plume_choose_model(setting, best);
    return swl_clamp_plume_ln_aot(ln_aot + step);
}

/* The look-up of section 3.1, from height to ratio. Extrapolates from the lowest node down to the surface.
 * `glint_share` is of the light from the surface. */
SWL_LARGE void swl_plume_forward(const swl_plume_setting *setting, const swl_real state[SWL_PLUME_STATE_SIZE],
                                 swl_modelled *signal, swl_real *glint_share) {
    const swl_real height = (state[SWL_TOP] - SWL_PLUME_PRESSURE_FIRST) * (1.0f / SWL_PLUME_PRESSURE_STEP),
                   aot = swl_plume_aot_coordinate(state[SWL_LN_COT]);
    const swl_int height_cell = swl_cell_of(height, SWL_PLUME_HEIGHT_NODES),
                  aot_cell = swl_cell_of(aot, SWL_PLUME_AOT_NODES);
    const swl_int slab =
        (setting->model * (int)SWL_PLUME_HEIGHT_NODES + height_cell) * (int)SWL_PLUME_AOT_NODES + aot_cell;
    const swl_real height_weight = height - swl_to_real(height_cell), aot_weight = aot - swl_to_real(aot_cell);
    const swl_real cells_by_state[SWL_PLUME_STATE_SIZE] = {swl_all(1.0f / SWL_PLUME_PRESSURE_STEP),
                                                           swl_all(1.0f / SWL_PLUME_LN_AOT_STEP)};
    swl_contribution contribution;
    swl_start_signal(signal);
    /* The glint goes straight down to the surface and back. */
    const swl_real through_plume = -setting->air_mass * setting->beam_share * swl_exp(state[SWL_LN_COT]);
    SWL_EACH (c, SWL_CHANNELS) {
        contribution.texel[c] = c ? swl_all(1.0f) : through_plume;
        contribution.slopes[SWL_TOP][c] = swl_all(0.0f);
        contribution.slopes[SWL_LN_COT][c] = c ? swl_all(0.0f) : through_plume * SWL_PLUME_LN_AOT_STEP;
    }
    swl_add_contribution(&setting->column, SWL_FROM_SEA, SWL_PLUME_STATE_SIZE, setting->ln_glint, &contribution,
                         signal);
    const swl_real glint = signal->value[0];
    SWL_EACH (kind, SWL_PLUME_CONTRIBUTIONS) {
        swl_real pairs[2][2][SWL_CHANNELS];
        swl_fetch_pairs(&setting->contributions[kind], kind == SWL_SINGLE_SCATTERING ? 1 : 3, slab, 2,
                        SWL_PLUME_AOT_NODES, 0, pairs);
        SWL_EACH (c, SWL_CHANNELS) {
            const swl_real high = swl_blend(pairs[0][0][c], pairs[0][1][c], aot_weight),
                           low = swl_blend(pairs[1][0][c], pairs[1][1][c], aot_weight);
            contribution.texel[c] = swl_blend(high, low, height_weight);
            contribution.slopes[SWL_TOP][c] = low - high;
            contribution.slopes[SWL_LN_COT][c] =
                swl_blend(pairs[0][1][c] - pairs[0][0][c], pairs[1][1][c] - pairs[1][0][c], height_weight);
        }
        swl_add_contribution(&setting->column, kind, SWL_PLUME_STATE_SIZE, setting->ln_factor[kind], &contribution,
                             signal);
    }
    *glint_share = glint / signal->by_ln_surface[0];
    swl_finish_signal(SWL_PLUME_STATE_SIZE, cells_by_state, signal);
}

/* Section 2.2, carried into the measurement as in o2_errors.h. */
SWL_PIXEL void swl_add_plume_errors(const swl_modelled *signal, swl_real glint_share, swl_measurement *measured) {
    swl_real effect[SWL_CHANNELS];
    swl_add_error(measured, signal->by_ln_surface,
                  swl_blend(swl_all(SWL_SURFACE_LIGHT_SIGMA), swl_all(SWL_GLINT_SIGMA), glint_share));
    SWL_EACH (c, SWL_CHANNELS)
        effect[c] = swl_all(c ? 1.0f : 0.0f);
    swl_add_error(measured, effect, swl_all(SWL_INTERBAND_SIGMA));
    SWL_EACH (c, SWL_CHANNELS)
        effect[c] = c ? signal->by_state[SWL_LN_COT][c] : swl_all(0.0f);
    swl_add_error(measured, effect, swl_all(SWL_PLUME_LN_AOT_SIGMA));
}

/* In place of Za = f(R) of section 2.1, which takes one band: Gauss-Newton for pressure and for the optical thickness
 * that matches the brightness. Returns the variance of the first. */
SWL_PIXEL swl_real swl_plume_solve(const swl_plume_setting *setting, swl_mask running, swl_measurement *measured,
                                   swl_real state[SWL_PLUME_STATE_SIZE]) {
    const float prior_weight = 1.0f / (SWL_PLUME_PRIOR_SIGMA * SWL_PLUME_PRIOR_SIGMA);
    swl_real variance = swl_all(0.0f);
    for (int iteration = 0; iteration < SWL_PLUME_ITERATIONS && swl_any(running); iteration++) {
        swl_modelled signal;
        swl_real glint_share, miss[SWL_CHANNELS], by_pressure[SWL_CHANNELS], by_aot[SWL_CHANNELS];
        swl_plume_forward(setting, state, &signal, &glint_share);
        if (iteration == 0)
            swl_add_plume_errors(&signal, glint_share, measured);
        SWL_EACH (c, SWL_CHANNELS)
            miss[c] = measured->value[c] - signal.value[c];
        swl_weigh(measured, signal.by_state[SWL_TOP], by_pressure);
        swl_weigh(measured, signal.by_state[SWL_LN_COT], by_aot);
        const swl_real a = swl_dot(by_pressure, signal.by_state[SWL_TOP], SWL_CHANNELS) + prior_weight,
                       b = swl_dot(by_aot, signal.by_state[SWL_TOP], SWL_CHANNELS);
        const swl_real d = swl_dot(by_aot, signal.by_state[SWL_LN_COT], SWL_CHANNELS) + SWL_PLUME_LN_AOT_DAMPING,
                       per_determinant = 1.0f / (a * d - b * b);
        const swl_real u = swl_dot(by_pressure, miss, SWL_CHANNELS) +
                           prior_weight * (SWL_PLUME_PRIOR_PRESSURE - state[SWL_TOP]),
                       v = swl_dot(by_aot, miss, SWL_CHANNELS);
        const swl_real pressure =
            swl_clamp(state[SWL_TOP] + (d * u - b * v) * per_determinant, SWL_PLUME_PRESSURE_FIRST, 1.0f);
        const swl_real moved = pressure - state[SWL_TOP],
                       ln_aot = swl_clamp_plume_ln_aot(state[SWL_LN_COT] + swl_clamp((v - b * moved) / d,
                                                                                     -SWL_PLUME_MOST_LN_AOT_STEP,
                                                                                     SWL_PLUME_MOST_LN_AOT_STEP));
        const swl_mask settled = (swl_abs(moved) < SWL_PLUME_SETTLED_SHARE) &
                                 (swl_abs(ln_aot - state[SWL_LN_COT]) < SWL_PLUME_SETTLED_LN_AOT);
        variance = swl_select(running, d * per_determinant, variance);
        state[SWL_TOP] = swl_select(running, pressure, state[SWL_TOP]);
        state[SWL_LN_COT] = swl_select(running, ln_aot, state[SWL_LN_COT]);
        running &= swl_not(settled);
    }
    return variance;
}

/* At full resolution, over the clear water of 5 x 5 pixels. The survey's share of high light is averaged, and not the
 * band itself, because that share does not depend on the detector. */
SWL_PIXEL void swl_average_strongest_band(const swl_pixels *px, const swl_o2_curve *curve, swl_o2_signal *signal) {
    const swl_scene *scene = px->scene;
    if (!scene->shape.has_neighbours || scene->reduced_resolution)
        return;
    const swl_places at = swl_bordered_places(px);
    const swl_int own = swl_surveyed(px->span, scene, SWL_SURVEYED_HIGH_SHARE, &at, 0);
    swl_int beyond_own = swl_all_int(0), count = beyond_own;
    for (int row = -SWL_PLUME_REACH; row <= SWL_PLUME_REACH; row++)
        for (int column = -SWL_PLUME_REACH; column <= SWL_PLUME_REACH; column++) {
            const swl_int share = swl_surveyed(px->span, scene, SWL_SURVEYED_HIGH_SHARE, &at,
                                               row * swl_bordered_columns(&scene->shape) + column);
            beyond_own += swl_select_int(share > 0, share - own, 0);
            count += swl_flag_if(share > 0, 1);
        }
    const swl_real contrast = swl_reflector_transmittance_at(curve, swl_all(SWL_CIRRUS_PRESSURE)) -
                              swl_reflector_transmittance_at(curve, swl_work(px, SWL_SURFACE_HPA) *
                                                                        (SWL_HAZE_PRESSURE_SHARE / SWL_STANDARD_HPA_F));
    signal->averaged = swl_select(own > 0, swl_to_real(count), 1.0f);
    signal->transmittance[0] = swl_select(
        own > 0,
        swl_max(SWL_LEAST_BAND_RATIO,
                signal->transmittance[0] + contrast * SWL_SURVEYED_STEP * swl_to_real(beyond_own) / signal->averaged),
        signal->transmittance[0]);
}

SWL_PIXEL void swl_add_cirrus_error(const swl_o2_column *column, const swl_o2_signal *signal,
                                    swl_measurement *measured) {
    swl_real effect[SWL_CHANNELS];
    swl_effect_of_high_light(column->curves, signal, swl_all(SWL_CIRRUS_PRESSURE), effect);
    swl_add_error(measured, effect, SWL_UNSEEN_CIRRUS_SIGMA / signal->continuum);
}

/* A single narrow band has nothing to check its gain against. With this, its error is the 0.005 of Table 1. */
SWL_PIXEL void swl_add_ratio_error(const swl_o2_signal *signal, swl_measurement *measured) {
    const swl_real effect[SWL_CHANNELS] = {swl_all(0.0f), 1.0f / signal->transmittance[0]};
    swl_add_error(measured, effect, swl_all(SWL_BAND_RATIO_SIGMA));
}

/* Section 3.1 and Figure 3. Returns the flags of the height. */
SWL_LARGE swl_int swl_retrieve_height(const swl_pixels *px, swl_mask wanted, const swl_angles *angles,
                                      const swl_sea_surface *sea, const swl_aerosol_optics *retrieved) {
    const int bands = px->scene->roles.o2_count;
    swl_o2_signal signal;
    swl_profile profile;
    swl_o2_curves curves;
    swl_measurement measured;
    swl_plume_setting setting;
    const swl_mask solved = wanted & swl_o2_signal_of(px, bands, &signal);
    swl_profile_of(px, &profile);
    swl_o2_curves_of(px, bands, &curves);
    swl_average_strongest_band(px, &curves.standard[0], &signal);
    const swl_real apparent_hpa = swl_apparent_hpa(&curves.standard[0], signal.transmittance[0]),
                   surface_hpa = swl_work(px, SWL_SURFACE_HPA);
    swl_o2_warm(&curves, swl_warming_above(&profile, apparent_hpa), setting.column.curves);
    swl_measure(px, &curves, &signal, apparent_hpa, &measured);
    swl_add_cirrus_error(&setting.column, &signal, &measured);
    if (bands == 1 && px->scene->roles.o2_share_of_window == 0.0f)
        swl_add_ratio_error(&signal, &measured);
    swl_plume_locate(px, angles, sea, &setting);
    swl_real state[SWL_PLUME_STATE_SIZE] = {
        swl_clamp(apparent_hpa / surface_hpa, SWL_PLUME_LEAST_GUESS_SHARE, SWL_PLUME_MOST_GUESS_SHARE),
        swl_choose_plume_model(&setting, swl_clamp_plume_ln_aot(swl_ln(retrieved->aot_765)), signal.continuum)};
    const swl_real variance = swl_plume_solve(&setting, solved, &measured, state), hpa = state[SWL_TOP] * surface_hpa;
    const swl_real height_m = swl_altitude_m(px, &profile, hpa);
    const swl_real sigma_m =
        swl_sqrt(variance) / state[SWL_TOP] * SWL_SCALE_HEIGHT_M_PER_K * swl_kelvin_at(&profile, hpa);
    swl_store(px, SWL_AEROSOL_HEIGHT, solved, height_m);
    swl_store(px, SWL_AEROSOL_HEIGHT_UNCERTAINTY, solved, sigma_m);
    swl_store_int(px, SWL_PLUME_MODEL, solved, setting.model + 1);
    const swl_int flags =
        swl_flag_if(retrieved->aot_765 < SWL_THIN_PLUME_AOT, SWL_AEROSOL_THIN_FOR_HEIGHT) |
        swl_flag_if((state[SWL_TOP] <= SWL_PLUME_PRESSURE_FIRST) | (state[SWL_TOP] >= 1.0f),
                    SWL_AEROSOL_HEIGHT_AT_LIMIT) |
        swl_flag_if((height_m - sigma_m > SWL_CIRRUS_HEIGHT_M) &
                        swl_not(retrieved->angstrom > SWL_CIRRUS_MOST_ANGSTROM),
                    SWL_AEROSOL_CIRRUS_SUSPECTED) |
        /* Section 3.1 stops at this albedo. */
        swl_flag_if(sea->foam + sea->water[SWL_SHORT] > SWL_PLUME_ALBEDO_STEP, SWL_AEROSOL_BRIGHT_WATER) |
        swl_flag_if(swl_is_o2_doubtful(px, &signal), SWL_AEROSOL_DOUBTFUL_INPUT);
    return swl_select_int(solved, flags, (int)SWL_AEROSOL_NO_HEIGHT);
}
