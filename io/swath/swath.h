/* The state that the parts of the swath reader share. */
#pragma once
#include "container.h"
#include "source.h"

typedef enum swl_swath_layer {
    SWL_LAYER_FLAGS,
    SWL_LAYER_DETECTOR, /* always per pixel */
    SWL_LAYER_SZA,
    SWL_LAYER_SAA,
    SWL_LAYER_VZA,
    SWL_LAYER_VAA,
    SWL_LAYER_LATITUDE,
    SWL_LAYER_LONGITUDE,
    SWL_FIRST_OPTIONAL_LAYER,
    SWL_LAYER_ALTITUDE = SWL_FIRST_OPTIONAL_LAYER,
    SWL_LAYER_PRESSURE,
    SWL_LAYER_OZONE,
    SWL_LAYER_EAST_WIND,
    SWL_LAYER_NORTH_WIND,
    SWL_LAYER_TEMPERATURE, /* one for each level */
    SWL_SWATH_LAYERS = SWL_LAYER_TEMPERATURE + SWL_LEVELS
} swl_swath_layer;

#define SWL_RADIANCE_UNIT "mW m-2 sr-1 nm-1"

/* How one family of products names and codes things. */
typedef struct swl_convention {
    const char *radiance_prefix, *radiance_suffix;
    int band_digits;
    const char *instrument;
    /* Each layer's names, the best first. */
    const char *layers[SWL_LAYER_TEMPERATURE][3];
    const char *ozone_unit;
    bool envisat_flags, has_detector_tables;
    bool has_olci_levels;      /* of temperature, where none are stated */
    double first_pixel_centre; /* in the coordinates of tie offsets */
} swl_convention;

typedef struct swl_swath {
    swl_source base;
    swl_arena arena;
    swl_container *container;
    const swl_convention *convention;
    swl_raster *radiances[SWL_MAX_BANDS], *layers[SWL_SWATH_LAYERS];
    float lowest_altitude_m;
    atomic_uint layers_with_holes; /* bit l: reading has met missing or impossible meteorology in layer l */
} swl_swath;

/* swath.c. Takes over the container, also on failure. */
swl_status swl_swath_over(const char *path, swl_container *container, const swl_sensor *sensor, swl_source **source,
                          swl_error *error);

/* swath_identity.c. Finds the convention, bands, size, sensor, collection and time. */
swl_status swl_swath_identify(swl_swath *swath, const swl_sensor *stated, swl_error *error);
swl_path swl_radiance_name(const swl_convention *convention, int band);

/* swath_rasters.c. These two check that the raster covers the image. The first leaves *raster NULL if there is none. */
swl_status swl_swath_open_if_present(swl_swath *swath, const char *name, swl_raster **raster, swl_error *error);
swl_status swl_swath_require(swl_swath *swath, const char *name, swl_raster **raster, swl_error *error);
/* Makes a raster read in the `wanted` unit. It is in the `usual` one unless it states another. Accepts NULL. */
swl_status swl_swath_convert(swl_swath *swath, swl_raster *raster, const char *usual, const char *wanted,
                             swl_error *error);
/* Compares the latitudes of tie points and pixels along the window's first row. */
swl_status swl_swath_check_ties(swl_swath *swath, swl_region window, swl_error *error);

/* swath_meteorology.c */
swl_status swl_swath_open_meteorology(swl_swath *swath, swl_error *error);
/* Turns impossible values of a layer into NaN. Returns whether all are usable. Thread-safe. */
bool swl_swath_screen(swl_swath *swath, int layer, double *values, size_t count);
void swl_swath_note_meteorology(swl_swath *swath);

/* swath_detectors.c */
swl_status swl_swath_read_detectors(swl_swath *swath, swl_band_set bands, swl_region window, swl_error *error);

/* swath_strip.c */
swl_status swl_swath_read_strip(swl_source *source, swl_region strip, const swl_tile_shape *shape, const swl_tile *tile,
                                const swl_positions *positions, swl_error *error);
swl_status swl_swath_read_positions(swl_source *source, swl_region strip, const swl_positions *positions,
                                    swl_error *error);
