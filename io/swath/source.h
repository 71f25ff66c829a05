/* What the pipeline sees of an input, be it a swath or a table of pixels. */
#pragma once
#include "files.h"
#include "notes.h"
#include "raster.h"
#include "tile.h"

#define SWL_NO_POSITION INT32_MIN

/* Of a tile's pixels, in millionths of a degree. */
typedef struct swl_positions {
    int32_t *latitude, *longitude;
} swl_positions;

/* A tile of a sensor with several views holds a strip's views of clear sea, end to end. */
typedef struct swl_tile_views {
    size_t count;
    int32_t *pixel;           /* [view]: the pixel of the strip that it sees; never falling */
    int16_t *classes, *flags; /* [pixel of the strip]: pixel_class and pixel_flags, by the input's own masks */
} swl_tile_views;

typedef enum swl_resolution { SWL_RESOLUTION_UNSTATED, SWL_FULL_RESOLUTION, SWL_REDUCED_RESOLUTION } swl_resolution;

typedef struct swl_source {
    swl_path path, name;
    swl_path home; /* the file or folder with its rasters */
    swl_notes notes;
    const swl_sensor *sensor;
    bool is_table;             /* with no positions, and results that are wanted in full */
    bool gives_aot, has_views; /* a table with the columns aot_765 and pixel; a sensor with several views */
    bool has_neighbours;       /* pixels that are side by side in a tile are so on the ground */
    int views;                 /* of each pixel, at most; 0 unless the swath is read by `read_views` */
    bool may_be_partial;       /* a SEN3 folder, whose files arrive one by one */
    const char *lacks;         /* set by `prepare`: what else a whole product would have, or NULL */
    bool satellite_unknown;    /* an OLCI export that does not say whether it is from A or B */
    int collection;            /* 0 if not stated */
    int collection_in_name;
    swl_resolution resolution;               /* of OLCI; other sensors have but one */
    bool assumed_calibration;                /* satellite or collection is a guess, or the satellite has none */
    char timeliness[3];                      /* NR, ST or NT; empty if not stated */
    double start_unix_s, stop_unix_s, orbit; /* NaN if not stated */
    int columns, rows;
    swl_band_set bands;
    /* Bands that lie elsewhere than the tables and nets assume. They are not among `bands`. */
    swl_band_set moved_bands;
    float stated_nm[SWL_MAX_BANDS];

    /* Set by `prepare`. Wavelengths and widths are NaN where the input has none. */
    swl_detectors detectors;
    swl_band_set unstated_wavelengths;        /* where its format should have them */
    const double *detector_orbits;            /* if they differ, as in a table */
    bool flux_is_band_mean, expects_forecast; /* of temperatures */
    bool float_radiance, coarse_altitude;
    bool can_stay_stored; /* `read` accepts a shape that is_stored */
    int stored_altitude_fill;
    float radiance_step[SWL_MAX_BANDS], radiance_offset[SWL_MAX_BANDS];
    int tie_columns;
    swl_sampling tie_across;

    /* Opens what is needed for these bands and no others. Nothing outside the window is then read. */
    swl_status (*prepare)(struct swl_source *source, swl_band_set bands, swl_region window, swl_error *error);
    /* Thread-safe. `positions` may be NULL. */
    swl_status (*read)(struct swl_source *source, swl_region strip, const swl_tile_shape *shape, const swl_tile *tile,
                       const swl_positions *positions, swl_error *error);
    /* In place of `read`. The last row that it begins is filled up with invalid pixels. */
    swl_status (*read_views)(struct swl_source *source, swl_region strip, const swl_tile_shape *shape,
                             const swl_tile *tile, swl_tile_views *views, swl_error *error);
    /* Of a swath, after `prepare`. */
    swl_status (*read_positions)(struct swl_source *source, swl_region strip, const swl_positions *positions,
                                 swl_error *error);
    /* A promise that no row before this one is read again. May be NULL. */
    void (*release)(struct swl_source *source, int row);
    /* For messages: the file that holds, or should hold, a band. NULL if that is `path`. */
    swl_path (*place_of_band)(const struct swl_source *source, int band);
    /* Adds to `notes` what reading has found. May be NULL. */
    void (*conclude)(struct swl_source *source);
    void (*close)(struct swl_source *source);
} swl_source;

/* Room for `count` detectors, each with its own index and with all properties unknown. */
swl_status swl_detectors_create(swl_arena *arena, int count, swl_detectors *detectors, swl_error *error);
/* What stands in for missing meteorology, for notes. */
#define SWL_USUAL_PRESSURE_TEXT "1013.25 hPa"
#define SWL_USUAL_OZONE_TEXT "330 DU for the water product, and none for the others"
#define SWL_USUAL_WIND_TEXT "7 m/s"
/* Nothing on Earth has been lower. */
#define SWL_LEAST_REAL_SEA_LEVEL_HPA 850
#define SWL_LEAST_REAL_OZONE_DU 50

/* The unit vector (east, north, up) toward a zenith angle and an azimuth. NaN unless the angles are possible. */
void swl_direction(double zenith_deg, double azimuth_deg, double direction[3]);
