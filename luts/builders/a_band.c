#include "a_band.h"

static const struct {
    const char *sensor, *responses, *band_prefix;
} INSTRUMENTS[SWL_A_BAND_INSTRUMENTS] = {{"olci-a", "o2/data/srf/olci_a.csv", "Oa"},
                                         {"meris-rr", "o2/data/srf/meris.csv", "M"},
                                         {"parasol", "o2/data/srf/parasol.csv", ""}};

/* 744 to 794 nm, and 703 to 825 nm. A step of 0.05/cm would already hold band means to 1e-4. */
static const swl_wavenumber_grid GRIDS[2] = {{12600, 0.02, 42000}, {12120, 0.04, 52500}};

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
    swl_band_weigh(response, &a_band->sun, &a_band->spectrum.grid,
                   shift_nm + view->instrument->wavelength_nm[band] - response->centroid_nm,
                   stretch * view->instrument->width_nm[band] / response->width_nm, weights);
}

double swl_a_band_continuum(const swl_instrument *instrument, double below, double above, double wavelength_nm) {
    const double o2_share = instrument->roles.o2_share_of_window;
    if (o2_share > 0)
        return (below - o2_share * above) / (1 - o2_share);
    const double below_nm = instrument->wavelength_nm[instrument->roles.window_below];
    const double above_nm = instrument->wavelength_nm[instrument->roles.window_above];
    return below + (above - below) * (wavelength_nm - below_nm) / (above_nm - below_nm);
}

swl_status swl_a_band_spectrum(swl_arena *arena, const swl_a_band *a_band, const swl_curve *profile,
                               double warming_kelvin, swl_o2_spectrum *spectrum, swl_error *error) {
    const swl_curve warmed = {profile->x, SWL_NEW(arena, double, profile->count), profile->count};
    const swl_wavenumber_grid grid = a_band->spectrum.grid;
    *spectrum = (swl_o2_spectrum){grid, SWL_NEW(arena, double, grid.count *SWL_O2_LEVELS)};
    if (!warmed.y || !spectrum->depth)
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < warmed.count; i++)
        warmed.y[i] = profile->y[i] + warming_kelvin;
    swl_o2_spectrum_compute(&a_band->o2, &warmed, spectrum);
    return SWL_OK;
}

static swl_status compute_standard_spectrum(swl_arena *arena, swl_inputs *inputs, swl_a_band *a_band,
                                            swl_error *error) {
    const swl_path lines = swl_input(inputs, "o2/data/spectroscopy/o2_hitran_12700_13400.par");
    const swl_path partition = swl_input(inputs, "o2/data/spectroscopy/o2_partition_sums.csv");
    const swl_path collisions = swl_input(inputs, "o2/data/spectroscopy/o2_cia_air.csv");
    SWL_TRY(swl_o2_spectroscopy_read(arena, lines.text, partition.text, collisions.text, &a_band->o2, error));
    SWL_TRY(swl_temperature_profile_read(arena, swl_input(inputs, "o2/data/atmosphere/afglus.dat").text,
                                         &a_band->standard_profile, error));
    return swl_a_band_spectrum(arena, a_band, &a_band->standard_profile, 0, &a_band->spectrum, error);
}

swl_status swl_a_band_load(swl_arena *arena, swl_inputs *inputs, bool with_parasol, swl_a_band **loaded,
                           swl_error *error) {
    swl_a_band *a_band = *loaded = SWL_NEW(arena, swl_a_band, 1);
    if (!a_band)
        return SWL_NO_MEMORY(error);
    a_band->count = with_parasol ? SWL_A_BAND_INSTRUMENTS : SWL_A_BAND_INSTRUMENTS - 1;
    a_band->spectrum.grid = GRIDS[with_parasol];
    SWL_TRY(swl_curve_read(arena, swl_input(inputs, "o2/data/solar/tsis1_hsrs_0p1nm_700_830.csv").text, NULL,
                           "wavelength_nm", "irradiance_mW_m2_nm", &a_band->sun, error));
    swl_band_weights bands[SWL_K_MAX_BANDS];
    size_t count = 0;
    for (size_t i = 0; i < a_band->count; i++) {
        swl_a_band_instrument *view = &a_band->instruments[i];
        view->instrument = swl_sensor_named(INSTRUMENTS[i].sensor)->instrument;
        for (int slot = 0; slot < SWL_A_BAND_SLOTS; slot++) {
            const int band = swl_a_band_slot_band(view->instrument, slot);
            if (band < 0)
                continue;
            SWL_TRY(swl_response_read(
                arena, swl_input(inputs, INSTRUMENTS[i].responses).text,
                swl_path_format("%s%02d", INSTRUMENTS[i].band_prefix, swl_band_number(view->instrument, band)).text,
                &view->responses[slot], error));
            if (!(bands[count].weights = SWL_NEW(arena, double, a_band->spectrum.grid.count)))
                return SWL_NO_MEMORY(error);
            swl_a_band_weigh(a_band, view, slot, 0, 1, &bands[count]);
            view->term_weights[slot] = a_band->terms.weight[count++];
        }
    }
    SWL_TRY(compute_standard_spectrum(arena, inputs, a_band, error));
    return swl_k_distribution_fit(&a_band->spectrum, bands, count, &a_band->terms, error);
}
