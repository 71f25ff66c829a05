/* swathlight: cloud and water products from OLCI and MERIS Level-1b swaths.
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
    SWL_CANCELLED = 6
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

/* ---- Options ---- */

typedef struct swl_options swl_options;

/* Called from worker threads, one at a time, with `fraction` rising to 1. Returning non-zero cancels the call. */
typedef int (*swl_progress_callback)(double fraction, void *context);
/* Receives one-line notices, such as the fall-back from the GPU to the CPU. */
typedef void (*swl_notice_callback)(const char *line, void *context);

/* Returns NULL when out of memory. Wherever options are taken, NULL means the defaults. */
SWL_API swl_options *swl_options_create(void);
SWL_API void swl_options_destroy(swl_options *options);
/* `name` is a command-line option without its dashes, as in ("device", "cpu"). Switches take "on" or "off". */
SWL_API swl_status swl_options_set(swl_options *options, const char *name, const char *value, swl_error *error);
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

/* ---- Work ----
 * Nothing appears under an output's name unless the call succeeds. `report` may be NULL; otherwise it receives a
 * report, on success only, which the caller destroys. */

/* A Level-1b swath (SEN3 folder, BEAM-DIMAP or SNAP NetCDF) to a NetCDF-CF product. */
SWL_API swl_status swl_process_swath(const char *input, const char *output, const swl_options *options,
                                     swl_report **report, swl_error *error);
/* A CSV table of pixels to the same table with results added. Needs the option "sensor". */
SWL_API swl_status swl_process_pixels(const char *input, const char *output, const swl_options *options,
                                      swl_report **report, swl_error *error);
/* Writes a simulated OLCI SEN3 folder, with its truth in truth.nc. */
SWL_API swl_status swl_simulate(const char *output_folder, const swl_options *options, swl_error *error);
/* Builds the shipped tables from spectroscopy and response files. An interrupted build resumes. */
SWL_API swl_status swl_build_luts(const char *input_folder, const char *output_folder, const swl_options *options,
                                  swl_error *error);

/* Simulates training data and trains the water nets, into the folders olci and meris under `output_folder`. */
SWL_API swl_status swl_train(const char *input_folder, const char *output_folder, const swl_options *options,
                             swl_error *error);

#ifdef __cplusplus
}
#endif
#endif
