#include "plain_table.h"

#include "cloud_table.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define AXIS(name, nodes, units, long_name, value)                                                                     \
    static double name##_at(float j) {                                                                                 \
        return value;                                                                                                  \
    }                                                                                                                  \
    static const swl_plain_axis name##_axis = {#name, units, long_name, nodes, .at = name##_at}

AXIS(band_shift, SWL_POSITION_NODES, "nm", "from the instrument's mean wavelength",
     SWL_POSITION_FIRST_NM + SWL_POSITION_STEP_NM * j);
AXIS(band_width, SWL_WIDTH_NODES, "1", "over the instrument's mean width", SWL_WIDTH_FIRST + SWL_WIDTH_STEP * j);
AXIS(air_mass, SWL_AIR_MASS_NODES, "1", "1 / cos(sza) + 1 / cos(vza)",
     expf(SWL_LN_AIR_MASS_FIRST + SWL_LN_AIR_MASS_STEP * j));
AXIS(scattering_angle, SWL_PHASE_NODES, "degree", "scattering angle", SWL_PHASE_STEP_DEG *j);
AXIS(sza, SWL_SUN_NODES, "degree", "sun zenith angle", SWL_ZENITH_STEP_DEG *j);
AXIS(vza, SWL_VIEW_NODES, "degree", "view zenith angle", SWL_ZENITH_STEP_DEG *j);
AXIS(azimuth, SWL_AZIMUTH_NODES, "degree", "relative azimuth, 0 on the glint side", SWL_AZIMUTH_STEP_DEG *j);
AXIS(sea_azimuth, SWL_SEA_AZIMUTH_NODES, "degree", "relative azimuth, 0 on the glint side",
     SWL_SEA_AZIMUTH_STEP_DEG *j *j);
AXIS(albedo, SWL_ALBEDO_NODES, "1", "Lambertian albedo", 1 - powf(1 - SWL_ALBEDO_ROOT_STEP * j, 2));
AXIS(cot, SWL_COT_NODES, "1", "cloud optical thickness at 765 nm", expf(SWL_LN_COT_FIRST + SWL_LN_COT_STEP * j));
AXIS(haze_aot, SWL_HAZES, "1", "aerosol optical thickness at 765 nm", j > 0 ? SWL_THICK_HAZE_AOT : SWL_USUAL_HAZE_AOT);
AXIS(haze_cot, SWL_HAZE_COT_NODES, "1", "cloud optical thickness at 765 nm",
     SWL_HAZE_LEAST_COT + (expf(SWL_HAZE_LN_COT_STEP * j) - 1) / 2);
AXIS(top, SWL_TOP_NODES, "1", "cloud-top pressure over surface pressure", SWL_TOP_FIRST + SWL_TOP_STEP * j);
AXIS(depth, SWL_DEPTH_NODES, "1", "share of the air below the top that is cloud",
     powf((j + 1) / (float)SWL_DEPTH_NODES, 2));
AXIS(layer_pressure, SWL_PLUME_HEIGHT_NODES, "1", "in the middle of the layer, over surface pressure",
     SWL_PLUME_PRESSURE_FIRST + SWL_PLUME_PRESSURE_STEP * j);
AXIS(aot_765, SWL_PLUME_AOT_NODES, "1", "aerosol optical thickness at 765 nm",
     expf(SWL_PLUME_LN_AOT_FIRST + SWL_PLUME_LN_AOT_STEP * j));
