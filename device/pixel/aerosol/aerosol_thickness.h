/* Aerosol optical thickness and Angstrom exponent over water, from 779 and 865 nm (Santer 2008). */
#pragma once
#include "o2_band.h"
#include "thickness_errors.h"

/* Light from the water over that from the aerosol, which counts as at least this bright. */
#define SWL_BRIGHT_WATER_SHARE 0.2f
#define SWL_LEAST_AEROSOL_REFLECTANCE 0.005f
/* About twice the noise. */
#define SWL_MODEL_TOLERANCE_REFLECTANCE 1e-4f

/* At 1013.25 hPa (Bodhaine et al. 1999). */
#define SWL_RAYLEIGH_THICKNESS_865 0.0155f
/* Of the light that they scatter or absorb, the shares that air and aerosol take out of the diffuse transmittance. */
#define SWL_RAYLEIGH_LOSS_SHARE 0.5f
#define SWL_AEROSOL_LOSS_SHARE 0.11f
#define SWL_LEAST_VAPOUR_TRANSMITTANCE 0.1f

/* How far the table is extrapolated, in its cells: beyond either end in wind, and below and above in thickness. */
#define SWL_WIND_REACH_CELLS 0.3f
#define SWL_AOT_REACH_CELLS 1.0f
#define SWL_FIRST_GUESS_AOT 0.1f
/* Keeps a spectrum defined where there is no aerosol. */
#define SWL_LEAST_SPECTRUM_AOT 1e-5f
/* Of the exponent along which the smile is corrected. */
#define SWL_LEAST_SMILE_EXPONENT (-1.0f)
#define SWL_MOST_SMILE_EXPONENT 3.0f

#define SWL_LN_779_OVER_765 0.017814f
/* Stands for the reflectance of a model that has not been found yet. */
#define SWL_NO_MODEL_REFLECTANCE 1e9f

typedef struct swl_aerosol_setting {
    swl_cursor air, angles, phase;
    swl_int wind_cell;
    swl_real wind_weight, per_cosines;
} swl_aerosol_setting;

/* A model at the thickness where it gives the reflectance measured at 865 nm. */
typedef struct swl_aerosol_fit {
    swl_int model, cell;
    swl_real aot, short_reflectance, aot_per_reflectance;
} swl_aerosol_fit;

typedef struct swl_aerosol_optics {
    swl_real aot_865, aot_765, angstrom;
    swl_int flags;
} swl_aerosol_optics;

SWL_PIXEL void swl_aerosol_locate(const swl_pixels *px, const swl_angles *angles, swl_real wind_m_per_s,
                                  swl_aerosol_setting *setting) {
    const swl_real azimuth =
        (swl_sqrt(angles->azimuth_deg + SWL_AEROSOL_AZIMUTH_SHIFT_DEG) - SWL_AEROSOL_AZIMUTH_FIRST) *
        (1.0f / SWL_AEROSOL_AZIMUTH_STEP);
    const swl_real wind = swl_clamp(swl_sqrt(wind_m_per_s) * (1.0f / SWL_ROOT_WIND_STEP) - 1.0f, -SWL_WIND_REACH_CELLS,
                                    (float)(SWL_WIND_NODES - 1) + SWL_WIND_REACH_CELLS);
    const swl_real sun = angles->sun_deg * (1.0f / SWL_AEROSOL_ZENITH_STEP_DEG),
                   view = angles->view_deg * (1.0f / SWL_AEROSOL_ZENITH_STEP_DEG);
    swl_locate(px, SWL_GRID_RAYLEIGH, azimuth, sun, view, &setting->air);
    swl_locate(px, SWL_GRID_AEROSOL, azimuth, sun, view, &setting->angles);
    swl_locate_along(px, SWL_GRID_AEROSOL_PHASE, angles->scattering_deg * (1.0f / SWL_PHASE_STEP_DEG), &setting->phase);
    setting->wind_cell = swl_cell_of(wind, SWL_WIND_NODES);
    setting->wind_weight = wind - swl_to_real(setting->wind_cell);
    setting->per_cosines = 1.0f / (swl_work(px, SWL_COS_SUN) * swl_work(px, SWL_COS_VIEW));
}

