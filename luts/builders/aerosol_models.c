#include "aerosol_models.h"

#include "aerosol_table.h"
#include "rayleigh.h"

#include <math.h>

/* Shettle and Fenn (1979). Santer's rural model behaves as their small mode alone. */
static swl_mixture standard_model(int model) {
    static const int humidities[] = {50, 70, 90, 99};
    static const double oceanic_shares[] = {0.01, 0.005, 0};
    const int percent = humidities[model % 4];
    const double oceanic = oceanic_shares[model / 4];
    return (swl_mixture){
        true, {1 - oceanic, oceanic}, {SWL_HUMID("rural_small", percent), SWL_HUMID("oceanic", percent)}};
}

static swl_particle volume_mode(double volume_median_um, double ln_width, double real_index, double absorption_index) {
    return (swl_particle)SWL_MODE(volume_median_um * exp(-3 * ln_width * ln_width), ln_width, real_index,
                                  absorption_index, 0);
}

/* Two fixed modes in rising proportion, so that every property changes steadily with the Angstrom exponent. */
swl_mixture swl_aerosol_model(int family, int model) {
    static const double fine_volume_shares[] = {0, 0.054, 0.14, 0.27, 0.5, 1};
    if (family == SWL_STANDARD_FAMILY || model == SWL_FAMILY[family].shape.maritime)
        return standard_model(family == SWL_STANDARD_FAMILY ? model : SWL_FAMILY[SWL_STANDARD_FAMILY].shape.maritime);
    return (swl_mixture){false,
                         {fine_volume_shares[model], 1 - fine_volume_shares[model]},
                         {volume_mode(0.17, 0.47, 1.42, 0.003), volume_mode(2.9, 0.7, 1.37, 0)}};
}

const swl_upper_layer SWL_UPPER_LAYER[SWL_UPPER_LAYERS] = {
    {{false, {0.7, 0.29, 0.01}, {SWL_DRY("dust_like"), SWL_DRY("water_soluble"), SWL_DRY("soot")}}, 0.025},
    {{false, {1}, {SWL_DRY("h2so4_75")}}, 0.005}};

/* After Dubovik et al. (2002): Lanai, Bahrain, Maryland and the African savanna. docs/aerosol.md has a caution. */
swl_mixture swl_plume_mixture(int model) {
    static const struct {
        double volume[2], median_um[2], ln_width[2], real_index, absorption_index;
    } sites[SWL_PLUME_MODELS] = {{{0.4, 0.8}, {0.16, 2.7}, {0.48, 0.68}, 1.36, 0.0015},
                                 {{0.07, 0.44}, {0.15, 2.54}, {0.42, 0.61}, 1.55, 0.0012},
                                 {{0.105, 0.038}, {0.197, 3.37}, {0.38, 0.75}, 1.39, 0.003},
                                 {{0.12, 0.09}, {0.145, 3.93}, {0.4, 0.73}, 1.51, 0.021}};
    swl_mixture mixture = {.amounts = {sites[model].volume[0], sites[model].volume[1]}};
    for (int mode = 0; mode < 2; mode++)
        mixture.parts[mode] = volume_mode(sites[model].median_um[mode], sites[model].ln_width[mode],
                                          sites[model].real_index, sites[model].absorption_index);
    return mixture;
}

swl_status swl_plume_scatterers(swl_arena *arena, swl_scatterer scatterers[SWL_PLUME_SCATTERERS], swl_error *error) {
    swl_rayleigh_moments *moments = SWL_NEW(arena, swl_rayleigh_moments, 1);
    if (!moments)
        return SWL_NO_MEMORY(error);
    scatterers[SWL_PLUME_AIR] = swl_rayleigh_scatterer(swl_rayleigh_depolarisation(SWL_CLOUD_WAVELENGTH_NM), moments);
    for (int model = 0; model < SWL_PLUME_MODELS; model++) {
        const swl_mixture mixture = swl_plume_mixture(model);
        double extinction;
        SWL_TRY(swl_mixture_optics_at(arena, NULL, &mixture, SWL_CLOUD_WAVELENGTH_NM, &scatterers[model], &extinction,
                                      error));
    }
    return SWL_OK;
}

#define STANDARD_TOP_M 44330.8
#define BAROMETRIC_EXPONENT 5.25588

double swl_standard_height_m(double pressure_share) {
    return STANDARD_TOP_M * (1 - pow(pressure_share, 1 / BAROMETRIC_EXPONENT));
}

static double standard_hpa(double height_m) {
    return SWL_STANDARD_PRESSURE_HPA * pow(1 - fmax(height_m, 0) / STANDARD_TOP_M, BAROMETRIC_EXPONENT);
}

void swl_plume_column(const swl_plume_state *state, const double *gas_depth, swl_rt_layer layers[SWL_COLUMN_LAYERS]) {
    /* Most layers lie above, where the air's own light turns round. */
    enum { ABOVE = 8, WITHIN = 2, BELOW = SWL_COLUMN_LAYERS - ABOVE - WITHIN };
    const double top_hpa = standard_hpa(state->middle_m + state->thickness_m / 2),
                 base_hpa = standard_hpa(state->middle_m - state->thickness_m / 2);
    double hpa[SWL_COLUMN_LAYERS + 1];
    for (int i = 0; i < ABOVE; i++)
        hpa[i] = top_hpa * i / ABOVE;
    for (int i = 0; i < WITHIN; i++)
        hpa[ABOVE + i] = top_hpa + (base_hpa - top_hpa) * i / WITHIN;
    for (int i = 0; i <= BELOW; i++)
        hpa[ABOVE + WITHIN + i] = base_hpa + (SWL_STANDARD_PRESSURE_HPA - base_hpa) * i / BELOW;
    for (int i = 0; i < SWL_COLUMN_LAYERS; i++) {
        layers[i] = swl_air_layer(gas_depth, hpa[i], hpa[i + 1], SWL_PLUME_AIR);
        layers[i].extinction[state->model] = i >= ABOVE && i < ABOVE + WITHIN ? state->aot / WITHIN : 0;
    }
}
