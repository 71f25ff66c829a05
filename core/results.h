/* Products and results, as catalogue.def lists them. */
#pragma once
#include "sensor.h"

enum {
#define PRODUCT(ID, name) SWL_##ID##_PRODUCT_INDEX,
#include "catalogue.def"
    SWL_PRODUCTS
};

/* Bits, so that they make sets. */
typedef enum swl_product {
    SWL_PRODUCT_COMMON = 1,
#define PRODUCT(ID, name) SWL_PRODUCT_##ID = 2 << SWL_##ID##_PRODUCT_INDEX,
#include "catalogue.def"
} swl_product;

static inline unsigned swl_product_bit(size_t index) {
    return 2U << index;
}

/* Banded quantities take SWL_MAX_BANDS consecutive numbers: the result for band b is the quantity plus b. */
typedef enum swl_result_id {
#define RESULT(ID, ...) SWL_##ID,
#define BANDED(ID, ...) SWL_##ID, SWL_LAST_##ID = SWL_##ID + SWL_MAX_BANDS - 1,
#include "catalogue.def"
    SWL_RESULT_IDS
} swl_result_id;

enum {
    SWL_PIXEL_ASSUMED_METEOROLOGY = 1 << 0,
    SWL_PIXEL_ASSUMED_ALTITUDE = 1 << 1,
    SWL_PIXEL_ASSUMED_CALIBRATION = 1 << 2,
    SWL_PIXEL_COASTLINE = 1 << 3,
    SWL_PIXEL_TIDAL = 1 << 4,
    SWL_PIXEL_COSMETIC = 1 << 5,
    SWL_PIXEL_GLINT_RISK = 1 << 6,
    SWL_PIXEL_STRAYLIGHT_RISK = 1 << 7,
    SWL_PIXEL_THIN_CLOUD = 1 << 8,
    SWL_PIXEL_CLOUD_EDGE = 1 << 9,
    SWL_PIXEL_CLOUD_SHADOW = 1 << 10,
    SWL_PIXEL_NEAR_LAND = 1 << 11,
    SWL_PIXEL_FLOATING_ALGAE = 1 << 12,
    SWL_PIXEL_HIGH_PLUME = 1 << 13
};
enum { SWL_QUALITY_NONE, SWL_QUALITY_POOR, SWL_QUALITY_USABLE, SWL_QUALITY_GOOD };
/* Bit 0 of a product's flag word says that the pixel is of another class. The order is that of the flag meanings. */
enum { SWL_FLAG_OTHER_CLASS = 1 };
enum {
    SWL_CLOUD_BAD_RADIANCE = 1 << 1,
    SWL_CLOUD_ANGLES_OUTSIDE = 1 << 2,
    SWL_CLOUD_NOT_CONVERGED = 1 << 3,
    SWL_CLOUD_TABLE_EDGE = 1 << 4,
    SWL_CLOUD_POOR_FIT = 1 << 5,
    SWL_CLOUD_DOUBTFUL_INPUT = 1 << 6,
    SWL_CLOUD_ICE_MODEL = 1 << 7,
    SWL_CLOUD_THIN_ON_BRIGHT = 1 << 8,
    SWL_CLOUD_MULTILAYER = 1 << 9,
    SWL_CLOUD_PHASE_IN_DOUBT = 1 << 10,
    SWL_CLOUD_NO_SOLUTION = SWL_FLAG_OTHER_CLASS | SWL_CLOUD_BAD_RADIANCE | SWL_CLOUD_ANGLES_OUTSIDE
};
/* Net sets raise the others by name. Poor are out_of_range, out_of_scope, cloud_risk and doubtful_input. */
enum {
    SWL_WATER_BAD_RADIANCE = 1 << 1,
    SWL_WATER_OUT_OF_RANGE = 1 << 2,
    SWL_WATER_HIGH_AEROSOL = 1 << 5,
    SWL_WATER_POOR = SWL_WATER_OUT_OF_RANGE | 1 << 3 | 1 << 4 | 1 << 6
};
enum {
    SWL_AEROSOL_BAD_RADIANCE = 1 << 1,
    SWL_AEROSOL_ANGLES_OUTSIDE = 1 << 2,
    SWL_AEROSOL_HIGH_GLINT = 1 << 3,
    SWL_AEROSOL_HIGH_WIND = 1 << 4,
    SWL_AEROSOL_OUTSIDE_MODELS = 1 << 5,
    SWL_AEROSOL_BRIGHT_WATER = 1 << 6,
    SWL_AEROSOL_WATER_NOT_REMOVED = 1 << 7,
    SWL_AEROSOL_FIXED_MODEL = 1 << 8,
    SWL_AEROSOL_NO_HEIGHT = 1 << 9,
    SWL_AEROSOL_THIN_FOR_HEIGHT = 1 << 10,
    SWL_AEROSOL_HEIGHT_AT_LIMIT = 1 << 11,
    SWL_AEROSOL_CIRRUS_SUSPECTED = 1 << 12,
    SWL_AEROSOL_DOUBTFUL_INPUT = 1 << 13,
    SWL_AEROSOL_PATCHY = 1 << 14
};