/* rho_Ray of equation 3, at 709, 779 and 865 nm. */
SWL_PIXEL void swl_rayleigh_over_sea(const swl_pixels *px, const swl_aerosol_setting *setting, swl_real rayleigh[3]) {
    const swl_real hpa = swl_work(px, SWL_SURFACE_HPA),
                   weight = (hpa - SWL_RAYLEIGH_LOW_HPA) * (1.0f / (SWL_STANDARD_HPA_F - SWL_RAYLEIGH_LOW_HPA));
    swl_real pairs[2][2][4];
    swl_fetch_pairs(&setting->air, 3, 2 * setting->wind_cell, 2, 2, 0, pairs);
    SWL_EACH (i, 3)
        rayleigh[i] = swl_blend(swl_blend(pairs[0][0][i], pairs[0][1][i], weight),
                                swl_blend(pairs[1][0][i], pairs[1][1][i], weight), setting->wind_weight) *
                      setting->per_cosines * hpa * (1.0f / SWL_STANDARD_HPA_F);
}

/* Section 1.3, steps 1 to 3. Walks from fit->cell to the cell that holds the reflectance, and extrapolates beyond the
 * table. */
SWL_LARGE void swl_fit_aerosol(const swl_aerosol_setting *setting, int model, swl_real long_reflectance,
                               swl_aerosol_fit *fit) {
    const swl_int first = (model * SWL_WIND_NODES + setting->wind_cell) * (int)SWL_AOT_NODES;
    const swl_real target = long_reflectance / setting->per_cosines;
    swl_real phase[4], ends[2][SWL_AEROSOL_BANDS];
    swl_fetch(&setting->phase, 1, swl_all_int(model), phase);
    swl_mask may_rise = swl_when(true), may_fall = may_rise;
    do {
        swl_real pairs[2][2][4];
        swl_fetch_pairs(&setting->angles, 3, first + fit->cell, 2, SWL_AOT_NODES, 0, pairs);
        SWL_EACH (end, 2)
            SWL_EACH (i, SWL_AEROSOL_BANDS)
                ends[end][i] =
                    swl_blend(swl_fma(phase[i], pairs[0][end][2 + i], pairs[0][end][i]),
                              swl_fma(phase[i], pairs[1][end][2 + i], pairs[1][end][i]), setting->wind_weight);
        may_rise &= (target > ends[1][SWL_LONG]) & (fit->cell < SWL_AOT_NODES - 2);
        may_fall &= (target < ends[0][SWL_LONG]) & (fit->cell > 0) & swl_not(may_rise);
        fit->cell += swl_flag_if(may_rise, 1) - swl_flag_if(may_fall, 1);
    } while (swl_any(may_rise | may_fall));
    const swl_real node = swl_to_real(fit->cell);
    const swl_real weight =
        swl_clamp((target - ends[0][SWL_LONG]) / swl_max(ends[1][SWL_LONG] - ends[0][SWL_LONG], SWL_LEAST_REFLECTANCE),
                  -SWL_AOT_REACH_CELLS, 1.0f + SWL_AOT_REACH_CELLS);
    fit->model = swl_all_int(model);
    fit->aot = swl_blend(SWL_AOT_NODE(node), SWL_AOT_NODE(node + 1.0f), weight);
    fit->aot_per_reflectance =
        (SWL_AOT_NODE(node + 1.0f) - SWL_AOT_NODE(node)) /
        (setting->per_cosines * swl_max(ends[1][SWL_LONG] - ends[0][SWL_LONG], SWL_LEAST_REFLECTANCE));
    fit->short_reflectance = swl_blend(ends[0][SWL_SHORT], ends[1][SWL_SHORT], weight) * setting->per_cosines;
}

SWL_PIXEL void swl_keep_aerosol_fit(swl_mask better, const swl_aerosol_fit *fit, swl_aerosol_fit *kept) {
    kept->model = swl_select_int(better, fit->model, kept->model);
    kept->aot = swl_select(better, fit->aot, kept->aot);
    kept->short_reflectance = swl_select(better, fit->short_reflectance, kept->short_reflectance);
}

/* Section 1.3, step 4: the nearest models on either side of the reflectance at 779 nm. Returns the share of the second,
 * and whether the reflectance lies outside them all. */
