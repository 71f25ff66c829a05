/* swathlight: cloud, water and aerosol products from OLCI and MERIS Level-1b swaths.
 *
 * The library never prints or exits. A call returns a status and, on failure, fills `error` (which may be NULL) with
 * one line naming the file and the cause. Calls on different objects may run on different threads at once.
 * Options and reports are opaque, so that later releases can add to them without breaking callers. */
#ifndef SWATHLIGHT_H
#define SWATHLIGHT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SWL_API __attribute__((visibility("default")))

typedef enum swl_status {
    SWL_OK = 0,
    SWL_ERROR_USAGE = 1,  /* an unknown option or a value it cannot take */
    SWL_ERROR_INPUT = 2,  /* a missing, damaged or unsuitable file */
    SWL_ERROR_OUTPUT = 3, /* the result cannot be written */
    SWL_ERROR_MEMORY = 4,
    SWL_ERROR_DEVICE = 5, /* no usable GPU, or a CUDA call failed */
    SWL_CANCELLED = 6,
    /* These two are told from SWL_ERROR_INPUT only with the option "exact-status". */
    SWL_ERROR_SETTINGS = 7, /* the options, or the data that they name, are faulty or do not suit this input */
    SWL_OUTSIDE_BOX = 8     /* no pixel lies in "bbox" or "polygon" */
} swl_status;

typedef struct swl_error {
    char message[1024];
} swl_error;

typedef enum swl_pixel_class {
    SWL_CLASS_INVALID = 0,
    SWL_CLASS_CLOUD = 1,
    SWL_CLASS_WATER = 2,
    SWL_CLASS_LAND = 3,
    SWL_CLASS_SNOW = 4
} swl_pixel_class;

SWL_API const char *swl_version(void);

/* What this release knows, by `index` from 0; NULL past the last. */
SWL_API const char *swl_sensor_name(size_t index);
SWL_API const char *swl_product_name(size_t index);
SWL_API const char *swl_format_name(size_t index);
/* The usual ending of a file in that format, such as ".SEN3"; empty if it has none. */
SWL_API const char *swl_format_ending(size_t index);

/* ---- Options ---- */

typedef struct swl_options swl_options;

/* Called from worker threads, one at a time, with `fraction` rising to 1. Returning non-zero cancels the call. */
typedef int (*swl_progress_callback)(double fraction, void *context);
/* Receives one-line notices: what a run assumed, converted or passed over, or the fall-back from the GPU to the CPU. */
typedef void (*swl_notice_callback)(const char *line, void *context);

/* Returns NULL when out of memory. Wherever options are taken, NULL means the defaults. Look-up tables stay loaded for
 * as long as the options that first needed them live. */
SWL_API swl_options *swl_options_create(void);
/* The copy shares the tables and what the GPUs hold. With the option "take-turns", calls on several threads that share
 * them overlap only their opening and closing, and each swath gets the least busy GPU to itself. */
SWL_API swl_options *swl_options_copy(const swl_options *options);
SWL_API void swl_options_destroy(swl_options *options);
/* `name` is a command-line option without its dashes, as in ("device", "cpu"). Switches take "on" or "off". */
SWL_API swl_status swl_options_set(swl_options *options, const char *name, const char *value, swl_error *error);
/* A settings file, with one "name = value" on each line. */
SWL_API swl_status swl_options_read(swl_options *options, const char *path, swl_error *error);
/* Loads all that the options name and tries their device, with no input. On success *request, unless that is NULL, gets
 * text for the caller to free(). Its first line is what products made with them have as their attribute "request", and
 * the rest are options that only decide what is refused. */
SWL_API swl_status swl_options_check(const swl_options *options, char **request, swl_error *error);
/* How many swaths can have their turn at once: the number of usable GPUs, or 1. */
SWL_API int swl_options_devices(const swl_options *options);
SWL_API void swl_options_on_progress(swl_options *options, swl_progress_callback callback, void *context);
SWL_API void swl_options_on_notice(swl_options *options, swl_notice_callback callback, void *context);

/* ---- Reports ---- */

typedef struct swl_report swl_report;

SWL_API void swl_report_destroy(swl_report *report);
SWL_API int64_t swl_report_pixels(const swl_report *report, swl_pixel_class pixel_class);
/* Cloud pixels whose solve converged, or -1 if the cloud product was not made. */
SWL_API int64_t swl_report_converged(const swl_report *report);
SWL_API double swl_report_seconds(const swl_report *report);
SWL_API int swl_report_threads(const swl_report *report);
/* The back end that ran, such as "cpu (avx512)". Lives as long as the report. */
SWL_API const char *swl_report_device(const swl_report *report);
/* Name of stage `index` (from 0), or NULL past the last. `seconds` is summed over threads. */
SWL_API const char *swl_report_stage(const swl_report *report, size_t index, double *seconds, int64_t *pixels);
/* Likewise for what a GPU's run has counted: "cuda_calls", "bytes_up" and "bytes_down". A CPU's has none. */
SWL_API const char *swl_report_count(const swl_report *report, size_t index, int64_t *count);

