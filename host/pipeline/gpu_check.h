/* The GPU against the CPU. docs/back-ends.md derives the tolerances. Each check is of the first GPU of its options, and
 * writes a line for each result to `out`, which may be NULL. */
#pragma once
#include "run.h"

/* The defaults, with the tables and threads of the given options. */
swl_options swl_gpu_check_options(const swl_options *given);
swl_status swl_check_gpu_textures(const swl_options *options, FILE *out, swl_error *error);
/* cuBLAS, on the same GPU, judges the fused water kernel. */
typedef enum swl_referee { SWL_BY_CPU, SWL_BY_CUBLAS } swl_referee;
/* On made-up pixels. */
swl_status swl_check_gpu_on_pixels(const swl_options *options, const swl_sensor *sensor, size_t rows, swl_referee judge,
                                   FILE *out, swl_error *error);
swl_status swl_check_gpu_on_swath(const swl_options *options, const char *path, FILE *out, swl_error *error);

/* As the options say. A GPU is trusted only after a few hundred pixels have gone through both back ends. If it is not,
 * "cuda" fails, and "auto" tells the user why. May set the plan to use cuBLAS. */
swl_status swl_choose_device(swl_plan *plan, swl_device *device, swl_error *error);
