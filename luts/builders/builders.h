/* One builder for each kind of shipped table. */
#pragma once
#include "inputs.h"
#include "parallel.h"

typedef struct swl_build {
    swl_arena arena;
    swl_inputs inputs;
    const char *output_folder, *cloud_profiles_path;
    swl_workers workers;
} swl_build;

/* Clouds, haze and plumes read the absorption tables from the output folder. */
typedef swl_status swl_builder(swl_build *build, swl_error *error);
swl_builder swl_build_detector_fits, swl_build_absorption_tables, swl_build_cloud_tables, swl_build_haze_tables,
    swl_build_aerosol_tables, swl_build_plume_tables;

/* What a table records of its making; NULL when out of memory. */
const char *swl_build_recipe(swl_build *build, const char *settings);
