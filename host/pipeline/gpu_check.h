/* The GPU against the CPU. docs/back-ends.md derives the tolerances. Each check is of the first GPU of its options, and
 * writes a line for each result to `out`, which may be NULL. */
#pragma once
#include "run.h"

/* The defaults, with the tables and threads of the given options. */
swl_options swl_gpu_check_options(const swl_options *given);
swl_status swl_check_gpu_textures(const swl_options *options, FILE *out, swl_error *error);
/* On made-up pixels. */
swl_status swl_check_gpu_on_pixels(const swl_options *options, const swl_sensor *sensor, size_t rows, FILE *out,
                                   swl_error *error);
swl_status swl_check_gpu_on_swath(const swl_options *options, const char *path, FILE *out, swl_error *error);

/* As the options say. "auto" trusts a GPU only after a few hundred pixels have gone through both back ends, and
 * otherwise tells the user why not. */
swl_device swl_choose_device(const swl_plan *plan);
