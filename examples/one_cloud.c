/* The top of one cloud, from reflectances in memory.
 * cc one_cloud.c $(pkg-config --cflags --libs swathlight) */
#include <stdio.h>
#include <swathlight.h>

/* Returning non-zero would cancel the call. */
static int show_progress(double fraction, void *context) {
    fprintf(context, "%.0f %%\n", 100 * fraction);
    return 0;
}

int main(void) {
    const char *const names[] = {"sza", "saa", "vza", "vaa", "rho_12", "rho_13", "rho_14", "rho_15", "rho_16"};
    const double values[] = {40, 140, 20, 100, 0.6, 0.2, 0.326, 0.548, 0.6};
    swl_error error = {"out of memory"};
    swl_options *options = swl_options_create();
    swl_table *pixels = swl_table_create(1), *results = NULL;
    swl_status status = options && pixels ? swl_options_set(options, "sensor", "olci-a", &error) : SWL_ERROR_MEMORY;
    if (status == SWL_OK)
        status = swl_options_set(options, "as", "cloud", &error);
    for (size_t i = 0; i < sizeof values / sizeof values[0] && status == SWL_OK; i++)
        status = swl_table_set(pixels, names[i], &values[i], &error);
    if (status == SWL_OK) {
        swl_options_on_progress(options, show_progress, stderr);
        status = swl_process_table(pixels, options, &results, &error);
    }
    if (status == SWL_OK)
        printf("%.0f +- %.0f hPa\n", swl_table_get(results, "ctp")[0], swl_table_get(results, "ctp_uncertainty")[0]);
    else
        fprintf(stderr, "%s\n", error.message);
    swl_table_destroy(results);
    swl_table_destroy(pixels);
    swl_options_destroy(options);
    return status != SWL_OK;
}
