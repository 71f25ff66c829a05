/* One builder for each shipped table. */
#pragma once
#include "parallel.h"

swl_status swl_build_cloud_tables(const char *input_folder, const char *output_folder, const swl_workers *workers,
                                  swl_error *error);
swl_status swl_build_detector_fits(const char *input_folder, const char *output_folder, swl_error *error);
