#pragma once
#include "bounds.h"
#include "parallel.h"
#include "results.h"
#include "table_cache.h"

struct swl_options {
    unsigned products; /* swl_product bits; 0 for all that the input allows */
    const char *device, *instruction_set;
    int threads, tile_rows; /* 0 to choose */
    swl_region window;      /* no columns for the whole swath */
    swl_box box;
    uint32_t gpus; /* bit i for device i */
    int compression, aerosol_family;
    swl_path variables, nets, parameters, calibration, quicklook, cloud_types, cloud_profiles, albedo_map, polygon;
    const swl_sensor *sensor;
    int forced_class, collection;
    bool diagnostics, overwrite, smile, whole_only, exact_status, reduced_resolution, uses_cublas, takes_turns,
        writes_stac;
    char attributes[16384]; /* name, NUL, value, NUL, and so on; an empty name ends them */
    double water_celsius, salinity;
    double height_threshold;
    double aot_765; /* around clouds; NaN for that of the tables */
    /* Of a simulated granule. */
    int columns, rows, seed;
    double cloud_cover;
    const char *only; /* the one kind of table to build */
    double matchup_minutes;
    /* Of maps and extractions. */
    swl_path crs, netcdf_copy;
    double resolution; /* 0 to choose */
    int least_quality, box_pixels;
    /* Of training. */
    int atmospheres, samples, epochs;
    double chlorophyll[2], suspended_g_per_m3[2], a_gd[2];

    swl_table_cache *tables; /* may be NULL */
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
/* Each as a notice about `subject`. */
void swl_tell_notes(const swl_options *options, const char *subject, const swl_notes *notes);
/* What a caller gets to see. */
swl_status swl_public_status(const swl_options *options, swl_status status);
/* A window, a box and a polygon exclude each other. */
swl_status swl_check_one_region(const swl_options *options, swl_error *error);
/* Refuses an output that would replace a file that the options name. */
swl_status swl_check_not_named(const char *output, const swl_options *options, swl_error *error);
/* Whether the option's value names a file or a folder. */
bool swl_option_takes_path(const char *name);