AXIS(aot_865, SWL_AOT_NODES, "1", "optical thickness of the lowest layer at 865 nm", SWL_AOT_NODE(j));
AXIS(wind, SWL_WIND_NODES, "m s-1", "wind speed", powf((j + 1) * SWL_ROOT_WIND_STEP, 2));
AXIS(pressure, 2, "hPa", "surface pressure", j > 0 ? SWL_STANDARD_PRESSURE_HPA : SWL_RAYLEIGH_LOW_HPA);
AXIS(wavelength, 2, "nm", "wavelength", j > 0 ? SWL_LONG_NM : SWL_SHORT_NM);
AXIS(rayleigh_wavelength, 3, "nm", "wavelength", j > 0 ? wavelength_at(j - 1) : SWL_RED_EDGE_NM);
AXIS(spectrum_wavelength, SWL_AT_865 + 1, "nm", "wavelength", ((const double[])SWL_SPECTRUM_NM)[(int)j]);
AXIS(plume_albedo, SWL_PLUME_ALBEDO_NODES, "1", "Lambertian albedo", SWL_PLUME_ALBEDO_STEP *j);
AXIS(aerosol_zenith, SWL_AEROSOL_SUN_NODES, "degree", "zenith angle", SWL_AEROSOL_ZENITH_STEP_DEG *j);
AXIS(aerosol_azimuth, SWL_AEROSOL_AZIMUTH_NODES, "degree", "relative azimuth, 0 on the glint side",
     powf(SWL_AEROSOL_AZIMUTH_FIRST + SWL_AEROSOL_AZIMUTH_STEP * j, 2) - SWL_AEROSOL_AZIMUTH_SHIFT_DEG);

static const char *const PHASES[] = {"liquid", "ice"}, *const PLUME_MODELS[] = {"maritime", "dust", "urban", "smoke"},
                         *const UPPER_LAYERS[] = {"free_troposphere", "stratosphere"};
static const swl_plain_axis phase_axis = {"phase", NULL, "cloud phase", SWL_CLOUD_PHASES, .labels = PHASES},
                            profile_axis = {"profile", "1", "vertical profile, as in cloud_profiles.csv",
                                            SWL_CLOUD_PROFILES, .first = 1},
                            plume_model_axis = {"model", NULL, "aerosol model", SWL_PLUME_MODELS,
                                                .labels = PLUME_MODELS},
                            upper_layer_axis = {"upper_layer", NULL, "fixed layer above the lowest", SWL_UPPER_LAYERS,
                                                .labels = UPPER_LAYERS},
                            power_axis = {"power", "1", "of s = p / (1 + 0.3 p), where p = pressure / 1013.25 hPa",
                                          SWL_TEXEL_COMPONENTS, .first = 1};

/* Axes from the slowest to the fastest. */
typedef struct axis_list {
    int count;
    swl_plain_axis axes[SWL_MOST_PLAIN_AXES];
} axis_list;

#define AXES(...) (&(axis_list){sizeof((swl_plain_axis[]){__VA_ARGS__}) / sizeof(swl_plain_axis), {__VA_ARGS__}})
#define NO_AXES (&(axis_list){0})

/* A block of a grid: on all its `fixed` axes, and on the `slabs` from `first_slab` on, which are `slab_step` apart. */
typedef struct block {
    const swl_grid *grid;
    const axis_list *fixed, *slabs;
    size_t first_slab, slab_step;
} block;

static void add_axes(swl_plain_variable *variable, const axis_list *list, size_t last_stride) {
    for (int i = list->count - 1; i >= 0; last_stride *= (size_t)list->axes[i--].nodes) {
        variable->axes[variable->rank + i] = list->axes[i];
        variable->strides[variable->rank + i] = last_stride;
    }
    variable->rank += list->count;
}

/* Takes one component of the block's texels, or with `components` those from it on. */
static void add(swl_plain_table *table, const block *b, int component, const axis_list *components, const char *prefix,
                const char *name, const char *units, const char *long_name) {
    swl_plain_variable *variable = &table->variables[table->count++];
    *variable = (swl_plain_variable){.units = units,
                                     .long_name = long_name,
                                     .first = b->grid->texels + b->first_slab * SWL_TEXEL_COMPONENTS + component};
    snprintf(variable->name, sizeof variable->name, "%s%s", prefix, name);
    add_axes(variable, b->slabs, b->slab_step * SWL_TEXEL_COMPONENTS);
    add_axes(variable, b->fixed, (size_t)b->grid->slabs * SWL_TEXEL_COMPONENTS);
    add_axes(variable, components, 1);
}

static swl_plain_axis band_axis(const swl_instrument *instrument) {
    return (swl_plain_axis){"band", "1", "absorption band", instrument->roles.o2_count,
                            .first = swl_band_number(instrument, instrument->roles.first_o2)};
}

static swl_plain_axis renamed(swl_plain_axis axis, const char *name, int nodes) {
    axis.name = name;
    axis.nodes = nodes;
    return axis;
}

