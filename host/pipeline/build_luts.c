#include "builders.h"
#include "options.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

swl_status swl_build_luts(const char *input_folder, const char *output_folder, const swl_options *options,
                          swl_error *error) {
    if (!input_folder || !output_folder)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_build_luts needs an input and an output folder");
    options = swl_options_or_defaults(options);
    if (!swl_is_folder(input_folder))
        return SWL_BAD_INPUT(error, "%s: no such folder", input_folder);
    if (!options->overwrite && swl_list_folder(output_folder, ".nc", NULL, 0) > 0)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: already holds tables; use --overwrite to replace them",
                        output_folder);
    if (mkdir(output_folder, 0777) != 0 && errno != EEXIST)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot create: %s", output_folder, strerror(errno));
    const swl_workers workers = swl_options_workers(options);
    SWL_TRY(swl_build_detector_fits(input_folder, output_folder, error));
    return swl_build_cloud_tables(input_folder, output_folder, &workers, error);
}
