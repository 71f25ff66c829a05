/* What per-pixel code is given. Each pointer leads to memory of the back end that runs the code. */
#pragma once
#include "aerosol_axes.h"
#include "cloud_type.h"
#include "program.h"
#include "tile.h"

/* A grid as a back end holds it: side by side in memory, or in a texture. */
typedef struct swl_grid_view {
    const float *texels;
    unsigned long long texture;
    int nodes[3], slabs;
} swl_grid_view;

/* Where and how one result is stored. */
typedef struct swl_slot {
    int plane_offset; /* bytes for each pixel of the tile; -1 if the result is not wanted */
    int encoding;
    float inverse_step, offset;
    int next_wanted; /* or SWL_RESULT_IDS. The pixel class is the first. */
} swl_slot;

enum { SWL_CLASSIFY = -1 };

/* Classification sorts pixels into lists, each for one retrieval, so that those that run together do the same work. */
typedef enum swl_list_kind {
#define RETRIEVAL(ID, name) SWL_##ID##_LIST,
#define NETS() SWL_NET_LIST,
#include "catalogue.def"
    SWL_LISTS
} swl_list_kind;

/* Land and sea are surveyed apart, the sea for its ice. Snow on land has sums of its own. */
enum { SWL_SEA_COVER, SWL_LAND_COVER, SWL_SURFACES, SWL_SNOW_COVER = SWL_SURFACES, SWL_COVERS };
enum { SWL_WEIGHT_MOMENT, SWL_SUM_MOMENT, SWL_SQUARES_MOMENT, SWL_MOMENTS };

typedef struct swl_albedo_sums {
    float of[SWL_COVERS][SWL_MOMENTS];
} swl_albedo_sums;

/* What the survey has found around the tiles in hand. Its rows take their turns in a ring. */
typedef struct swl_findings {
    int first_column, first_row, columns, rows; /* all that is surveyed; it starts with a row of cells */
    int first_cell, cells;                      /* along a row, with one more on each side */
    int ring_rows;
    uint16_t *planes;        /* [bordered plane][ring row][column] */
    uint16_t *shadows;       /* [ring row][column]: in shadow if it is 1 more than the row's lap, so never wiped */
    swl_albedo_sums *albedo; /* [ring row of cells][cell], with the neighbours along the row */
} swl_findings;

/* Constant for a whole swath. */
typedef struct swl_scene {
    swl_tile_shape shape;
    size_t tile_capacity;
    int first_column; /* of the tiles, in the swath */
    swl_findings findings;
    swl_band_roles roles;
    float radiance_step[SWL_MAX_BANDS], radiance_offset[SWL_MAX_BANDS];
    float mean_wavelength_nm[SWL_MAX_BANDS], mean_width_nm[SWL_MAX_BANDS], ozone_per_atm_cm[SWL_MAX_BANDS];
    swl_detectors detectors;
    const int32_t *tie_cell; /* [column]: the tie column at or before it */
    const float *tie_weight; /* [column]: of the next tie column */
    swl_grid_view grids[SWL_GRIDS];
    swl_aerosol_family aerosol_family;
    const swl_cloud_type *cloud_types;
    int cloud_type_count;
    const swl_slot *slots;       /* [result id] */
    int forced_class;            /* or SWL_CLASSIFY */
    int list_classes[SWL_LISTS]; /* bit c puts pixels of class c on the list; 0 if it is not run */
    bool makes_diagnostics, has_o2_bands, corrects_smile;
    swl_band_set water_bands;
    float water_gain[SWL_MAX_BANDS], aerosol_gain[SWL_MAX_BANDS];
    bool expects_forecast;         /* of temperatures, so that a pixel without one is flagged */
    bool assumed_calibration;      /* for all pixels; an unknown detector adds its own */
    float water_celsius, salinity; /* where the input has none */
    float aot_765;                 /* around clouds, likewise; NaN for that of the tables */
    float height_threshold;        /* of aerosol thickness */
    bool follows_haze;             /* the haze tables are loaded */
    bool reduced_resolution, coarse_altitude;
    swl_o2_noise noise;  /* at this resolution */
    float o2_gain_sigma; /* of each absorption band against the continuum */
} swl_scene;

typedef enum swl_work_plane {
    SWL_COS_SUN,
    SWL_SIN_SUN,
    SWL_COS_VIEW,
    SWL_SIN_VIEW,
    SWL_COS_AZIMUTH,
    SWL_SIN_AZIMUTH, /* of the difference of azimuths, 0 for backscatter; the sine is never negative */
    SWL_COS_SCATTERING,
    SWL_AIR_MASS,
    SWL_SEA_LEVEL_HPA,
    SWL_SURFACE_M,
    SWL_SURFACE_HPA,
    SWL_TIE_WEIGHT,
    SWL_ROW,         /* in the tile */
    SWL_REFLECTANCE, /* one plane for each band */
    SWL_WORK_PLANES = SWL_REFLECTANCE + SWL_MAX_BANDS
} swl_work_plane;

enum { SWL_GATHERED_DARKEST, SWL_GATHERED_CIRRUS, SWL_GATHERED_BACKGROUND, SWL_GATHERED_LAND, SWL_GATHERED_PLANES };
/* Above the probability, as in a verdict. */
enum { SWL_SETTLED_THIN = 1 << 10, SWL_SETTLED_NEAR_LAND = 1 << 11 };

/* A run of a tile's pixels, with room for what one stage hands to the next. Pixels are numbered from its start. */
typedef struct swl_span {
    swl_tile tile;
    char *results;
    int first_pixel; /* in the tile */
    float *work;     /* [plane][pixel] */
    int32_t *tie_index;
    int work_stride;
    /* For the whole tile and its border: the findings, the neighbourhood along rows, and the verdict once it is
     * complete. */
    uint16_t *surveyed;
    float *gathered;
    uint16_t *settled;
    swl_albedo_sums *cell_sums; /* of the survey's tile: [row of cells][cell] */
    float *estimates;           /* around the tile: [row of cells][surface][albedo, its error][cell] */
} swl_span;