static void describe_absorption(swl_plain_table *table, const swl_instrument *instrument) {
    block curves = {&table->grids[SWL_GRID_ABSORPTION], AXES(band_width_axis, air_mass_axis, band_shift_axis),
                    AXES(band_axis(instrument)), 0, 2};
    add(table, &curves, 0, AXES(power_axis), "", "absorption", "1",
        "coefficients of -ln(band / continuum) above a reflector in the US standard atmosphere");
    curves.first_slab = 1;
    add(table, &curves, 0, AXES(power_axis), "", "absorption_per_kelvin", "K-1", "their change with temperature");
}

/* The four grids from `first_grid` on. With a `clear_slab`, the clear sky is there too. */
static void describe_contributions(swl_plain_table *table, const swl_instrument *instrument, int first_grid,
                                   const axis_list *states, swl_plain_axis view, swl_plain_axis albedo,
                                   size_t clear_slab) {
    const struct {
        const char *prefix, *clear_prefix, *long_name;
        const axis_list *fixed;
    } contributions[] = {
        {"multiple_", "clear_multiple_", "ln(continuum reflectance) over a black surface, less the single scattering",
         AXES(view, sza_axis, azimuth_axis)},
        {"single_", NULL, "ln(singly scattered continuum reflectance times (cos(sza) + cos(vza)) / phase function)",
         AXES(air_mass_axis)},
        {"surface_", "clear_surface_", "ln(continuum reflectance of light that touched a Lambertian surface / albedo)",
         AXES(view, sza_axis, albedo)},
        {"sea_", "clear_sea_", "ln(continuum reflectance of light that touched a rough sea)",
         AXES(view, sza_axis, sea_azimuth_axis)}};
    for (size_t i = 0; i < SWL_COUNT(contributions); i++)
        for (int clear = 0; clear <= (clear_slab && contributions[i].clear_prefix); clear++) {
            const block b = {&table->grids[(size_t)first_grid + i], contributions[i].fixed, clear ? NO_AXES : states,
                             clear ? clear_slab : 0, 1};
            const char *prefix = clear ? contributions[i].clear_prefix : contributions[i].prefix;
            add(table, &b, 0, NO_AXES, prefix, "ln_reflectance", "1", contributions[i].long_name);
            add(table, &b, 1, AXES(band_axis(instrument)), prefix, "apparent_pressure", "1",
                "of a reflector with the same absorption, over surface pressure");
        }
}

static void describe_cloud(swl_plain_table *table, const swl_instrument *instrument) {
    const block phase = {&table->grids[SWL_GRID_PHASE], AXES(scattering_angle_axis), AXES(phase_axis), 0, 1};
    add(table, &phase, 0, NO_AXES, "", "phase_function", "1", "phase function at 765 nm");
    add(table, &phase, 1, NO_AXES, "", "ln_phase_function_change", "1", "for one standard deviation of the particles");
    add(table, &phase, 2, NO_AXES, "", "ln_scaled_thickness_change", "1", "of ln(1 - asymmetry), likewise");
    describe_contributions(table, instrument, SWL_GRID_MULTIPLE,
                           AXES(phase_axis, profile_axis, cot_axis, top_axis, depth_axis), vza_axis, albedo_axis,
                           SWL_CLEAR_SLAB);
}

static void describe_haze(swl_plain_table *table, const swl_instrument *instrument) {
    describe_contributions(
        table, instrument, SWL_GRID_HAZE_MULTIPLE,
        AXES(renamed(haze_aot_axis, "aot_765", SWL_HAZES), renamed(haze_cot_axis, "cot", SWL_HAZE_COT_NODES), top_axis),
        vza_axis, albedo_axis, 0);
}

static void describe_plume(swl_plain_table *table, const swl_instrument *instrument) {
    const block phase = {&table->grids[SWL_GRID_PLUME_PHASE], AXES(scattering_angle_axis), AXES(plume_model_axis), 0,
                         1};
    add(table, &phase, 0, NO_AXES, "", "phase_function", "1", "phase function at 765 nm");
    add(table, &phase, 1, NO_AXES, "", "beam_share", "1", "share of the extinction that takes light out of a beam");
    describe_contributions(table, instrument, SWL_GRID_PLUME_MULTIPLE,
                           AXES(plume_model_axis, layer_pressure_axis, aot_765_axis),
                           renamed(vza_axis, "vza", SWL_PLUME_VIEW_NODES),
                           renamed(plume_albedo_axis, "albedo", SWL_PLUME_ALBEDO_NODES), 0);
}

