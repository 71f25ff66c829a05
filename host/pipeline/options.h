#pragma once
#include "files.h"
#include "parallel.h"
#include "raster.h"
#include "results.h"

struct swl_options {
    unsigned products; /* swl_product bits; 0 for all that the input allows */
    const char *device, *instruction_set;
    int threads, tile_rows; /* 0 to choose */
    swl_region window;      /* no columns for the whole swath */
    swl_path nets, parameters, calibration, quicklook;
    const swl_sensor *sensor;
    int forced_class;
    bool diagnostics, overwrite, smile;
    double water_celsius, salinity;
    /* Of a simulated granule. */
    int columns, rows, seed;
    double cloud_cover;
    /* Of training. */
    int atmospheres, samples, epochs;
    double chlorophyll[2], suspended_g_per_m3[2], a_gd[2];

    swl_progress_callback progress;
    swl_notice_callback notice;
    void *progress_context, *notice_context;
};

/* The defaults stand in for NULL. */
const swl_options *swl_options_or_defaults(const swl_options *options);
/* False for --calibration none. */
bool swl_options_calibrated(const swl_options *options);
swl_workers swl_options_workers(const swl_options *options);
__attribute__((format(printf, 2, 3))) void swl_notify(const swl_options *options, const char *format, ...);
