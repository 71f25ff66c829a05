/* A sensor is a table of data. Bands count from 0 in the code and from 1 wherever a user sees them. */
#pragma once
#include "status.h"

enum { SWL_MAX_BANDS = 21, SWL_MAX_O2_BANDS = 3, SWL_CAMERAS = 5, SWL_MAX_VIEWS = 32 };

/* Bit b stands for band b. */
typedef uint32_t swl_band_set;

/* The bands that play a part in the algorithms. */
typedef struct swl_band_roles {
    int blue, green, red, near_infrared, ice_absorption; /* 443, 560, 665, 865 and 885 nm */
    int water_vapour;                                    /* 900 nm */
    int red_edge;                                        /* 709 nm */
    int window_below, window_above;                      /* either side of the O2 A-band */
    int first_o2, o2_count;                              /* the strongest absorption comes first */
    /* Where the lower window is a wide band that takes in the absorption band, which then stands as the upper one: the
     * share of the wide band's light that falls within it. Otherwise 0. */
    float o2_share_of_window;
    int deep_vapour, far_ice_absorption; /* 940 and 1020 nm; where there is none, as `ice_absorption` */
} swl_band_roles;

/* Shot noise at full resolution, as a share of the signal where reflectance times the sun's cosine is 1. It goes as the
 * inverse root of that product. */
typedef struct swl_o2_noise {
    float bands[SWL_MAX_O2_BANDS], continuum;
    float hpa_per_nm; /* and what an error of position does to the strongest band's apparent pressure */
} swl_o2_noise;

typedef struct swl_instrument {
    const char *name; /* as in the names of tables and in net sets */
    const char *label;
    int bands;
    swl_band_roles roles;
    swl_o2_noise noise;
    bool has_cloud_tables;
    int numbers[SWL_MAX_BANDS];         /* where a user knows the bands by others than 1, 2, 3 ... */
    swl_band_set water_bands;           /* those that our own nets are trained for */
    float wavelength_nm[SWL_MAX_BANDS]; /* centroid of the mean response, in vacuum */
    float width_nm[SWL_MAX_BANDS];
    float ozone_per_atm_cm[SWL_MAX_BANDS];
} swl_instrument;

typedef struct swl_sensor {
    const char *name; /* as given to --sensor */
    const char *platform;
    const swl_instrument *instrument;
    const char *marks[5]; /* one of these stands in the name or the type of its products */
    int detectors;
    bool reduced_resolution;   /* always; OLCI's products say so themselves */
    bool o2_scale_is_borrowed; /* or missing: none was set on its own scenes */
    /* Names its rows in the detector fits, the absorption scales and the gains. With none, its stated wavelengths are
     * used as they are. */
    const char *detector_model;
    const char *spectral_model; /* the input of build-luts that its fits come from; may be NULL */
    /* One known orbit, from which the orbit at any other time follows; 0 where nothing depends on it. */
    double anchor_orbit, anchor_unix_s, orbits_per_day;
    /* The spectral model has other coefficients before `settled_orbit`, and is not to be trusted before `first_orbit`.
     */
    double first_orbit, settled_orbit;
} swl_sensor;

/* NULL if there is no such sensor. */
const swl_sensor *swl_sensor_named(const char *name);
/* NULL past the last. */
const swl_sensor *swl_sensor_at(size_t index);
/* The first with an instrument of that name, or NULL. */
const swl_sensor *swl_sensor_with(const char *instrument);
/* The first whose mark stands in the text, or NULL. `instrument` may be NULL, for any. */
const swl_sensor *swl_sensor_marked(const swl_instrument *instrument, const char *text);

double swl_sensor_orbit(const swl_sensor *sensor, double unix_s);
swl_band_set swl_classification_bands(const swl_band_roles *roles);
/* All that classification uses if they are there. */
swl_band_set swl_survey_bands(const swl_band_roles *roles);
swl_band_set swl_cloud_bands(const swl_band_roles *roles);
swl_band_set swl_aerosol_bands(const swl_band_roles *roles);
/* 709 nm, and the two bands that give its water vapour. */
swl_band_set swl_red_edge_bands(const swl_band_roles *roles);

static inline bool swl_has_band(swl_band_set set, int band) {
    return set >> band & 1U;
}

static inline int swl_band_number(const swl_instrument *instrument, int band) {
    return instrument->numbers[band] ? instrument->numbers[band] : band + 1;
}

/* -1 if there is none. */
int swl_band_with_number(const swl_instrument *instrument, double number);

typedef struct swl_band_list {
    char text[96];
} swl_band_list;

/* For messages: "3, 8, 17". */
swl_band_list swl_list_bands(const swl_instrument *instrument, swl_band_set set);
