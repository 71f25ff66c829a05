/* The host's work for a granule on the GPU path: replay GRANULE PRODUCT FIRST_TILE. A double of the CUDA runtime
 * computes that window once, and then hands its results back for every tile, at no cost. */
#include "swathlight.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <time.h>

void cuda_double_keep_downloads(bool replay);

static bool run(char **arguments, const swl_options *options, bool replay, bool print, swl_error *error) {
    swl_report *report;
    int64_t calls;
    cuda_double_keep_downloads(replay);
    const clock_t start = clock();
    if (swl_process_swath(arguments[1], arguments[2], options, &report, error) != SWL_OK)
        return false;
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (print && swl_report_count(report, 0, &calls))
        printf("{\"host_core_seconds\": %.3f, \"cuda_calls\": %" PRId64 "}\n", seconds, calls);
    swl_report_destroy(report);
    return remove(arguments[2]) == 0;
}

int main(int count, char **arguments) {
    swl_error error = {"usage: replay GRANULE PRODUCT FIRST_TILE"};
    swl_options *options = swl_options_create(), *first = NULL;
    const bool ok = count == 4 && options && swl_options_set(options, "device", "cuda", &error) == SWL_OK &&
                    swl_options_set(options, "tile-rows", "107", &error) == SWL_OK &&
                    (first = swl_options_copy(options)) &&
                    swl_options_set(first, "window", arguments[3], &error) == SWL_OK &&
                    run(arguments, first, false, false, &error) && run(arguments, options, true, false, &error) &&
                    run(arguments, options, true, true, &error);
    if (!ok)
        fprintf(stderr, "%s\n", error.message);
    swl_options_destroy(first);
    swl_options_destroy(options);
    return !ok;
}
