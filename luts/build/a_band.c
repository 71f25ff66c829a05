#include "a_band.h"

static const struct {
    const char *sensor, *responses, *band_prefix;
} INSTRUMENTS[SWL_A_BAND_INSTRUMENTS] = {{"olci-a", "srf/olci_a.csv", "Oa"}, {"meris-rr", "srf/meris.csv", "M"}};

static const char *const PROFILES[SWL_ATMOSPHERES] = {"atmosphere/afglsw.dat", "atmosphere/afglmw.dat",
                                                      "atmosphere/afglus.dat", "atmosphere/afglms.dat",
                                                      "atmosphere/afglt.dat"};

/* 744 to 794 nm. A step of 0.05/cm would already hold band means to 1e-4. */
static const swl_wavenumber_grid GRID = {12600, 0.02, 42000};

int swl_a_band_slot_band(const swl_instrument *instrument, int slot) {
    const swl_band_roles *roles = &instrument->roles;
    if (slot >= SWL_WINDOW_BELOW)
        return slot == SWL_WINDOW_BELOW ? roles->window_below : roles->window_above;
    return slot < roles->o2_count ? roles->first_o2 + slot : -1;
}

void swl_a_band_weigh(const swl_a_band *a_band, const swl_a_band_instrument *view, int slot, double shift_nm,
                      double stretch, swl_band_weights *weights) {
    const int band = swl_a_band_slot_band(view->instrument, slot);
    const swl_response *response = &view->responses[slot];
    /* A response file describes one position in the swath, which need not be the mean one. */
    swl_band_weigh(response, &a_band->sun, &GRID,
                   shift_nm + view->instrument->wavelength_nm[band] - response->centroid_nm,
                   stretch * view->instrument->width_nm[band] / response->width_nm, weights);
}

double swl_a_band_continuum(const swl_instrument *instrument, double below, double above, double wavelength_nm) {
    const double below_nm = instrument->wavelength_nm[instrument->roles.window_below];
    const double above_nm = instrument->wavelength_nm[instrument->roles.window_above];
    return below + (above - below) * (wavelength_nm - below_nm) / (above_nm - below_nm);
}

static swl_status compute_spectra(swl_arena *arena, swl_inputs *inputs, bool all, swl_a_band *a_band,
                                  swl_error *error) {
    swl_o2_spectroscopy o2;
    const swl_path lines = swl_input(inputs, "spectroscopy/o2_hitran_12700_13400.par");
    const swl_path partition = swl_input(inputs, "spectroscopy/o2_partition_sums.csv");
    const swl_path collisions = swl_input(inputs, "spectroscopy/o2_cia_air.csv");
    SWL_TRY(swl_o2_spectroscopy_read(arena, lines.text, partition.text, collisions.text, &o2, error));
    for (int i = 0; i < SWL_ATMOSPHERES; i++) {
        if (!all && i != SWL_STANDARD_ATMOSPHERE)
            continue;
        swl_curve profile;
        SWL_TRY(swl_temperature_profile_read(arena, swl_input(inputs, PROFILES[i]).text, &profile, error));
        a_band->spectra[i] = (swl_o2_spectrum){GRID, SWL_NEW(arena, double, GRID.count *SWL_O2_LEVELS)};
        if (arena->failed)
            return SWL_NO_MEMORY(error);
        swl_o2_spectrum_compute(&o2, &profile, &a_band->spectra[i]);
    }
    return SWL_OK;
}

swl_status swl_a_band_load(swl_arena *arena, swl_inputs *inputs, bool all_atmospheres, swl_a_band *a_band,
                           swl_error *error) {
    *a_band = (swl_a_band){0};
    SWL_TRY(swl_curve_read(arena, swl_input(inputs, "solar/tsis1_hsrs_0p1nm_700_830.csv").text, NULL, "wavelength_nm",
                           "irradiance_mW_m2_nm", &a_band->sun, error));
    swl_band_weights bands[SWL_K_MAX_BANDS];
    size_t count = 0;
    for (int i = 0; i < SWL_A_BAND_INSTRUMENTS; i++) {
        swl_a_band_instrument *view = &a_band->instruments[i];
        view->instrument = swl_sensor_named(INSTRUMENTS[i].sensor)->instrument;
        for (int slot = 0; slot < SWL_A_BAND_SLOTS; slot++) {
            const int band = swl_a_band_slot_band(view->instrument, slot);
            if (band < 0)
                continue;
            SWL_TRY(swl_response_read(arena, swl_input(inputs, INSTRUMENTS[i].responses).text,
                                      swl_path_format("%s%02d", INSTRUMENTS[i].band_prefix, band + 1).text,
                                      &view->responses[slot], error));
            if (!(bands[count].weights = SWL_NEW(arena, double, GRID.count)))
                return SWL_NO_MEMORY(error);
            swl_a_band_weigh(a_band, view, slot, 0, 1, &bands[count]);
            view->term_weights[slot] = a_band->terms.weight[count++];
        }
    }
    SWL_TRY(compute_spectra(arena, inputs, all_atmospheres, a_band, error));
    return swl_k_distribution_fit(&a_band->spectra[SWL_STANDARD_ATMOSPHERE], bands, count, &a_band->terms, error);
}