static void describe_aerosol(swl_plain_table *table, int family) {
    const swl_plain_axis model = {"model", "1", "as in aerosol_model_1", SWL_FAMILY[family].shape.stored, .first = 1};
    const axis_list *angles = AXES(renamed(aerosol_zenith_axis, "vza", SWL_AEROSOL_VIEW_NODES),
                                   renamed(aerosol_zenith_axis, "sza", SWL_AEROSOL_SUN_NODES),
                                   renamed(aerosol_azimuth_axis, "azimuth", SWL_AEROSOL_AZIMUTH_NODES));
    const block air = {&table->grids[SWL_GRID_RAYLEIGH], angles, AXES(wind_axis, pressure_axis), 0, 1},
                aerosol = {&table->grids[SWL_GRID_AEROSOL], angles, AXES(model, wind_axis, aot_865_axis), 0, 1},
                phase = {&table->grids[SWL_GRID_AEROSOL_PHASE], AXES(scattering_angle_axis), AXES(model), 0, 1},
                spectra = {&table->grids[SWL_GRID_AEROSOL_SPECTRA], NO_AXES, AXES(model), 0, 2},
                upper = {spectra.grid, NO_AXES, AXES(upper_layer_axis), 2 * (size_t)model.nodes, 2};
    add(table, &air, 0, AXES(rayleigh_wavelength_axis), "", "rayleigh", "1",
        "reflectance of clean air over the sea, without direct glint, times cos(sza) cos(vza) 1013.25 hPa / pressure");
    add(table, &aerosol, 0, AXES(wavelength_axis), "", "multiple", "1",
        "reflectance that aerosol adds, less the single scattering, times cos(sza) cos(vza)");
    add(table, &aerosol, 2, AXES(wavelength_axis), "", "single", "1",
        "the model's single scattering times cos(sza) cos(vza) / phase function");
    add(table, &phase, 0, AXES(wavelength_axis), "", "phase_function", "1", "phase function");
    add(table, &spectra, 0, AXES(spectrum_wavelength_axis), "", "relative_aot", "1",
        "optical thickness over that at 865 nm");
    add(table, &spectra, SWL_BEAM_SHARE, NO_AXES, "", "beam_share", "1",
        "share of the extinction that takes light out of a beam");
    add(table, &upper, 0, AXES(spectrum_wavelength_axis), "", "upper_aot", "1", "optical thickness");
}

swl_status swl_plain_table_of(swl_arena *arena, const char *name, swl_plain_table *table, swl_error *error) {
    static const struct {
        swl_grid_file (*file_of)(const swl_instrument *instrument, swl_grid *grids);
        void (*describe)(swl_plain_table *table, const swl_instrument *instrument);
    } kinds[] = {{swl_absorption_file, describe_absorption},
                 {swl_cloud_file, describe_cloud},
                 {swl_haze_file, describe_haze},
                 {swl_plume_file, describe_plume}};
    for (size_t i = 0; swl_sensor_at(i / SWL_COUNT(kinds)); i++) {
        const swl_instrument *instrument = swl_sensor_at(i / SWL_COUNT(kinds))->instrument;
        table->file = kinds[i % SWL_COUNT(kinds)].file_of(instrument, table->grids);
        if (strcmp(table->file.name, name) != 0)
            continue;
        if (!swl_grid_file_allocate(arena, &table->file))
            return SWL_NO_MEMORY(error);
        kinds[i % SWL_COUNT(kinds)].describe(table, instrument);
        return SWL_OK;
    }
    for (int family = 0; family < SWL_FAMILIES; family++) {
        table->file = swl_aerosol_file(family, table->grids);
        if (strcmp(table->file.name, name) != 0)
            continue;
        if (!swl_grid_file_allocate(arena, &table->file))
            return SWL_NO_MEMORY(error);
        describe_aerosol(table, family);
        return SWL_OK;
    }
    return SWL_BAD_INPUT(error, "not a swathlight look-up table");
}