SWL_PIXEL swl_real swl_bracket(const swl_pixels *px, const swl_aerosol_setting *setting,
                               const swl_real reflectance[SWL_AEROSOL_BANDS], swl_aerosol_fit fit,
                               swl_aerosol_fit pair[2], swl_mask *outside) {
    const swl_real measured = reflectance[SWL_SHORT];
    pair[0] = pair[1] = fit;
    pair[0].short_reflectance = swl_all(-SWL_NO_MODEL_REFLECTANCE);
    pair[1].short_reflectance = swl_all(SWL_NO_MODEL_REFLECTANCE);
    for (int model = 0; model < px->scene->aerosol_family.models; model++) {
        swl_fit_aerosol(setting, model, reflectance[SWL_LONG], &fit);
        swl_keep_aerosol_fit((fit.short_reflectance <= measured) & (fit.short_reflectance > pair[0].short_reflectance),
                             &fit, &pair[0]);
        swl_keep_aerosol_fit((fit.short_reflectance > measured) & (fit.short_reflectance < pair[1].short_reflectance),
                             &fit, &pair[1]);
    }
    swl_keep_aerosol_fit(pair[0].short_reflectance == -SWL_NO_MODEL_REFLECTANCE, &pair[1], &pair[0]);
    swl_keep_aerosol_fit(pair[1].short_reflectance == SWL_NO_MODEL_REFLECTANCE, &pair[0], &pair[1]);
    const swl_real below = pair[0].short_reflectance, above = pair[1].short_reflectance;
    *outside =
        (measured < below - SWL_MODEL_TOLERANCE_REFLECTANCE) | (measured > above + SWL_MODEL_TOLERANCE_REFLECTANCE);
    return swl_select(above > below, (measured - below) / (above - below), 0.0f);
}

/* By the inverse fourth power, which holds this close to 865 nm. */
SWL_PIXEL float swl_rayleigh_thickness(float wavelength_nm) {
    const float ratio2 = SWL_LONG_NM * SWL_LONG_NM / (wavelength_nm * wavelength_nm);
    return SWL_RAYLEIGH_THICKNESS_865 * ratio2 * ratio2;
}

/* Both ways through the air. Of the scattered light, half of the air's and most of the aerosol's goes on (Gordon et
 * al. 1983). */
SWL_PIXEL swl_real swl_diffuse_transmittance(const swl_pixels *px, float wavelength_nm, swl_real aot) {
    return swl_exp(-swl_work(px, SWL_AIR_MASS) *
                   (SWL_RAYLEIGH_LOSS_SHARE * swl_rayleigh_thickness(wavelength_nm) + SWL_AEROSOL_LOSS_SHARE * aot));
}

/* Glint, foam and water as they arrive at the top. Section 1.1 takes out the glint alone, and dims it by the air alone.
 */
SWL_PIXEL swl_real swl_from_the_surface(const swl_pixels *px, const swl_sea_surface *sea, swl_real water,
                                        float wavelength_nm, swl_real aot, swl_real beam_share) {
    return sea->glint *
               swl_exp(-swl_work(px, SWL_AIR_MASS) * (swl_rayleigh_thickness(wavelength_nm) + beam_share * aot)) +
           (water + sea->foam) * swl_diffuse_transmittance(px, wavelength_nm, aot);
}

/* The air's own reflectance follows its optical thickness from a table's wavelength to the detector's (the smile of
 * section 1.1). */
SWL_PIXEL swl_real swl_at_detector(swl_real rayleigh, float table_nm, swl_real detector_nm) {
    return rayleigh * swl_square(swl_square(table_nm / detector_nm));
}

SWL_PIXEL void swl_add_spectrum(const swl_cursor *spectra, swl_int entry, swl_real thickness,
                                swl_real column[SWL_AT_865 + 1]) {
    swl_real pair[1][2][4];
    swl_fetch_pairs(spectra, 1, 2 * entry, 1, 0, 0, pair);
    SWL_EACH (i, SWL_AT_865 + 1)
        column[i] = swl_fma(thickness, pair[0][i / 4][i % 4], column[i]);
}

/* Equation 3 at 709 nm, for the check of the calibration in section 2.5. Water vapour comes from the 900 / 885 nm ratio
 * (section 1.1), by the polynomial of nets/data/descriptions/water_vapour.part. */
SWL_PIXEL void swl_store_red_edge(const swl_pixels *px, swl_mask solved, const swl_sea_surface *sea, swl_real rayleigh,
                                  swl_real aot, swl_real beam_share) {
    const swl_band_roles *roles = &px->scene->roles;
    const int band = roles->red_edge;
    if (!swl_is_wanted(px, SWL_RHOAER + band))
        return;
    const swl_real ratio = swl_reflectance(px, roles->water_vapour) / swl_reflectance(px, roles->ice_absorption);
    const swl_real vapour = swl_max(SWL_LEAST_VAPOUR_TRANSMITTANCE,
                                    0.3832989f + ratio * (1.6527957f + ratio * (-1.5635101f + ratio * 0.5311913f)));
    const swl_real seen =
        px->scene->aerosol_gain[band] * swl_without_ozone(px, band, swl_slant_ozone_atm_cm(px)) / vapour;
    rayleigh = swl_at_detector(rayleigh, SWL_RED_EDGE_NM, swl_wavelength_nm(px, band));
    swl_store(px, SWL_RHORAY + band, solved, rayleigh);
    swl_store(px, SWL_RHOAER + band, solved & swl_is_usable(px, band),
              seen - rayleigh -
                  swl_from_the_surface(px, sea, swl_water_leaving(px, band), SWL_RED_EDGE_NM, aot, beam_share));
}

