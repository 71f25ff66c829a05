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

/* How one family of products names and codes things. */
typedef struct swl_convention {
    const char *radiance_prefix, *radiance_suffix;
    int band_digits;
    const char *instrument;
    const char *layers[SWL_LAYER_TEMPERATURE];
    bool has_temperatures;
    const char *tie_latitude, *tie_longitude; /* for a subset without the per-pixel ones */
    bool envisat_flags, has_detector_tables;
    double first_pixel_centre; /* in the coordinates of tie offsets */
    double dobson_per_ozone_unit, lowest_altitude_m;
} swl_convention;

typedef struct swl_swath {
    swl_source base;
    swl_arena arena;
    swl_container *container;
    const swl_convention *convention;
    swl_raster *radiances[SWL_MAX_BANDS], *layers[SWL_SWATH_LAYERS];
} swl_swath;

/* Takes over the container, also on failure. */
swl_status swl_swath_over(const char *path, swl_container *container, const swl_sensor *sensor, swl_source **source,
                          swl_error *error);
/* These check that the raster covers the image. The first leaves *raster NULL if there is none. */
swl_status swl_swath_open_if_present(const swl_swath *swath, const char *name, swl_raster **raster, swl_error *error);
swl_status swl_swath_require(const swl_swath *swath, const char *name, swl_raster **raster, swl_error *error);
swl_status swl_swath_read_detectors(swl_swath *swath, swl_band_set bands, swl_region window, swl_error *error);
swl_status swl_swath_read_strip(swl_source *source, swl_region strip, const swl_tile_shape *shape, const swl_tile *tile,
                                const swl_positions *positions, swl_error *error);
swl_status swl_swath_read_positions(swl_source *source, swl_region strip, const swl_positions *positions,
                                    swl_error *error);
