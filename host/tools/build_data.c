/* The commands that make the shipped data: tables and nets. */
#include "blas.h"
#include "builders.h"
#include "detector_fits.h"
#include "options.h"
#include "shipped_data.h"
#include "trainer.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

/* `occupied` tells that the output folder already has what would be written. */
static swl_status prepare_folders(const char *input_folder, const char *output_folder, bool occupied,
                                  const swl_options *options, swl_error *error) {
    SWL_TRY(swl_blas_prepare(swl_options_workers(options).threads, error));
    if (!swl_is_folder(input_folder))
        return SWL_BAD_INPUT(error, "%s: no such folder", input_folder);
    if (occupied && !options->overwrite)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: already holds results; use --overwrite to replace them",
                        output_folder);
    if (mkdir(output_folder, 0777) != 0 && errno != EEXIST)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot create: %s", output_folder, strerror(errno));
    return SWL_OK;
}

swl_status swl_build_luts(const char *input_folder, const char *output_folder, const swl_options *options,
                          swl_error *error) {
    if (!input_folder || !output_folder)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_build_luts needs an input and an output folder");
    options = swl_options_or_defaults(options);
    static const struct {
        const char *name;
        swl_builder *run;
    } builders[] = {{"detectors", swl_build_detector_fits}, {"absorption", swl_build_absorption_tables},
                    {"cloud", swl_build_cloud_tables},      {"haze", swl_build_haze_tables},
                    {"aerosol", swl_build_aerosol_tables},  {"plume", swl_build_plume_tables}};
    const bool occupied = swl_list_folder(output_folder, ".nc", NULL, 0) > 0 ||
                          swl_list_folder(output_folder, SWL_DETECTOR_FIT_FILE, NULL, 0) > 0;
    SWL_TRY(prepare_folders(input_folder, output_folder, occupied, options, error));
    swl_path profiles;
    SWL_TRY(swl_chosen_or_shipped(&options->cloud_profiles, "luts", "cloud_profiles.csv", &profiles, error));
    swl_status status = SWL_OK;
    for (size_t i = 0; i < SWL_COUNT(builders) && status == SWL_OK; i++) {
        swl_build build = {.inputs.folder = input_folder,
                           .output_folder = output_folder,
                           .cloud_profiles_path = profiles.text,
                           .workers = swl_options_workers(options)};
        if (!options->only || strcmp(options->only, builders[i].name) == 0)
            status = builders[i].run(&build, error);
        swl_arena_free(&build.arena);
    }
    return status;
}

static bool holds_set(const char *folder, const swl_instrument *wanted, const char *sensor) {
    const swl_instrument *instrument = swl_sensor_named(sensor)->instrument;
    return (!wanted || wanted == instrument) && swl_exists(swl_path_format("%s/%s", folder, instrument->name).text);
}

swl_status swl_train(const char *input_folder, const char *output_folder, const swl_options *options,
                     swl_error *error) {
    if (!input_folder || !output_folder)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_train needs an input and an output folder");
    const swl_options *o = swl_options_or_defaults(options);
    const swl_instrument *only = o->sensor ? o->sensor->instrument : NULL;
    if (only && !only->water_bands)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "%s has no water product", only->label);
    SWL_TRY(prepare_folders(input_folder, output_folder,
                            holds_set(output_folder, only, "olci-a") || holds_set(output_folder, only, "meris-rr"), o,
                            error));
    const swl_training_request request = {input_folder,
                                          output_folder,
                                          only,
                                          o->atmospheres,
                                          o->samples,
                                          o->epochs,
                                          o->seed,
                                          {{o->chlorophyll[0], o->chlorophyll[1]},
                                           {o->suspended_g_per_m3[0], o->suspended_g_per_m3[1]},
                                           {o->a_gd[0], o->a_gd[1]}}};
    const swl_workers workers = swl_options_workers(o);
    return swl_train_sets(&request, &workers, error);
}
