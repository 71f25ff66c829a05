#include "cloud_column.h"

#include "cloud_types.h"
#include "mie.h"
#include "o2_lines.h"
#include "rayleigh.h"

#include <math.h>

#define DROPLET_RADIUS_UM 11.0
#define DROPLET_VARIANCE 0.1
/* Of crystals some 30 um in effective radius, from the absorption of bulk ice (Warren and Brandt 2008). */
#define ICE_RADIUS_UM 30.0
#define DROPLET_RADIUS_FACTOR 1.4
#define AEROSOL_THICKNESS_550 0.1
/* The air's scale height over the haze's. */
#define AEROSOL_EXPONENT 4

const char SWL_CLOUD_COLUMN_SETTINGS[] =
    "liquid: Mie, gamma law of effective radius 11 um and variance 0.1\n"
    "ice: phase function MODIS6_070, effective radius 30 um\n"
    "haze: Mie, log-normal of 0.12 um and width 0.65, index 1.43 + 0.004i, 0.1 thick at 550 nm, scale height 2 km\n"
    "14 layers, 6 of them in the cloud; 24 streams; Lambertian surface or a sea at 7 m/s, at 1013.25 hPa\n";

enum { ABOVE = 5, WITHIN = SWL_PROFILE_LAYERS, BELOW = SWL_COLUMN_LAYERS - ABOVE - WITHIN };

/* Layer edges from cloud top (0) to base (1); thin at the top, where most light turns round. */
static const double EDGES[WITHIN + 1] = {0, 0.04, 0.12, 0.25, 0.45, 0.7, 1};

static swl_status read_profiles(swl_arena *arena, const char *path, swl_cloud_optics *optics, swl_error *error) {
    swl_csv table;
    SWL_TRY(swl_csv_read(arena, path, &table, error));
    unsigned seen = 0;
    for (size_t row = 0; row < table.rows; row++) {
        int model;
        SWL_TRY(swl_cloud_model_in_row(&table, row, &model, error));
        seen |= 1U << model;
        for (int i = 0; i < WITHIN; i++) {
            double *values;
            SWL_TRY(swl_csv_numbers(arena, &table, swl_path_format("layer_%d", i + 1).text, &values, error));
            if ((optics->profiles[model][i] = values[row]) <= 0)
                return SWL_BAD_INPUT(error, "%s: line %zu: layer_%d must be positive", path, table.lines[row], i + 1);
        }
    }
    optics->profiles_checksum = table.checksum;
    return table.rows == SWL_CLOUD_MODELS && seen == (1U << SWL_CLOUD_MODELS) - 1
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: needs profiles 1 and 2 for liquid and for ice, once each", path);
}

static swl_status make_aerosol(swl_arena *arena, swl_cloud_optics *optics, swl_error *error) {
    const swl_size_distribution sizes = swl_lognormal_sizes(0.12, 0.65, 5);
    const swl_refractive_index index = {1.43, 0.004};
    swl_scatterer *haze = &optics->scatterers[SWL_COLUMN_AEROSOL];
    double at_550, here;
    SWL_TRY(swl_mie_population(arena, index, 0.55, &sizes, haze, &at_550, error));
    SWL_TRY(swl_mie_population(arena, index, SWL_CLOUD_WAVELENGTH_NM * 1e-3, &sizes, haze, &here, error));
    optics->aerosol_thickness = AEROSOL_THICKNESS_550 * here / at_550;
    return SWL_OK;
}

static swl_status read_index(swl_arena *arena, const char *path, swl_refractive_index *index, swl_error *error) {
    swl_curve real, imaginary;
    SWL_TRY(swl_curve_read(arena, path, NULL, "wavelength_um", "n", &real, error));
    SWL_TRY(swl_curve_read(arena, path, NULL, "wavelength_um", "k", &imaginary, error));
    *index = (swl_refractive_index){swl_curve_extended(&real, SWL_CLOUD_WAVELENGTH_NM * 1e-3),
                                    swl_curve_extended(&imaginary, SWL_CLOUD_WAVELENGTH_NM * 1e-3)};
    return SWL_OK;
}

