#include "results.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define COMMON SWL_PRODUCT_COMMON
#define CLOUD SWL_PRODUCT_CLOUD
#define WATER SWL_PRODUCT_WATER
#define AEROSOL SWL_PRODUCT_AEROSOL
#define DEFAULT false
#define DIAGNOSTIC true
#define FLOAT SWL_FLOAT32, 0, 0
#define SCALED(step, offset) SWL_SCALED16, step, offset
#define COUNT SWL_COUNT16, 1, 0
#define FLAGS SWL_FLAGS16, 1, 0

#define IN_WATER(id, name, units, long_name)                                                                           \
    { id, name, WATER, DIAGNOSTIC, FLOAT, units, NULL, long_name, NULL }
#define UNCERTAINTY(id, of, units) IN_WATER(id, of "_uncertainty", units, "uncertainty of " of)

#define AOT "atmosphere_optical_thickness_due_to_ambient_aerosol_particles"
#define COT "atmosphere_optical_thickness_due_to_cloud"

static const swl_quantity QUANTITIES[] = {
    {SWL_PIXEL_CLASS, "pixel_class", COMMON, DEFAULT, SWL_CATEGORY16, 1, 0, NULL, NULL, "pixel class",
     "invalid cloud water land snow_or_ice"},
    {SWL_SZA, "sza", COMMON, DIAGNOSTIC, FLOAT, "degree", "solar_zenith_angle", "sun zenith angle", NULL},
    {SWL_SAA, "saa", COMMON, DIAGNOSTIC, FLOAT, "degree", "solar_azimuth_angle", "sun azimuth, clockwise from north",
     NULL},
    {SWL_VZA, "vza", COMMON, DIAGNOSTIC, FLOAT, "degree", "sensor_zenith_angle", "view zenith angle", NULL},
    {SWL_VAA, "vaa", COMMON, DIAGNOSTIC, FLOAT, "degree", "sensor_azimuth_angle",
     "azimuth of the sensor seen from the pixel, clockwise from north", NULL},
    {SWL_DETECTOR, "detector", COMMON, DIAGNOSTIC, COUNT, "1", NULL, "detector index", NULL},
    {SWL_SURFACE_PRESSURE, "surface_pressure", COMMON, DIAGNOSTIC, SCALED(0.025f, 500), "hPa", "surface_air_pressure",
     "surface pressure from meteorology and altitude", NULL},
    {SWL_RHOTOA, "rhotoa", COMMON, DIAGNOSTIC, FLOAT, "1", "toa_bidirectional_reflectance",
     "reflectance at the top of the atmosphere", NULL},

    {SWL_CTP, "ctp", CLOUD, DEFAULT, SCALED(0.05f, 0), "hPa", "air_pressure_at_cloud_top", "cloud-top pressure", NULL},
    {SWL_CTP_UNCERTAINTY, "ctp_uncertainty", CLOUD, DEFAULT, SCALED(0.1f, 0), "hPa",
     "air_pressure_at_cloud_top standard_error", "uncertainty of cloud-top pressure, one standard deviation", NULL},
    {SWL_CLOUD_TOP_HEIGHT, "cloud_top_height", CLOUD, DEFAULT, SCALED(1, 0), "m", "cloud_top_altitude",
     "cloud-top height above sea level", NULL},
    {SWL_COT, "cot", CLOUD, DEFAULT, SCALED(0.01f, 0), "1", COT, "cloud optical thickness at 765 nm", NULL},
    {SWL_COT_UNCERTAINTY, "cot_uncertainty", CLOUD, DEFAULT, SCALED(0.02f, 0), "1", COT " standard_error",
     "uncertainty of cloud optical thickness, one standard deviation", NULL},
    {SWL_CLOUD_THICKNESS, "cloud_thickness", CLOUD, DEFAULT, SCALED(1, 0), "m", NULL,
     "geometric thickness of the cloud", NULL},
    /* A run puts the names of its types in. */
    {SWL_CLOUD_TYPE, "cloud_type", CLOUD, DEFAULT, SWL_CATEGORY16, 1, 0, NULL, NULL,
     "cloud type assumed by the retrieval", "none"},
    {SWL_CLOUD_FLAGS, "cloud_flags", CLOUD, DEFAULT, FLAGS, NULL, NULL, "quality of the cloud retrieval",
     "not_cloud bad_radiance angles_outside_tables not_converged table_edge poor_fit doubtful_input ice_model "
     "thin_on_bright_ground multilayer"},
    {SWL_CTP_FIRST_GUESS, "ctp_first_guess", CLOUD, DIAGNOSTIC, SCALED(0.05f, 0), "hPa", NULL,
     "first guess of cloud-top pressure", NULL},
    {SWL_CTP_ITERATIONS, "ctp_iterations", CLOUD, DIAGNOSTIC, COUNT, "1", NULL, "iterations of the cloud retrieval",
     NULL},
    {SWL_CTP_COST, "ctp_cost", CLOUD, DIAGNOSTIC, FLOAT, "1", NULL,
     "chi-square of the cloud retrieval, priors included", NULL},
    {SWL_O2_SURFACE_PRESSURE, "o2_surface_pressure", CLOUD, DIAGNOSTIC, SCALED(0.025f, 500), "hPa",
     "surface_air_pressure", "surface pressure from the O2 band, over clear land and snow", NULL},
    {SWL_SURFACE_ALBEDO, "surface_albedo", CLOUD, DIAGNOSTIC, SCALED(1e-4f, 0), "1", "surface_albedo",
     "albedo at 765 nm, seen on clear ground or assumed under cloud", NULL},
    {SWL_SURFACE_ALBEDO_UNCERTAINTY, "surface_albedo_uncertainty", CLOUD, DIAGNOSTIC, SCALED(1e-4f, 0), "1",
     "surface_albedo standard_error", "uncertainty of the albedo under cloud", NULL},
    {SWL_TEXTURE_MEAN, "texture_mean", CLOUD, DIAGNOSTIC, SCALED(1e-4f, 0), "1", NULL,
     "mean reflectance of 5 x 5 pixels at 754 nm", NULL},
    {SWL_TEXTURE_HOMOGENEITY, "texture_homogeneity", CLOUD, DIAGNOSTIC, SCALED(1e-4f, 0), "1", NULL,
     "homogeneity of 5 x 5 pixels", NULL},
    {SWL_TEXTURE_ENTROPY, "texture_entropy", CLOUD, DIAGNOSTIC, SCALED(1e-4f, 0), "1", NULL, "entropy of 5 x 5 pixels",
     NULL},
    {SWL_O2_ABSORPTION_RATIO, "o2_absorption_ratio", CLOUD, DIAGNOSTIC, FLOAT, "1", NULL,
     "measured over modelled absorption, over clear land and snow", NULL},
    {SWL_O2_TRANSMITTANCE, "o2_transmittance", CLOUD, DIAGNOSTIC, FLOAT, "1", NULL,
     "reflectance over that of the continuum", NULL},

    {SWL_RHOW, "rhow", WATER, DEFAULT, SCALED(1e-5f, 0.3f), "1", NULL, "water-leaving reflectance", NULL},
    {SWL_RHOW_UNCERTAINTY, "rhow_uncertainty", WATER, DEFAULT, SCALED(1e-3f, 0), "1", NULL,
     "relative uncertainty of the reflectance at 560 nm, one standard deviation", NULL},
    {SWL_CHL, "chl", WATER, DEFAULT, FLOAT, "mg m-3", "mass_concentration_of_chlorophyll_a_in_sea_water",
     "chlorophyll a", NULL},
    {SWL_TSM, "tsm", WATER, DEFAULT, FLOAT, "g m-3", "mass_concentration_of_suspended_matter_in_sea_water",
     "total suspended matter", NULL},
    {SWL_A_GD, "a_gd", WATER, DEFAULT, FLOAT, "m-1", NULL, "absorption by yellow substance and detritus at 443 nm",
     NULL},
    {SWL_OOS_INDEX, "oos_index", WATER, DEFAULT, SCALED(1e-5f, 0.3f), "1", NULL,
     "out-of-scope index of the auto-associative net", NULL},
    {SWL_WATER_FLAGS, "water_flags", WATER, DEFAULT, FLAGS, NULL, NULL, "quality of the water retrieval",
     "not_water bad_radiance out_of_range out_of_scope cloud_risk high_aerosol doubtful_input "
     "water_out_of_range water_out_of_scope iop_at_max iop_at_min kd_at_max"},
    {SWL_RHOTOSA, "rhotosa", WATER, DIAGNOSTIC, FLOAT, "1", NULL, "reflectance at the top of the standard atmosphere",
     NULL},
    {SWL_RHOPATH, "rhopath", WATER, DIAGNOSTIC, FLOAT, "1", NULL, "path reflectance, glint included", NULL},
    {SWL_TDOWN, "tdown", WATER, DIAGNOSTIC, SCALED(5e-5f, 0), "1", NULL, "downward transmittance", NULL},
    {SWL_TUP, "tup", WATER, DIAGNOSTIC, SCALED(5e-5f, 0), "1", NULL, "upward transmittance", NULL},
    {SWL_NET_AOT_443, "net_aot_443", WATER, DIAGNOSTIC, SCALED(1e-4f, 0), "1", AOT,
     "aerosol optical thickness at 443 nm, from the net", NULL},
    {SWL_NET_AOT_550, "net_aot_550", WATER, DIAGNOSTIC, SCALED(1e-4f, 0), "1", AOT,
     "aerosol optical thickness at 550 nm, from the net", NULL},
    {SWL_NET_AOT_778, "net_aot_778", WATER, DIAGNOSTIC, SCALED(1e-4f, 0), "1", AOT,
     "aerosol optical thickness at 778 nm, from the net", NULL},
    {SWL_NET_AOT_865, "net_aot_865", WATER, DIAGNOSTIC, SCALED(1e-4f, 0), "1", AOT,
     "aerosol optical thickness at 865 nm, from the net", NULL},
    {SWL_NET_ANGSTROM, "net_angstrom", WATER, DIAGNOSTIC, SCALED(1e-3f, 0), "1",
     "angstrom_exponent_of_ambient_aerosol_in_air", "Angstrom exponent from 443 to 865 nm, from the net", NULL},
    {SWL_GLINT_RATIO, "glint_ratio", WATER, DIAGNOSTIC, FLOAT, "1", NULL,
     "ratio of the signal with sun glint to that without", NULL},
    {SWL_A_TOT, "a_tot", WATER, DIAGNOSTIC, FLOAT, "m-1", NULL, "absorption by the water's constituents at 443 nm",
     NULL},
    {SWL_B_TOT, "b_tot", WATER, DIAGNOSTIC, FLOAT, "m-1", NULL, "scattering by the water's constituents at 443 nm",
     NULL},
    {SWL_RHOWN, "rhown", WATER, DIAGNOSTIC, SCALED(1e-5f, 0.3f), "1", NULL,
     "water-leaving reflectance for sun and view at the zenith", NULL},
    {SWL_OOS_RHOW, "oos_rhow", WATER, DIAGNOSTIC, FLOAT, "1", NULL, "out-of-scope index of the water reflectance",
     NULL},
    IN_WATER(SWL_A_PIG, "a_pig", "m-1", "absorption by pigment at 443 nm"),
    IN_WATER(SWL_A_DET, "a_det", "m-1", "absorption by detritus at 443 nm"),
    IN_WATER(SWL_A_GELB, "a_gelb", "m-1", "absorption by yellow substance at 443 nm"),
    IN_WATER(SWL_B_PART, "b_part", "m-1", "scattering by sediment at 443 nm"),
    IN_WATER(SWL_B_WIT, "b_wit", "m-1", "scattering by white particles at 443 nm"),
    IN_WATER(SWL_KD_489, "kd_489", "m-1", "diffuse attenuation at 489 nm"),
    IN_WATER(SWL_KD_MIN, "kd_min", "m-1", "diffuse attenuation in the clearest bands"),
    IN_WATER(SWL_Z90, "z90", "m", "depth from which 90 % of the signal comes"),
    UNCERTAINTY(SWL_CHL_UNCERTAINTY, "chl", "mg m-3"),
    UNCERTAINTY(SWL_TSM_UNCERTAINTY, "tsm", "g m-3"),
    UNCERTAINTY(SWL_A_GD_UNCERTAINTY, "a_gd", "m-1"),
    UNCERTAINTY(SWL_A_TOT_UNCERTAINTY, "a_tot", "m-1"),
    UNCERTAINTY(SWL_B_TOT_UNCERTAINTY, "b_tot", "m-1"),
    UNCERTAINTY(SWL_A_PIG_UNCERTAINTY, "a_pig", "m-1"),
    UNCERTAINTY(SWL_A_DET_UNCERTAINTY, "a_det", "m-1"),
    UNCERTAINTY(SWL_A_GELB_UNCERTAINTY, "a_gelb", "m-1"),
    UNCERTAINTY(SWL_B_PART_UNCERTAINTY, "b_part", "m-1"),
    UNCERTAINTY(SWL_B_WIT_UNCERTAINTY, "b_wit", "m-1"),
    UNCERTAINTY(SWL_KD_489_UNCERTAINTY, "kd_489", "m-1"),
    UNCERTAINTY(SWL_KD_MIN_UNCERTAINTY, "kd_min", "m-1"),
    UNCERTAINTY(SWL_Z90_UNCERTAINTY, "z90", "m"),

    {SWL_AOT_865, "aot_865", AEROSOL, DEFAULT, SCALED(2e-4f, 0), "1", AOT, "aerosol optical thickness at 865 nm", NULL},
    {SWL_AOT_550, "aot_550", AEROSOL, DEFAULT, SCALED(5e-4f, 0), "1", AOT, "aerosol optical thickness at 550 nm", NULL},
    {SWL_ANGSTROM, "angstrom", AEROSOL, DEFAULT, SCALED(2e-3f, 0), "1", "angstrom_exponent_of_ambient_aerosol_in_air",
     "Angstrom exponent from 779 to 865 nm", NULL},
    {SWL_AEROSOL_HEIGHT, "aerosol_height", AEROSOL, DEFAULT, SCALED(5, 0), "m", NULL,
     "height of the middle of the aerosol layer above sea level", NULL},
    {SWL_AEROSOL_HEIGHT_UNCERTAINTY, "aerosol_height_uncertainty", AEROSOL, DEFAULT, SCALED(5, 0), "m", NULL,
     "uncertainty of the aerosol height, one standard deviation", NULL},
    {SWL_AEROSOL_HEIGHT_MEAN, "aerosol_height_mean", AEROSOL, DEFAULT, SCALED(5, 0), "m", NULL,
     "weighted mean of the aerosol height over the views of one pixel", NULL},
    {SWL_AEROSOL_HEIGHT_SPREAD, "aerosol_height_spread", AEROSOL, DEFAULT, SCALED(5, 0), "m", NULL,
     "standard deviation of the aerosol height over the views of one pixel", NULL},
    {SWL_AEROSOL_VIEWS, "aerosol_views", AEROSOL, DEFAULT, COUNT, "1", NULL, "views that were combined", NULL},
    {SWL_AEROSOL_FLAGS, "aerosol_flags", AEROSOL, DEFAULT, FLAGS, NULL, NULL, "quality of the aerosol retrieval",
     "not_water bad_radiance angles_outside_tables high_glint high_wind outside_models bright_water water_not_removed "
     "fixed_model no_height thin_for_height height_at_limit cirrus_suspected doubtful_input patchy"},
    {SWL_AOT_443, "aot_443", AEROSOL, DIAGNOSTIC, SCALED(5e-4f, 0), "1", AOT, "aerosol optical thickness at 443 nm",
     NULL},
    {SWL_AOT_765, "aot_765", AEROSOL, DIAGNOSTIC, SCALED(2e-4f, 0), "1", AOT, "aerosol optical thickness at 765 nm",
     NULL},
    {SWL_AEROSOL_MODEL_1, "aerosol_model_1", AEROSOL, DIAGNOSTIC, COUNT, "1", NULL,
     "the bracketing model with the flatter spectrum", NULL},
    {SWL_AEROSOL_MODEL_2, "aerosol_model_2", AEROSOL, DIAGNOSTIC, COUNT, "1", NULL,
     "the bracketing model with the steeper spectrum", NULL},
    {SWL_AEROSOL_MIXING_RATIO, "aerosol_mixing_ratio", AEROSOL, DIAGNOSTIC, SCALED(1e-3f, 0), "1", NULL,
     "share of the second model", NULL},
    {SWL_PLUME_MODEL, "plume_model", AEROSOL, DIAGNOSTIC, SWL_CATEGORY16, 1, 0, NULL, NULL,
     "aerosol model assumed for the height", "none maritime dust urban smoke"},
    {SWL_RHORAY, "rhoray", AEROSOL, DIAGNOSTIC, FLOAT, "1", NULL, "reflectance of clean air over the rough sea", NULL},
    {SWL_RHOAER, "rhoaer", AEROSOL, DIAGNOSTIC, FLOAT, "1", NULL, "reflectance that the aerosol adds", NULL},
};