/* ---- Pixels in memory ----
 * Named columns of equal length, as in a pixel table. NaN is a missing value. */

typedef struct swl_table swl_table;

/* NULL when out of memory. */
SWL_API swl_table *swl_table_create(size_t rows);
SWL_API void swl_table_destroy(swl_table *table);
/* Copies the values into a new column, or over the one of that name. */
SWL_API swl_status swl_table_set(swl_table *table, const char *name, const double *values, swl_error *error);
/* NULL if there is no such column. */
SWL_API const double *swl_table_get(const swl_table *table, const char *name);
/* Of column `index` (from 0), or NULL past the last. */
SWL_API const char *swl_table_name(const swl_table *table, size_t index);
SWL_API size_t swl_table_rows(const swl_table *table);

/* ---- Work ----
 * Nothing appears under an output's name unless the call succeeds. `report` may be NULL; otherwise it receives a
 * report, on success only, which the caller destroys. */

/* A Level-1b swath (SEN3, EOPF Zarr, N1, BEAM-DIMAP, SNAP NetCDF or PARASOL HDF5; packed or not) to a NetCDF-CF
 * product. */
SWL_API swl_status swl_process_swath(const char *input, const char *output, const swl_options *options,
                                     swl_report **report, swl_error *error);
/* A CSV table of pixels to the same table with results added. Needs the option "sensor". */
SWL_API swl_status swl_process_pixels(const char *input, const char *output, const swl_options *options,
                                      swl_report **report, swl_error *error);
/* The same for pixels in memory. The caller destroys *results, which holds the results alone. */
SWL_API swl_status swl_process_table(const swl_table *pixels, const swl_options *options, swl_table **results,
                                     swl_error *error);
/* The pixels that swl_process_swath would take, as X, Y, W and H. *row_seconds, unless that is NULL, gets the time of
 * each of their rows since 2000, or NaN, for the caller to free(). */
SWL_API swl_status swl_find_window(const char *input, const swl_options *options, int32_t window[4],
                                   double **row_seconds, swl_error *error);
/* Writes a simulated OLCI SEN3 folder, with its truth in truth.nc. */
SWL_API swl_status swl_simulate(const char *output_folder, const swl_options *options, swl_error *error);
/* Builds the shipped tables from spectroscopy and response files. An interrupted build resumes. */
SWL_API swl_status swl_build_luts(const char *input_folder, const char *output_folder, const swl_options *options,
                                  swl_error *error);
/* Writes a look-up table as ordinary floats on named axes. `table` is a file, or a shipped one's name such as
 * "cloud_olci". */
SWL_API swl_status swl_export_table(const char *table, const char *output, const swl_options *options,
                                    swl_error *error);

/* Simulates training data and trains the water nets, into the folders olci and meris under `output_folder`. */
SWL_API swl_status swl_train(const char *input_folder, const char *output_folder, const swl_options *options,
                             swl_error *error);

/* ---- Tools ----
 * On success, each leaves lines for a person to read in *text, which the caller passes to free(). */

/* Sensor, size, time, footprint and possible products of a swath. */
SWL_API swl_status swl_describe(const char *input, const swl_options *options, char **text, swl_error *error);
/* A product's global attribute, which is empty if it has none of that name. */
SWL_API swl_status swl_product_attribute(const char *product, const char *name, char **text, swl_error *error);
/* Compares the GPU with the CPU, and probes its texture rounding. A disagreement is SWL_ERROR_DEVICE. */
SWL_API swl_status swl_selftest(const swl_options *options, char **text, swl_error *error);
/* The first GPU's figures, each kernel's occupancy, and the stages of a run on it beside the model of its speed. */
SWL_API swl_status swl_describe_gpu(const swl_options *options, const swl_report *report, char **text,
                                    swl_error *error);
/* One product to a map, or several to a composite. `output` is a GeoTIFF or CF NetCDF, by its ending. The option
 * "netcdf-copy" names a second output. */
SWL_API swl_status swl_map(const char *const *products, size_t count, const char *output, const swl_options *options,
                           char **text, swl_error *error);
/* A CSV table of the products' values at sites, and within the option "polygon". With that, `sites` may be NULL. */
SWL_API swl_status swl_extract(const char *sites, const char *const *products, size_t count, const char *output,
                               const swl_options *options, char **text, swl_error *error);
/* Products against an AERONET file, a SeaBASS file or a station table. Beside `output` go its summary and its scatter
 * plot. */
SWL_API swl_status swl_matchup(const char *stations, const char *const *products, size_t count, const char *output,
                               const swl_options *options, char **text, swl_error *error);
/* Checks the near-infrared calibration on pixel tables of clear ocean, and writes a gains file. */
SWL_API swl_status swl_derive_gains(const char *const *tables, size_t count, const char *output,
                                    const swl_options *options, char **text, swl_error *error);
/* The tables of Santer (2008) and Dubuisson et al. (2009), computed anew beside the printed values. */
SWL_API swl_status swl_paper_tables(const char *input_folder, const swl_options *options, char **text,
                                    swl_error *error);

#ifdef __cplusplus
}
#endif
#endif