swl_status swl_cloud_optics_load(swl_arena *arena, swl_inputs *inputs, const char *profiles_path,
                                 swl_cloud_optics *optics, swl_error *error) {
    SWL_TRY(read_profiles(arena, profiles_path, optics, error));
    SWL_TRY(make_aerosol(arena, optics, error));
    swl_scatterer *scatterers = optics->scatterers;
    const double wavelength_um = SWL_CLOUD_WAVELENGTH_NM * 1e-3;
    swl_refractive_index water, ice;
    swl_curve crystal;
    SWL_TRY(read_index(arena, swl_input(inputs, "o2/data/particles/water_segelstein1981.csv").text, &water, error));
    SWL_TRY(read_index(arena, swl_input(inputs, "o2/data/particles/ice_warren2008.csv").text, &ice, error));
    SWL_TRY(swl_curve_read(arena, swl_input(inputs, "o2/data/particles/ice_modis6_moments.csv").text, NULL, "l",
                           "beta_755nm", &crystal, error));
    /* In the weakly absorbing limit the co-albedo is about 0.85 times absorption coefficient times radius. */
    const double co_albedo = 0.85 * 4 * SWL_PI * ice.imaginary / wavelength_um * ICE_RADIUS_UM;
    scatterers[SWL_CLOUD_ICE] =
        (swl_scatterer){.moments = crystal.y, .moment_count = crystal.count, .single_scattering_albedo = 1 - co_albedo};
    swl_rayleigh_moments *air_moments = SWL_NEW(arena, swl_rayleigh_moments, 1);
    if (!air_moments)
        return SWL_NO_MEMORY(error);
    scatterers[SWL_COLUMN_AIR] =
        swl_rayleigh_scatterer(swl_rayleigh_depolarisation(SWL_CLOUD_WAVELENGTH_NM), air_moments);
    const swl_size_distribution droplets = swl_gamma_sizes(DROPLET_RADIUS_UM, DROPLET_VARIANCE),
                                larger = swl_gamma_sizes(DROPLET_RADIUS_UM * DROPLET_RADIUS_FACTOR, DROPLET_VARIANCE);
    SWL_TRY(swl_mie_population(arena, water, wavelength_um, &larger, &optics->other_droplets, NULL, error));
    return swl_mie_population(arena, water, wavelength_um, &droplets, &scatterers[SWL_CLOUD_LIQUID], NULL, error);
}

void swl_cloud_column(const swl_cloud_optics *optics, const swl_cloud_state *state, const double *gas_depth,
                      swl_rt_layer layers[SWL_COLUMN_LAYERS]) {
    double hpa[SWL_COLUMN_LAYERS + 1], total = 0;
    for (int i = 0; i < ABOVE; i++)
        hpa[i] = state->top_hpa * i / ABOVE;
    const double *profile = optics->profiles[state->model];
    for (int i = 0; i < WITHIN; i++) {
        hpa[ABOVE + i] = state->top_hpa + (state->base_hpa - state->top_hpa) * EDGES[i];
        total += profile[i] * (EDGES[i + 1] - EDGES[i]);
    }
    for (int i = 0; i <= BELOW; i++)
        hpa[ABOVE + WITHIN + i] = state->base_hpa + (state->surface_hpa - state->base_hpa) * i / BELOW;
    for (int i = 0; i < SWL_COLUMN_LAYERS; i++) {
        layers[i] = swl_air_layer(gas_depth, hpa[i], hpa[i + 1], SWL_COLUMN_AIR);
        layers[i].extinction[SWL_COLUMN_AEROSOL] =
            optics->aerosol_thickness * (pow(hpa[i + 1] / state->surface_hpa, AEROSOL_EXPONENT) -
                                         pow(hpa[i] / state->surface_hpa, AEROSOL_EXPONENT));
    }
    for (int i = 0; i < WITHIN; i++)
        layers[ABOVE + i].extinction[state->model / SWL_CLOUD_PROFILES] =
            state->optical_thickness * profile[i] * (EDGES[i + 1] - EDGES[i]) / total;
}

static double albedo_at(size_t node) {
    return 1 - pow(1 - SWL_ALBEDO_ROOT_STEP * (double)node, 2);
}

swl_contribution_model swl_cloud_contribution_model(const swl_a_band *a_band, const swl_cloud_optics *optics) {
    return (swl_contribution_model){.a_band = a_band,
                                    .streams = SWL_CLOUD_STREAMS,
                                    .scatterers = optics->scatterers,
                                    .scatterer_count = SWL_COLUMN_SCATTERERS,
                                    .first_background = SWL_COLUMN_AIR,
                                    .whole_sea = true,
                                    .albedo_at = albedo_at,
                                    .context = optics};
}
