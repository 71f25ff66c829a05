#include "sensor.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Ozone: Anderson's laboratory spectrum at 229 K, averaged over ESA's mean responses (OLCI: Sentinel-3A). */
static const swl_instrument OLCI = {
    .name = "olci",
    .label = "OLCI",
    .bands = 21,
    .roles = {.blue = 2,
              .green = 5,
              .red = 7,
              .near_infrared = 16,
              .ice_absorption = 17,
              .water_vapour = 18,
              .red_edge = 10,
              .window_below = 11,
              .window_above = 15,
              .first_o2 = 12,
              .o2_count = 3,
              .deep_vapour = 19,
              .far_ice_absorption = 20},
    /* From the specified signal-to-noise ratios. Over the calm Baltic the instrument is up to 1.3 times quieter. */
    .noise = {{2.16e-3f, 1.79e-3f, 1.71e-3f}, 7.8e-4f, 100},
    .has_cloud_tables = true,
    .water_bands = 0xfffU | 7U << 15 | 1U << 20,
    .wavelength_nm = {400.303f, 411.845f, 442.963f, 490.493f, 510.468f, 560.45f,  620.409f,
                      665.274f, 674.025f, 681.571f, 709.115f, 754.181f, 761.726f, 764.825f,
                      767.917f, 779.257f, 865.43f,  884.308f, 899.311f, 938.973f, 1015.8f},
    .width_nm = {15, 10, 10, 10, 10, 10, 10, 10, 7.5f, 7.5f, 10, 7.5f, 2.63f, 3.76f, 2.63f, 15, 20, 10, 10, 20, 40},
    .ozone_per_atm_cm = {0,        0.00023f, 0.00306f, 0.02073f, 0.04131f, 0.1066f,  0.10793f,
                         0.04978f, 0.04068f, 0.03487f, 0.01879f, 0.00856f, 0.00666f, 0.00688f,
                         0.00676f, 0.00767f, 0.00209f, 0.0012f,  0.00153f, 0.0007f,  0.00009f},
};

static const swl_instrument MERIS = {
    .name = "meris",
    .label = "MERIS",
    .bands = 15,
    .roles = {.blue = 1,
              .green = 4,
              .red = 6,
              .near_infrared = 12,
              .ice_absorption = 13,
              .water_vapour = 14,
              .red_edge = 8,
              .window_below = 9,
              .window_above = 11,
              .first_o2 = 10,
              .o2_count = 1,
              .deep_vapour = 13,
              .far_ice_absorption = 13},
    .noise = {{2.16e-3f}, 7.8e-4f, 250}, /* OLCI's, which the South Pacific bears out */
    .has_cloud_tables = true,
    .water_bands = 0x3ffU | 3U << 11,
    .wavelength_nm = {412.691f, 442.559f, 489.882f, 509.819f, 559.694f, 619.601f, 664.573f, 680.821f, 708.329f,
                      753.371f, 761.508f, 778.409f, 864.876f, 884.944f, 900},
    .width_nm = {10, 10, 10, 10, 10, 10, 10, 7.5f, 10, 7.5f, 3.75f, 15, 20, 10, 10},
    .ozone_per_atm_cm = {0.00025f, 0.003f, 0.02054f, 0.04126f, 0.10557f, 0.10852f, 0.05007f, 0.03507f, 0.01887f,
                         0.00875f, 0.00671f, 0.0077f, 0.00214f, 0.00123f, 0.00151f},
};

/* It has no band at 709 or 885 nm, and those roles point at 865 nm. */
static const swl_instrument PARASOL = {
    .name = "parasol",
    .label = "PARASOL",
    .bands = 9,
    .roles = {.blue = 0,
              .green = 2,
              .red = 3,
              .near_infrared = 6,
              .ice_absorption = 6,
              .water_vapour = 7,
              .red_edge = 6,
              .window_below = 5,
              .window_above = 4,
              .first_o2 = 4,
              .o2_count = 1,
              .o2_share_of_window = 0.2711f,
              .deep_vapour = 6,
              .far_ice_absorption = 6},
    .noise = {{5.3e-4f}, 0, 0}, /* our assumption */
    .numbers = {443, 490, 565, 670, 763, 765, 865, 910, 1020},
    .wavelength_nm = {443.690f, 491.470f, 563.863f, 670.005f, 762.863f, 762.873f, 863.549f, 907.056f, 1019.518f},
    .width_nm = {13.43f, 16.32f, 15.36f, 15.07f, 10.92f, 38.08f, 33.69f, 21.05f, 17.08f},
    .ozone_per_atm_cm = {0.00302f, 0.02273f, 0.11313f, 0.04489f, 0.00687f, 0.00824f, 0.00224f, 0.00104f, 0.00005f},
};

/* Sentinel-3 repeats after 385 orbits in 27 days. The anchors are from the manifests of real products. */
#define SENTINEL_3_ORBIT(orbit, unix_s) .anchor_orbit = (orbit), .anchor_unix_s = (unix_s), .orbits_per_day = 385.0 / 27