/* Equation 3: the aerosol's reflectance at the tables' wavelengths. The maritime model's fit to it is equation 7, with
 * multiple scattering. Returns the air's reflectance at 865 nm. */
SWL_PIXEL swl_real swl_isolate_aerosol(const swl_pixels *px, swl_mask solved, const swl_sea_surface *sea,
                                       const swl_aerosol_setting *setting, swl_real aerosol[SWL_AEROSOL_BANDS],
                                       swl_aerosol_fit *maritime) {
    const swl_scene *scene = px->scene;
    const int bands[SWL_AEROSOL_BANDS] = {scene->roles.window_above, scene->roles.near_infrared};
    const float table_nm[SWL_AEROSOL_BANDS] = {SWL_SHORT_NM, SWL_LONG_NM};
    const swl_real ozone = swl_slant_ozone_atm_cm(px);
    swl_real rayleigh[3], excess[SWL_AEROSOL_BANDS], nm[SWL_AEROSOL_BANDS], constants[4];
    swl_rayleigh_over_sea(px, setting, rayleigh);
    swl_fetch_constants(&scene->grids[SWL_GRID_AEROSOL_SPECTRA], 2 * scene->aerosol_family.maritime + 1, constants);
    const swl_real beam_share = constants[SWL_BEAM_SHARE % 4];
    SWL_EACH (i, SWL_AEROSOL_BANDS) {
        swl_real seen = scene->aerosol_gain[bands[i]] * swl_without_ozone(px, bands[i], ozone);
        if (i == SWL_SHORT && scene->roles.o2_share_of_window > 0.0f)
            seen = swl_window_without_o2(px, swl_without_ozone(px, scene->roles.window_below, ozone), seen);
        nm[i] = swl_wavelength_nm(px, bands[i]);
        const swl_real air = swl_at_detector(rayleigh[1 + i], table_nm[i], nm[i]);
        swl_store(px, SWL_RHORAY + bands[i], solved, air);
        excess[i] = seen - air - (i == SWL_SHORT ? SWL_LAND_779_PER_865 : 1.0f) * sea->land;
    }
    /* What comes from the surface depends on the thickness that is sought. */
    maritime->cell = swl_all_int(1);
    maritime->aot = swl_all(SWL_FIRST_GUESS_AOT);
    for (int round = 0; round < 2; round++) {
        SWL_EACH (i, SWL_AEROSOL_BANDS)
            aerosol[i] = excess[i] - swl_from_the_surface(px, sea, sea->water[i], table_nm[i],
                                                          swl_max(maritime->aot, 0.0f), beam_share);
        swl_fit_aerosol(setting, scene->aerosol_family.maritime, aerosol[SWL_LONG], maritime);
    }
    swl_store_red_edge(px, solved, sea, rayleigh[0], swl_max(maritime->aot, 0.0f), beam_share);
    /* The smile, along the measured slope (equation 5, with the other sign). */
    const swl_real slope =
        swl_clamp(swl_ln(aerosol[SWL_SHORT] / aerosol[SWL_LONG]) / swl_ln(nm[SWL_LONG] / nm[SWL_SHORT]),
                  SWL_LEAST_SMILE_EXPONENT, SWL_MOST_SMILE_EXPONENT);
    SWL_EACH (i, SWL_AEROSOL_BANDS) {
        swl_store(px, SWL_RHOAER + bands[i], solved, aerosol[i]);
        aerosol[i] *= swl_exp(slope * swl_ln(nm[i] / table_nm[i]));
    }
    return rayleigh[2];
}

SWL_PIXEL swl_mask swl_has_aerosol_bands(const swl_pixels *px) {
    const swl_band_roles *roles = &px->scene->roles;
    return swl_is_usable(px, roles->near_infrared) & swl_is_usable(px, roles->window_above) &
           (swl_when(roles->o2_share_of_window == 0.0f) | swl_is_usable(px, roles->window_below));
}