const swl_quantity *swl_quantity_at(size_t index) {
    return index < SWL_COUNT(QUANTITIES) ? &QUANTITIES[index] : NULL;
}

const swl_quantity *swl_quantity_named(const char *name) {
    for (size_t i = 0; i < SWL_COUNT(QUANTITIES); i++)
        if (strcmp(QUANTITIES[i].name, name) == 0)
            return &QUANTITIES[i];
    return NULL;
}

const swl_quantity *swl_quantity_of_result(const char *name) {
    for (const swl_quantity *quantity = QUANTITIES; quantity < QUANTITIES + SWL_COUNT(QUANTITIES); quantity++) {
        const size_t length = strlen(quantity->name);
        if (strncmp(quantity->name, name, length) != 0)
            continue;
        const char *rest = name + length;
        if (swl_is_banded(quantity) ? rest[0] == '_' && rest[1] && !rest[1 + strspn(rest + 1, "0123456789")] : !*rest)
            return quantity;
    }
    return NULL;
}

int swl_flag_bit(const swl_quantity *quantity, const char *meaning) {
    int bit = 0;
    for (const char *word = quantity->meanings; *word; bit++) {
        const size_t length = strcspn(word, " ");
        if (length == strlen(meaning) && strncmp(word, meaning, length) == 0)
            return bit;
        word += length + (word[length] == ' ');
    }
    return -1;
}

