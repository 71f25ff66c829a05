/* A strip of rows on its way from a reader to a back end, and what is constant across a swath. */
#pragma once
#include "sensor.h"

/* Level-1 flags, in OLCI's bits; other formats are converted to them. */
#define SWL_L1_LAND (1U << 31)
#define SWL_L1_COASTLINE (1U << 30)
#define SWL_L1_INLAND_WATER (1U << 29)
#define SWL_L1_TIDAL (1U << 28)
#define SWL_L1_BRIGHT (1U << 27)
#define SWL_L1_STRAYLIGHT_RISK (1U << 26)
#define SWL_L1_INVALID (1U << 25)
#define SWL_L1_COSMETIC (1U << 24)
#define SWL_L1_ASSUMED_ALTITUDE (1U << 23) /* ours, in place of OLCI's "duplicated" */
#define SWL_L1_GLINT_RISK (1U << 22)
#define SWL_L1_DUBIOUS (1U << 21)
#define SWL_L1_SATURATED(band) (1U << (20 - (band)))

enum { SWL_NO_COUNT = 65535 };

/* The levels of the temperature profile, and the US standard atmosphere on them. */
enum { SWL_LEVELS = 10, SWL_LEVEL_500_HPA = 5 };
#define SWL_LEVEL_HPA                                                                                                  \
    { 1000, 925, 850, 700, 600, 500, 400, 300, 200, 100 }
#define SWL_LEVEL_LN_HPA                                                                                               \
    { 6.907755f, 6.829794f, 6.745236f, 6.551080f, 6.396930f, 6.214608f, 5.991465f, 5.703782f, 5.298317f, 4.605170f }
#define SWL_LEVEL_STANDARD_KELVIN                                                                                      \
    { 287.5f, 283.2f, 278.7f, 268.6f, 260.9f, 252.0f, 241.5f, 228.6f, 216.7f, 216.7f }

/* The error of the mean temperature above a cloud, where a forecast gives it. Anything else is less sure. */
#define SWL_FORECAST_SIGMA_KELVIN 2.0f

/* Fields that vary slowly. Readers interpolate them along the track; kernels do so across it. NaN means not given. */
typedef enum swl_tie_field {
    SWL_TIE_SUN_EAST,
    SWL_TIE_SUN_NORTH,
    SWL_TIE_SUN_UP, /* unit vectors from the pixel */
    SWL_TIE_VIEW_EAST,
    SWL_TIE_VIEW_NORTH,
    SWL_TIE_VIEW_UP,
    SWL_TIE_SEA_LEVEL_HPA,
    SWL_TIE_OZONE_DU,
    SWL_TIE_WIND_M_PER_S,
    SWL_TIE_WATER_CELSIUS,
    SWL_TIE_SALINITY,
    SWL_TIE_WATER_ALBEDO,
    SWL_TIE_AOT_765,
    /* The temperatures are always given; a reader completes them from a climatology. */
    SWL_TIE_SEA_LEVEL_KELVIN,
    SWL_TIE_KELVIN_SIGMA,
    SWL_TIE_WARMING_KELVIN, /* above the standard atmosphere, one field for each level */
    SWL_TIE_FIELDS = SWL_TIE_WARMING_KELVIN + SWL_LEVELS
} swl_tie_field;

/* What the survey finds of each pixel, as counts in which 0 is "none". The first five are kept, and a tile gets
 * them with a border. */
typedef enum swl_surveyed_plane {
    SWL_SURVEYED_VERDICT,
    SWL_SURVEYED_WINDOW, /* the lower window's reflectance */
    SWL_SURVEYED_WHITE,  /* over clear water, like the next, and from SWL_SURVEYED_ZERO */
    SWL_SURVEYED_CIRRUS,
    SWL_SURVEYED_HIGH_SHARE, /* that with no allowance for haze, over the continuum */
    SWL_BORDERED_PLANES,
    SWL_SURVEYED_ALBEDO = SWL_BORDERED_PLANES, /* of clear ground */
    SWL_SURVEYED_SHADOW_EAST,                  /* the way from a cloud to its shadow, likewise from SWL_SURVEYED_ZERO */
    SWL_SURVEYED_SHADOW_NORTH,
    SWL_SURVEYED_PLANES
} swl_surveyed_plane;
enum { SWL_SURVEYED_ZERO = 32768 };
#define SWL_SURVEYED_STEP 5e-5f
#define SWL_SHADOW_STEP_M 8.0f
/* A verdict has the probability of cloud, the class if it is clear (as 1 less, or 0 if it is invalid), and bits. */
enum {
    SWL_VERDICT_CERTAIN = 1000,
    SWL_VERDICT_PROBABILITY = 1023,
    SWL_VERDICT_CLASS_SHIFT = 10,
    SWL_VERDICT_PLUME = 1 << 12,
    SWL_VERDICT_LAND = 1 << 13,
    SWL_VERDICT_ALGAE = 1 << 14,
    SWL_VERDICT_SHADOW = 1 << 15
};
/* The neighbourhood reaches this far, and is itself needed for the rest of the border. */
enum { SWL_GATHER_REACH = 10, SWL_BORDER = SWL_GATHER_REACH + 2 };

