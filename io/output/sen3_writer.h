/* Writes an OLCI Level-1b SEN3 folder, with a truth.nc of float images beside the agency's files. */
#pragma once
#include "chunk_writer.h"
#include "tile.h"

/* Each file says so. */
#define SWL_SIMULATED_COMMENT "Simulated by swathlight; not a measurement."

enum { SWL_SEN3_TIE_STEP = 64, SWL_SEN3_MAX_TRUTHS = 8 };

typedef struct swl_sen3_angles {
    double sun_zenith, sun_azimuth, view_zenith, view_azimuth; /* degrees */
} swl_sen3_angles;

typedef struct swl_sen3_truth {
    const char *name, *units;
} swl_sen3_truth;

typedef struct swl_sen3_layout {
    const char *product_name;
    const swl_sensor *sensor;
    double start_unix_s;
    unsigned orbit;
    int columns, rows, chunk_columns, chunk_rows;
    const swl_sen3_angles *angles; /* [tie column]; the same in every row */
    float sea_level_hpa, sea_level_kelvin, ozone_du, wind_m_per_s;
    swl_detectors detectors;
    float radiance_step[SWL_MAX_BANDS];
    const swl_sen3_truth *truths;
    size_t truth_count;
} swl_sen3_layout;

/* One chunk of every image. */
typedef struct swl_sen3_block {
    uint16_t *counts[SWL_MAX_BANDS];
    uint32_t *flags;
    int16_t *detector, *altitude_m;
    int32_t *latitude, *longitude;
    float *truths[SWL_SEN3_MAX_TRUTHS];
    swl_deflater deflater;
} swl_sen3_block;

typedef struct swl_sen3_writer {
    const swl_sen3_layout *layout;
    swl_chunk_writer *radiances[SWL_MAX_BANDS], *flags, *instrument, *geo, *truth;
} swl_sen3_writer;

int swl_sen3_tie_columns(int columns);
swl_sen3_block swl_sen3_block_create(swl_arena *arena, const swl_sen3_layout *layout);

/* Close the writer whether or not this succeeds. */
swl_status swl_sen3_create(const char *folder, const swl_sen3_layout *layout, swl_sen3_writer *writer,
                           swl_error *error);
/* Thread-safe. */
swl_status swl_sen3_write(const swl_sen3_writer *writer, swl_sen3_block *block, swl_region chunk, swl_error *error);
swl_status swl_sen3_close(swl_sen3_writer *writer, swl_status status, swl_error *error);
/* Whether a file of this name is among those written. */
bool swl_is_sen3_file_name(const char *name);