void swl_result_add(swl_result_list *list, const swl_instrument *instrument, const swl_quantity *quantity, int band,
                    bool exact, bool hidden) {
    swl_result *result = &list->results[list->count++];
    *result = (swl_result){.quantity = quantity,
                           .band = band,
                           .id = (int)quantity->id + SWL_MAX(band, 0),
                           .encoding = exact && quantity->encoding == SWL_SCALED16 ? SWL_FLOAT32 : quantity->encoding,
                           .hidden = hidden,
                           .plane_offset = list->bytes_per_pixel};
    if (band < 0)
        snprintf(result->name, sizeof result->name, "%s", quantity->name);
    else
        snprintf(result->name, sizeof result->name, "%s_%d", quantity->name, swl_band_number(instrument, band));
    list->bytes_per_pixel += swl_result_bytes(result);
}

const swl_result *swl_result_find(const swl_result_list *list, int id) {
    for (size_t i = 0; i < list->count; i++)
        if (list->results[i].id == id)
            return &list->results[i];
    return NULL;
}

float swl_result_value(const swl_result *result, const void *tile_results, size_t tile_capacity, size_t pixel) {
    const void *plane = (const char *)tile_results + result->plane_offset * tile_capacity;
    if (result->encoding == SWL_FLOAT32)
        return ((const float *)plane)[pixel];
    const int16_t stored = ((const int16_t *)plane)[pixel];
    return stored == SWL_FILL16 ? NAN : result->quantity->offset + result->quantity->step * (float)stored;
}