static const swl_sensor SENSORS[] = {
    {"olci-a",
     "Sentinel-3A",
     &OLCI,
     {"S3A"},
     3700,
     .detector_model = "olci-a",
     .spectral_model = "o2/data/olci/spectral_model_a.csv",
     SENTINEL_3_ORBIT(9688, 1514348838),
     .first_orbit = 380,
     .settled_orbit = 1677},
    {"olci-b",
     "Sentinel-3B",
     &OLCI,
     {"S3B"},
     3700,
     .o2_scale_is_borrowed = true,
     .detector_model = "olci-b",
     .spectral_model = "o2/data/olci/spectral_model_b.csv",
     SENTINEL_3_ORBIT(17454, 1630440108),
     .first_orbit = 180,
     .settled_orbit = 878},
    {"olci-c", "Sentinel-3C", &OLCI, {"S3C"}, 3700, .o2_scale_is_borrowed = true, .detector_model = "olci-c"},
    {"olci-d", "Sentinel-3D", &OLCI, {"S3D"}, 3700, .o2_scale_is_borrowed = true, .detector_model = "olci-d"},
    {"meris-rr",
     "Envisat",
     &MERIS,
     {"ME_1_RR", "MER_RR", "Reduced Resolution"},
     925,
     .reduced_resolution = true,
     .detector_model = "meris"},
    {"meris-fr",
     "Envisat",
     &MERIS,
     {"ME_1_FR", "MER_FR", "MER_FS", "Full Resolution"},
     3700,
     .detector_model = "meris"},
    {"parasol", "PARASOL", &PARASOL, {"PARASOL"}, 1, .detector_model = "parasol"},
};

const swl_sensor *swl_sensor_at(size_t index) {
    return index < SWL_COUNT(SENSORS) ? &SENSORS[index] : NULL;
}

const char *swl_sensor_name(size_t index) {
    return index < SWL_COUNT(SENSORS) ? SENSORS[index].name : NULL;
}

const swl_sensor *swl_sensor_with(const char *instrument) {
    for (size_t i = 0; i < SWL_COUNT(SENSORS); i++)
        if (strcmp(SENSORS[i].instrument->name, instrument) == 0)
            return &SENSORS[i];
    return NULL;
}

const swl_sensor *swl_sensor_marked(const swl_instrument *instrument, const char *text) {
    for (const swl_sensor *sensor = SENSORS; sensor < SENSORS + SWL_COUNT(SENSORS); sensor++)
        for (const char *const *mark = sensor->marks; *mark; mark++)
            if ((!instrument || instrument == sensor->instrument) && strstr(text, *mark))
                return sensor;
    return NULL;
}

const swl_sensor *swl_sensor_named(const char *name) {
    for (size_t i = 0; i < SWL_COUNT(SENSORS); i++)
        if (strcasecmp(SENSORS[i].name, name) == 0)
            return &SENSORS[i];
    return NULL;
}

double swl_sensor_orbit(const swl_sensor *sensor, double unix_s) {
    return sensor->anchor_orbit + (unix_s - sensor->anchor_unix_s) / 86400 * sensor->orbits_per_day;
}

swl_band_set swl_classification_bands(const swl_band_roles *roles) {
    return 1U << roles->blue | 1U << roles->red | 1U << roles->near_infrared;
}

swl_band_set swl_survey_bands(const swl_band_roles *roles) {
    return swl_classification_bands(roles) | 1U << roles->green | 1U << roles->window_below | 1U << roles->first_o2 |
           1U << roles->window_above | 1U << roles->ice_absorption | 1U << roles->water_vapour |
           1U << roles->deep_vapour | 1U << roles->far_ice_absorption;
}

swl_band_set swl_cloud_bands(const swl_band_roles *roles) {
    return 1U << roles->window_below | 1U << roles->window_above | ((1U << roles->o2_count) - 1) << roles->first_o2;
}

swl_band_set swl_aerosol_bands(const swl_band_roles *roles) {
    return 1U << roles->near_infrared | 1U << roles->window_above |
           (roles->o2_share_of_window > 0 ? 1U << roles->window_below : 0);
}

swl_band_set swl_red_edge_bands(const swl_band_roles *roles) {
    return 1U << roles->red_edge | 1U << roles->ice_absorption | 1U << roles->water_vapour;
}

int swl_band_with_number(const swl_instrument *instrument, double number) {
    for (int band = 0; band < instrument->bands; band++)
        if (swl_band_number(instrument, band) == number)
            return band;
    return -1;
}

swl_band_list swl_list_bands(const swl_instrument *instrument, swl_band_set set) {
    swl_band_list list = {{0}};
    for (int band = 0; band < SWL_MAX_BANDS; band++) {
        const size_t used = strlen(list.text);
        if (swl_has_band(set, band))
            snprintf(list.text + used, sizeof list.text - used, "%s%d", used ? ", " : "",
                     swl_band_number(instrument, band));
    }
    return list;
}
