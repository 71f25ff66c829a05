#include "bands.h"

#include "csv.h"
#include "curve.h"
#include "rayleigh.h"

#include <math.h>
#include <string.h>

enum { ABSORPTION, PER_CELSIUS, PER_SALINITY, SCATTERING, AMPLITUDE, EXPONENT, SPECTRA, SAMPLES_ACROSS = 11 };

static const char *const SOURCES[SPECTRA][2] = {{"water_absorption_wopp", "a_per_m"},
                                                {"water_absorption_wopp", "psi_t_per_m_degc"},
                                                {"water_absorption_wopp", "psi_s_per_m_psu"},
                                                {"seawater_20C_35psu", "b_per_m"},
                                                {"bricaud1998", "A_ph"},
                                                {"bricaud1998", "E_ph"}};

/* Held at its last value beyond the table. */
static double band_mean(const swl_curve *curve, double centre_nm, double width_nm) {
    double sum = 0;
    for (int i = 0; i < SAMPLES_ACROSS; i++) {
        const double nm = centre_nm + width_nm * ((i + 0.5) / SAMPLES_ACROSS - 0.5);
        sum += swl_curve_at(curve, fmin(fmax(nm, curve->x[0]), curve->x[curve->count - 1]));
    }
    return sum / SAMPLES_ACROSS;
}

/* The wavelength that has the band's sunlight-weighted Rayleigh thickness; at 400 nm it is 0.9 nm from the centroid. */
static swl_status effective_wavelength(swl_arena *arena, swl_inputs *inputs, const swl_instrument *instrument, int band,
                                       double *nm, swl_error *error) {
    swl_curve thickness;
    SWL_TRY(swl_curve_read(arena, swl_input(inputs, "optics/data/band_constants.csv").text,
                           strcmp(instrument->label, "OLCI") == 0 ? "S3A_OLCI" : instrument->label, "band", "tau_r",
                           &thickness, error));
    *nm = instrument->wavelength_nm[band];
    *nm *= pow(swl_rayleigh_optical_thickness(*nm) / swl_curve_extended(&thickness, band + 1), 1 / 4.1);
    return SWL_OK;
}

static swl_status read_bands(swl_arena *arena, swl_inputs *inputs, swl_training_bands *all, swl_error *error) {
    const swl_instrument *instrument = all->instrument;
    swl_curve spectra[SPECTRA];
    for (int i = 0; i < SPECTRA; i++)
        SWL_TRY(swl_curve_read(arena, swl_input(inputs, swl_path_format("optics/data/%s.csv", SOURCES[i][0]).text).text,
                               NULL, "wavelength_nm", SOURCES[i][1], &spectra[i], error));
    all->pigment_443 = (swl_pigment_law){swl_curve_at(&spectra[AMPLITUDE], 443), swl_curve_at(&spectra[EXPONENT], 443)};
    for (int band = 0; band < instrument->bands; band++) {
        if (!swl_has_band(instrument->water_bands, band))
            continue;
        const double nm = instrument->wavelength_nm[band];
        double means[SPECTRA], air_nm;
        for (int i = 0; i < SPECTRA; i++)
            means[i] = band_mean(&spectra[i], nm, instrument->width_nm[band]);
        /* The pigment table ends at 700 nm, on the flank of the red peak. */
        means[AMPLITUDE] *= exp(-fmax(nm - 700, 0) / 12);
        if (band == instrument->roles.green)
            all->green = all->count;
        swl_training_band *b = &all->bands[all->count++];
        *b = (swl_training_band){band,
                                 nm,
                                 instrument->ozone_per_atm_cm[band],
                                 {0},
                                 means[ABSORPTION],
                                 means[PER_CELSIUS],
                                 means[PER_SALINITY],
                                 means[SCATTERING],
                                 {means[AMPLITUDE], means[EXPONENT]}};
        SWL_TRY(effective_wavelength(arena, inputs, instrument, band, &air_nm, error));
        swl_node_weights(air_nm, b->node_weights);
    }
    return SWL_OK;
}

swl_status swl_training_bands_read(swl_inputs *inputs, const swl_instrument *instrument, swl_training_bands *bands,
                                   swl_error *error) {
    swl_arena arena = {0};
    *bands = (swl_training_bands){.instrument = instrument};
    const swl_status status = read_bands(&arena, inputs, bands, error);
    swl_arena_free(&arena);
    return status;
}