/* Cells of the survey are fixed in the swath. One is this many pixels square, and feels clear pixels and the shadows of
 * clouds this many cells away. */
enum { SWL_SURVEY_CELL = 16, SWL_SURVEY_REACH = 8, SWL_SURVEY_BORDER = SWL_SURVEY_CELL * (SWL_SURVEY_REACH + 2) };

/* The cell whose centre is at or before a pixel; -1 at the very start. */
#define SWL_CELL_BEFORE(pixel) (((pixel) + (int)SWL_SURVEY_CELL / 2) / (int)SWL_SURVEY_CELL - 1)

/* In place of an albedo. */
enum { SWL_ROUGH_SEA = 65535, SWL_SURVEYED_SURFACE = 65534 };

/* Albedo at 765 nm, and its error, where nothing better is known. */
#define SWL_ALBEDO_STEP 2e-5f
#define SWL_WATER_ALBEDO 0.04f
#define SWL_LAND_ALBEDO 0.25f
#define SWL_LAND_ALBEDO_SIGMA 0.1f
#define SWL_KNOWN_ALBEDO_SIGMA 0.02f

typedef struct swl_tile_shape {
    int columns, rows; /* the most that a tile holds */
    int tie_columns;
    swl_band_set bands;
    bool float_radiance; /* otherwise 16-bit counts */
    /* Radiances, flags, detectors and altitudes are byte planes, as a SEN3 folder stores them, for a GPU to decode. The
     * last two are then of 16 bits. */
    bool is_stored;
    bool has_albedo, has_neighbours;
    int aim_cells;            /* along a row of the survey's tile; 0 in others */
    size_t bordered_capacity; /* of each such plane; set by swl_tile_set_rows */
} swl_tile_shape;

/* Kernels read it from the tile, so that one graph of them serves every tile. */
typedef struct swl_tile_place {
    int row, rows; /* in the swath */
} swl_tile_place;

/* In one cell, the columns and rows that a step east and a step north come to. */
typedef struct swl_shadow_aim {
    float columns[2], rows[2];
} swl_shadow_aim;

/* All planes lie in one block, so that one copy takes a tile to a GPU. */
typedef struct swl_tile {
    swl_tile_place *place;
    void *radiance[SWL_MAX_BANDS]; /* NULL for a band that is not read */
    uint32_t *flags;
    int32_t *detector; /* a valid index in every pixel that is not flagged invalid */
    float *altitude_m;
    float *ties;                     /* [field][row][tie column] */
    uint16_t *albedo, *albedo_sigma; /* under any cloud, in SWL_ALBEDO_STEP; or one of the two above */
    swl_shadow_aim *aims;            /* [row of cells][cell] */
} swl_tile;

/* Pixels that each plane has room for. */
size_t swl_tile_capacity(const swl_tile_shape *shape);
void swl_tile_set_rows(swl_tile_shape *shape, int rows);
size_t swl_tile_bytes(const swl_tile_shape *shape);
/* Lays a tile out over a block of swl_tile_bytes(), on the host or on a device. */
swl_tile swl_tile_over(const swl_tile_shape *shape, void *block);

void swl_tile_set_ties(const swl_tile_shape *shape, const swl_tile *tile, int row, int tie_column,
                       const double fields[SWL_TIE_FIELDS]);

static inline uint16_t swl_pack_albedo(float albedo) {
    const float steps = albedo * (1 / SWL_ALBEDO_STEP) + 0.5f; /* never negative */
    return (uint16_t)(int)steps;
}

/* Properties of each detector, as [property][band][detector]. In a pixel table each row is its own detector. */
typedef enum swl_detector_property {
    SWL_DETECTOR_FLUX, /* solar; a gain divides it. Not positive where unknown. */
    SWL_DETECTOR_WAVELENGTH_NM,
    SWL_DETECTOR_WIDTH_NM,
    SWL_DETECTOR_STRAY_LIGHT,       /* share of the lower window's reflectance to add */
    SWL_DETECTOR_EXTRA_O2,          /* measured over computed absorption, less 1 */
    SWL_DETECTOR_POSITION_SIGMA_NM, /* the error of the wavelength */
    SWL_DETECTOR_PROPERTIES
} swl_detector_property;

typedef struct swl_detectors {
    int count;
    float *properties;
    int32_t *index; /* the instrument's number for each, or -1 */
} swl_detectors;

static inline float *swl_detector_row(const swl_detectors *detectors, swl_detector_property property, int band) {
    return detectors->properties + ((size_t)property * SWL_MAX_BANDS + (size_t)band) * (size_t)detectors->count;
}
