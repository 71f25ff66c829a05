#include "paper_tables.h"

#include "blas.h"
#include "options.h"
#include "text.h"

swl_status swl_paper_tables(const char *input_folder, const swl_options *options, char **text, swl_error *error) {
    if (!input_folder)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_paper_tables needs an input folder");
    swl_text out;
    swl_build build = {.inputs.folder = input_folder, .workers = swl_options_workers(swl_options_or_defaults(options))};
    SWL_TRY(swl_blas_prepare(build.workers.threads, error));
    SWL_TRY(swl_text_begin(&out, error));
    fputs("Ours, with the printed value in brackets.\n", out.stream);
    swl_status status = swl_santer_tables(&build, out.stream, error);
    if (status == SWL_OK)
        status = swl_dubuisson_tables(&build, out.stream, error);
    swl_arena_free(&build.arena);
    return swl_text_end(&out, status, text, error);
}
