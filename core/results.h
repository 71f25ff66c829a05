/* The catalogue of everything that a product can hold. */
#pragma once
#include "sensor.h"

typedef enum swl_product {
    SWL_PRODUCT_COMMON = 1,
    SWL_PRODUCT_CLOUD = 2,
    SWL_PRODUCT_WATER = 4,
    SWL_PRODUCT_AEROSOL = 8
} swl_product;

/* Banded quantities take SWL_MAX_BANDS consecutive numbers: the result for band b is the quantity plus b. */
typedef enum swl_result_id {
    SWL_PIXEL_CLASS,
    SWL_SZA,
    SWL_SAA,
    SWL_VZA,
    SWL_VAA,
    SWL_DETECTOR,
    SWL_SURFACE_PRESSURE,
    SWL_CTP,
    SWL_CTP_UNCERTAINTY,
    SWL_CLOUD_TOP_HEIGHT,
    SWL_COT,
    SWL_COT_UNCERTAINTY,
    SWL_CLOUD_THICKNESS,
    SWL_CLOUD_TYPE,
    SWL_CLOUD_FLAGS,
    SWL_CTP_FIRST_GUESS,
    SWL_CTP_ITERATIONS,
    SWL_CTP_COST,
    SWL_O2_SURFACE_PRESSURE,
    SWL_SURFACE_ALBEDO,
    SWL_SURFACE_ALBEDO_UNCERTAINTY,
    SWL_TEXTURE_MEAN,
    SWL_TEXTURE_HOMOGENEITY,
    SWL_TEXTURE_ENTROPY,
    SWL_AOT_443,
    SWL_AOT_550,
    SWL_AOT_765,
    SWL_AOT_865,
    SWL_ANGSTROM,
    SWL_AEROSOL_MODEL_1,
    SWL_AEROSOL_MODEL_2,
    SWL_AEROSOL_MIXING_RATIO,
    SWL_AEROSOL_FLAGS,
    SWL_AEROSOL_HEIGHT,
    SWL_AEROSOL_HEIGHT_UNCERTAINTY,
    SWL_PLUME_MODEL,
    SWL_AEROSOL_HEIGHT_MEAN,
    SWL_AEROSOL_HEIGHT_SPREAD,
    SWL_AEROSOL_VIEWS,
    SWL_OOS_INDEX,
    SWL_WATER_FLAGS,
    SWL_NET_AOT_443,
    SWL_NET_AOT_550,
    SWL_NET_AOT_778,
    SWL_NET_AOT_865,
    SWL_NET_ANGSTROM,
    SWL_GLINT_RATIO,
    SWL_A_TOT,
    SWL_B_TOT,
    SWL_RHOW_UNCERTAINTY,
    SWL_CHL,
    SWL_TSM,
    SWL_A_GD,
    SWL_OOS_RHOW,
    SWL_Z90,
    SWL_A_PIG,
    SWL_A_DET,
    SWL_A_GELB,
    SWL_B_PART,
    SWL_B_WIT,
    SWL_KD_489,
    SWL_KD_MIN,
    SWL_CHL_UNCERTAINTY,
    SWL_TSM_UNCERTAINTY,
    SWL_A_GD_UNCERTAINTY,
    SWL_A_TOT_UNCERTAINTY,
    SWL_B_TOT_UNCERTAINTY,
    SWL_A_PIG_UNCERTAINTY,
    SWL_A_DET_UNCERTAINTY,
    SWL_A_GELB_UNCERTAINTY,
    SWL_B_PART_UNCERTAINTY,
    SWL_B_WIT_UNCERTAINTY,
    SWL_KD_489_UNCERTAINTY,
    SWL_KD_MIN_UNCERTAINTY,
    SWL_Z90_UNCERTAINTY,
    SWL_RHOTOA,
    SWL_O2_TRANSMITTANCE = SWL_RHOTOA + SWL_MAX_BANDS,
    SWL_O2_ABSORPTION_RATIO = SWL_O2_TRANSMITTANCE + SWL_MAX_BANDS,
    SWL_RHOW = SWL_O2_ABSORPTION_RATIO + SWL_MAX_BANDS,
    SWL_RHOTOSA = SWL_RHOW + SWL_MAX_BANDS,
    SWL_RHOPATH = SWL_RHOTOSA + SWL_MAX_BANDS,
    SWL_TDOWN = SWL_RHOPATH + SWL_MAX_BANDS,
    SWL_TUP = SWL_TDOWN + SWL_MAX_BANDS,
    SWL_RHOWN = SWL_TUP + SWL_MAX_BANDS,
    SWL_RHORAY = SWL_RHOWN + SWL_MAX_BANDS,
    SWL_RHOAER = SWL_RHORAY + SWL_MAX_BANDS,
    SWL_RESULT_IDS = SWL_RHOAER + SWL_MAX_BANDS
} swl_result_id;

/* Bit 0 of every flag word says that the pixel is of another class. The order is that of the flag meanings. */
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
    SWL_CLOUD_NO_SOLUTION = SWL_FLAG_OTHER_CLASS | SWL_CLOUD_BAD_RADIANCE | SWL_CLOUD_ANGLES_OUTSIDE
};
enum { SWL_WATER_BAD_RADIANCE = 1 << 1 };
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

typedef struct swl_quantity {
    swl_result_id id;
    const char *name;
    swl_product product;
    bool diagnostic;
    swl_encoding encoding;
    float step, offset;
    const char *units, *standard_name, *long_name, *meanings;
} swl_quantity;

/* In the order of a product's variables; NULL past the last. */
const swl_quantity *swl_quantity_at(size_t index);
const swl_quantity *swl_quantity_named(const char *name);
/* That of a result's name, such as "rhow_6"; NULL if there is none. */
const swl_quantity *swl_quantity_of_result(const char *name);
/* The position of a flag among a quantity's meanings, or -1. */
int swl_flag_bit(const swl_quantity *quantity, const char *meaning);

static inline bool swl_is_banded(const swl_quantity *quantity) {
    return quantity->id >= SWL_RHOTOA;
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

/* With `exact`, scaled quantities are kept as floats. */
void swl_result_add(swl_result_list *list, const swl_instrument *instrument, const swl_quantity *quantity, int band,
                    bool exact, bool hidden);
const swl_result *swl_result_find(const swl_result_list *list, int id);
/* Decodes one value of a tile's results; NaN for fill. */
float swl_result_value(const swl_result *result, const void *tile_results, size_t tile_capacity, size_t pixel);

static inline size_t swl_result_bytes(const swl_result *result) {
    return result->encoding == SWL_FLOAT32 ? 4 : 2;
}
