#include "cloud_column.h"

#include "mie.h"
#include "o2_lines.h"
#include "rayleigh.h"

#define DROPLET_RADIUS_UM 11.0
#define DROPLET_VARIANCE 0.1
/* Of crystals some 30 um in effective radius, from the absorption of bulk ice (Warren and Brandt 2008). */
#define ICE_RADIUS_UM 30.0

const char SWL_CLOUD_COLUMN_SETTINGS[] =
    "liquid: Mie, gamma law of effective radius 11 um and variance 0.1, extinction greatest near the top\n"
    "ice: phase function MODIS6_070, effective radius 30 um, extinction greatest in the middle\n"
    "13 layers, 6 of them in the cloud; 32 streams; Lambertian surface at 1013.25 hPa; no aerosol\n";

enum { ABOVE = 5, WITHIN = 6, BELOW = SWL_COLUMN_LAYERS - ABOVE - WITHIN };

/* Layer edges from cloud top (0) to base (1); thin at the top, where most light turns round. */
static const double EDGES[WITHIN + 1] = {0, 0.04, 0.12, 0.25, 0.45, 0.7, 1};
/* Relative extinction in those layers. Liquid water grows with height up to a maximum in the upper half (Fischer and
 * Preusker 2015, section 3.2); ice clouds thin out toward a diffuse top. The numbers are our assumption. */
static const double EXTINCTION[SWL_CLOUD_MODELS][WITHIN] = {
    [SWL_CLOUD_LIQUID] = {0.55, 0.8, 1.0, 1.0, 0.8, 0.4},
    [SWL_CLOUD_ICE] = {0.35, 0.5, 0.75, 1.0, 1.0, 0.55},
};

static swl_status read_index(swl_arena *arena, const char *path, swl_refractive_index *index, swl_error *error) {
    swl_curve real, imaginary;
    SWL_TRY(swl_curve_read(arena, path, NULL, "wavelength_um", "n", &real, error));
    SWL_TRY(swl_curve_read(arena, path, NULL, "wavelength_um", "k", &imaginary, error));
    *index = (swl_refractive_index){swl_curve_extended(&real, SWL_CLOUD_WAVELENGTH_NM * 1e-3),
                                    swl_curve_extended(&imaginary, SWL_CLOUD_WAVELENGTH_NM * 1e-3)};
    return SWL_OK;
}

swl_status swl_cloud_scatterers_load(swl_arena *arena, swl_inputs *inputs,
                                     swl_scatterer scatterers[SWL_COLUMN_SCATTERERS], swl_error *error) {
    const double wavelength_um = SWL_CLOUD_WAVELENGTH_NM * 1e-3;
    swl_refractive_index water, ice;
    swl_curve crystal;
    SWL_TRY(read_index(arena, swl_input(inputs, "particles/water_segelstein1981.csv").text, &water, error));
    SWL_TRY(read_index(arena, swl_input(inputs, "particles/ice_warren2008.csv").text, &ice, error));
    SWL_TRY(swl_curve_read(arena, swl_input(inputs, "particles/ice_modis6_moments.csv").text, NULL, "l", "beta_755nm",
                           &crystal, error));
    /* In the weakly absorbing limit the co-albedo is about 0.85 times absorption coefficient times radius. */
    const double co_albedo = 0.85 * 4 * SWL_PI * ice.imaginary / wavelength_um * ICE_RADIUS_UM;
    scatterers[SWL_CLOUD_ICE] =
        (swl_scatterer){.moments = crystal.y, .moment_count = crystal.count, .single_scattering_albedo = 1 - co_albedo};
    swl_rayleigh_moments *air_moments = SWL_NEW(arena, swl_rayleigh_moments, 1);
    if (!air_moments)
        return SWL_NO_MEMORY(error);
    scatterers[SWL_COLUMN_AIR] =
        swl_rayleigh_scatterer(swl_rayleigh_depolarisation(SWL_CLOUD_WAVELENGTH_NM), air_moments);
    const swl_size_distribution droplets = swl_gamma_sizes(DROPLET_RADIUS_UM, DROPLET_VARIANCE);
    return swl_mie_population(arena, water, wavelength_um, &droplets, &scatterers[SWL_CLOUD_LIQUID], NULL, error);
}

static swl_rt_layer air_between(double top_hpa, double base_hpa, const double *gas_depth) {
    swl_rt_layer layer = {.gas_absorption =
                              swl_o2_at_pressure(gas_depth, 1, base_hpa) - swl_o2_at_pressure(gas_depth, 1, top_hpa)};
    layer.extinction[SWL_COLUMN_AIR] =
        swl_rayleigh_optical_thickness(SWL_CLOUD_WAVELENGTH_NM) * (base_hpa - top_hpa) / SWL_STANDARD_PRESSURE_HPA;
    return layer;
}

void swl_cloud_column(const swl_cloud_state *state, const double *gas_depth, swl_rt_layer layers[SWL_COLUMN_LAYERS]) {
    for (int i = 0; i < ABOVE; i++)
        layers[i] = air_between(state->top_hpa * i / ABOVE, state->top_hpa * (i + 1) / ABOVE, gas_depth);
    const double *extinction = EXTINCTION[state->model], depth_hpa = state->base_hpa - state->top_hpa;
    double total = 0;
    for (int i = 0; i < WITHIN; i++)
        total += extinction[i] * (EDGES[i + 1] - EDGES[i]);
    for (int i = 0; i < WITHIN; i++) {
        swl_rt_layer *layer = &layers[ABOVE + i];
        *layer =
            air_between(state->top_hpa + depth_hpa * EDGES[i], state->top_hpa + depth_hpa * EDGES[i + 1], gas_depth);
        layer->extinction[state->model] = state->optical_thickness * extinction[i] * (EDGES[i + 1] - EDGES[i]) / total;
    }
    const double step_hpa = (state->surface_hpa - state->base_hpa) / BELOW;
    for (int i = 0; i < BELOW; i++)
        layers[ABOVE + WITHIN + i] =
            air_between(state->base_hpa + step_hpa * i, state->base_hpa + step_hpa * (i + 1), gas_depth);
}