SWL_LARGE void swl_retrieve_thickness(const swl_pixels *px, swl_mask solved, const swl_angles *angles,
                                      const swl_sea_surface *sea, swl_aerosol_optics *retrieved) {
    swl_aerosol_setting setting;
    swl_aerosol_fit maritime, pair[2];
    swl_real aerosol[SWL_AEROSOL_BANDS], column[SWL_AT_865 + 1];
    swl_mask outside = swl_when(false);
    swl_aerosol_locate(px, angles, sea->wind_m_per_s, &setting);
    const swl_real air = swl_isolate_aerosol(px, solved, sea, &setting, aerosol, &maritime);
    /* In thin aerosol the slope is mostly calibration error, and the maritime model stands in (section 4.1.1). */
    const swl_real fixed = 1.0f - swl_slope_weight(px, sea, air, aerosol[SWL_LONG]);
    swl_real ratio = swl_all(0.0f);
    pair[0] = pair[1] = maritime;
    if (swl_any(fixed < 1.0f))
        ratio = swl_bracket(px, &setting, aerosol, maritime, pair, &outside);
    SWL_EACH (i, 2)
        swl_keep_aerosol_fit(fixed == 1.0f, &maritime, &pair[i]);
    ratio = swl_select(fixed == 1.0f, 0.0f, ratio);

    swl_cursor spectra;
    swl_locate_along(px, SWL_GRID_AEROSOL_SPECTRA, swl_all(0.0f), &spectra);
    SWL_EACH (i, SWL_AT_865 + 1)
        column[i] = swl_all(0.0f);
    /* The two fixed layers of section 1.2. */
    SWL_EACH (layer, SWL_UPPER_LAYERS) {
        swl_real upper[2][4];
        SWL_EACH (half, 2)
            swl_fetch_constants(&px->scene->grids[SWL_GRID_AEROSOL_SPECTRA],
                                2 * (px->scene->aerosol_family.stored + layer) + half, upper[half]);
        SWL_EACH (i, SWL_AT_865 + 1)
            column[i] += upper[i / 4][i % 4];
    }
    /* Air that is cleaner than the upper layers alone keeps their spectrum, or has that of the maritime model. */
    const swl_real lowest = fixed * maritime.aot + (1.0f - fixed) * swl_blend(pair[0].aot, pair[1].aot, ratio),
                   total = column[SWL_AT_865] + lowest;
    swl_add_spectrum(&spectra, maritime.model, fixed * swl_max(maritime.aot, SWL_LEAST_SPECTRUM_AOT), column);
    SWL_EACH (i, 2)
        swl_add_spectrum(&spectra, pair[i].model,
                         (1.0f - fixed) * (i ? ratio : 1.0f - ratio) * swl_max(pair[i].aot, SWL_LEAST_SPECTRUM_AOT),
                         column);
    const swl_thickness best = swl_best_thickness(px, sea, air, total, maritime.aot_per_reflectance, 1.0f - fixed);
    const swl_real scale = best.aot / column[SWL_AT_865];
    retrieved->aot_865 = best.aot;
    /* Equation 4, with the usual sign. It also gives the thickness at 765 nm (Dubuisson et al. 2009, section 3.1). */
    retrieved->angstrom = swl_ln(column[SWL_AT_779] / column[SWL_AT_865]) * (1.0f / SWL_LN_865_OVER_779);
    retrieved->aot_765 = scale * column[SWL_AT_779] * swl_exp(SWL_LN_779_OVER_765 * retrieved->angstrom);
    swl_store(px, SWL_AOT_443, solved, scale * column[SWL_AT_443]);
    swl_store(px, SWL_AOT_550, solved, scale * column[SWL_AT_550]);
    swl_store(px, SWL_AOT_765, solved, retrieved->aot_765);
    swl_store(px, SWL_AOT_865, solved, scale * column[SWL_AT_865]);
    swl_store(px, SWL_AOT_865_UNCERTAINTY, solved, best.sigma);
    swl_store(px, SWL_ANGSTROM, solved, retrieved->angstrom);
    swl_store_int(px, SWL_AEROSOL_MODEL_1, solved, pair[0].model + 1);
    swl_store_int(px, SWL_AEROSOL_MODEL_2, solved, pair[1].model + 1);
    swl_store(px, SWL_AEROSOL_MIXING_RATIO, solved, ratio);
    retrieved->flags =
        swl_flag_if((outside & (fixed < 0.5f)) | (total < -best.sigma) |
                        (lowest > SWL_AOT_NODE((float)(SWL_AOT_NODES - 1))),
                    SWL_AEROSOL_OUTSIDE_MODELS) |
        swl_flag_if(fixed >= 0.5f, SWL_AEROSOL_FIXED_MODEL) |
        swl_flag_if(swl_not(sea->water_known), SWL_AEROSOL_WATER_NOT_REMOVED) |
        swl_flag_if(sea->water[SWL_SHORT] >
                        SWL_BRIGHT_WATER_SHARE * swl_max(aerosol[SWL_SHORT], SWL_LEAST_AEROSOL_REFLECTANCE),
                    SWL_AEROSOL_BRIGHT_WATER);
}