typedef enum swl_encoding {
    SWL_FLOAT32,  /* fill is NaN */
    SWL_SCALED16, /* value = offset + step * stored */
    SWL_COUNT16,
    SWL_CATEGORY16, /* never fill; values 0, 1, ... have the listed meanings */
    SWL_FLAGS16     /* never fill; bits 0, 1, ... have the listed meanings */
} swl_encoding;

enum { SWL_FILL16 = -32768 };

/* The bands that a quantity has a value for. */
typedef enum swl_result_bands {
    SWL_NOT_BANDED,
    SWL_OF_INPUT_BANDS,
    SWL_OF_O2_BANDS,
    SWL_OF_AEROSOL_BANDS,
    SWL_OF_NET_BANDS
} swl_result_bands;

/* What an input must have for a result, beyond what its product needs. */
enum {
    SWL_NEEDS_NEIGHBOURS = 1 << 0,
    SWL_NEEDS_O2_BANDS = 1 << 1,
    SWL_NEEDS_SEVERAL_O2_BANDS = 1 << 2, /* one cannot tell a cloud's thickness from its height */
    SWL_NEEDS_VIEWS = 1 << 3
};

/* How a quick-look shows a quantity. */
typedef struct swl_panel {
    enum { SWL_NOT_DRAWN, SWL_LINEAR, SWL_SHARE, SWL_REVERSED, SWL_LOGARITHMIC } scale;
    const char *title;
    int meaningless_with; /* flags of its product */
} swl_panel;

typedef struct swl_quantity {
    swl_result_id id;
    const char *name;
    swl_product product;
    bool diagnostic;
    swl_encoding encoding;
    float step, offset;
    const char *units, *standard_name, *long_name, *meanings;
    swl_result_bands bands;
    float wavelength_nm; /* of one that is not banded; may be 0 */
    unsigned needs;
    bool is_named_by_wavelength; /* the nominal one, in place of the band's number */
    bool over_views;             /* a sensor with several views has it, combined over them */
    swl_panel panel;
} swl_quantity;

/* In the order of a product's variables; NULL past the last. */
const swl_quantity *swl_quantity_at(size_t index);
const swl_quantity *swl_quantity_named(const char *name);
typedef struct swl_result_name {
    char text[32];
} swl_result_name;

swl_result_name swl_name_of_band(const swl_quantity *quantity, const swl_instrument *instrument, int band);
/* That of a result's name, such as "rhow_6"; NULL if there is none. */
const swl_quantity *swl_quantity_of_result(const char *name);
/* NAME_quality or NAME_flags, by `suffix`, for the product of a quantity; NULL if there is none. */
const swl_quantity *swl_companion_of(const swl_quantity *quantity, const char *suffix);
/* The flags that screen a quantity in a product that has no quality. */
int swl_poor_flags(const swl_quantity *quantity);
/* The position of a flag among a quantity's meanings, or -1. */
int swl_flag_bit(const swl_quantity *quantity, const char *meaning);

static inline bool swl_is_banded(const swl_quantity *quantity) {
    return quantity->bands != SWL_NOT_BANDED;
}

/* One result that a run makes. */
typedef struct swl_result {
    const swl_quantity *quantity;
    int band; /* -1 if the quantity has none */
    int id;
    char name[32];
    swl_encoding encoding;
    bool hidden;         /* made only for the quick-look, or for another product */
    size_t plane_offset; /* where its plane starts in a tile's results, in bytes for each pixel of the tile */
} swl_result;

typedef struct swl_result_list {
    swl_result results[SWL_RESULT_IDS];
    size_t count, bytes_per_pixel;
} swl_result_list;

/* Where a result's deflated chunk lies among those of a tile. */
typedef struct swl_chunk_place {
    uint32_t offset, bytes, checksum;
} swl_chunk_place;

/* With `exact`, scaled quantities are kept as floats. */
void swl_result_add(swl_result_list *list, const swl_instrument *instrument, const swl_quantity *quantity, int band,
                    bool exact, bool hidden);
const swl_result *swl_result_find(const swl_result_list *list, int id);
/* Decodes one value of a tile's results; NaN for fill. */
float swl_result_value(const swl_result *result, const void *tile_results, size_t tile_capacity, size_t pixel);
/* The reverse. */
void swl_result_set(const swl_result *result, void *tile_results, size_t tile_capacity, size_t pixel, double value);

static inline size_t swl_result_bytes(const swl_result *result) {
    return result->encoding == SWL_FLOAT32 ? 4 : 2;
}
