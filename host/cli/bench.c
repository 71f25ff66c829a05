#include "commands.h"
#include "terminal.h"

#include <errno.h>
#include <ftw.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static void print_table(const swl_report *report) {
    const char *name;
    double seconds;
    int64_t pixels;
    printf("%s, threads: %d\n%-10s %12s %15s %22s\n", swl_report_device(report), swl_report_threads(report), "stage",
           "pixels", "thread seconds", "pixels/s on a thread");
    for (size_t i = 0; (name = swl_report_stage(report, i, &seconds, &pixels)); i++)
        printf("%-10s %12" PRId64 " %15.3f %22.0f\n", name, pixels, seconds, (double)pixels / seconds);
    printf("file to file: %" PRId64 " pixels in %.3f s, %.0f pixels/s\n", total_pixels(report),
           swl_report_seconds(report), (double)total_pixels(report) / swl_report_seconds(report));
}

static void print_json(const swl_report *report) {
    const char *name;
    double seconds;
    int64_t pixels;
    printf("{\"format_version\": 1, \"device\": \"%s\", \"threads\": %d, \"pixels\": %" PRId64
           ", \"seconds\": %.6f, \"stages\": {",
           swl_report_device(report), swl_report_threads(report), total_pixels(report), swl_report_seconds(report));
    for (size_t i = 0; (name = swl_report_stage(report, i, &seconds, &pixels)); i++)
        printf("%s\"%s\": {\"pixels\": %" PRId64 ", \"seconds\": %.6f, \"pixels_per_second\": %.0f}", i ? ", " : "",
               name, pixels, seconds, (double)pixels / seconds);
    putchar('}');
    for (size_t i = 0; (name = swl_report_count(report, i, &pixels)); i++)
        printf(", \"%s\": %" PRId64, name, pixels);
    puts("}");
}

static int remove_entry(const char *path, const struct stat *about, int kind, struct FTW *walk) {
    (void)about;
    (void)kind;
    (void)walk;
    return remove(path);
}

typedef struct trial {
    const char *input, *product;
} trial;

/* Replaces *report. */
static swl_status run_trial(const trial *t, const swl_options *options, swl_report **report, swl_error *error) {
    swl_report_destroy(*report);
    *report = NULL;
    const swl_status status = swl_process_swath(t->input, t->product, options, report, error);
    remove(t->product);
    return status;
}

static swl_status time_stages(const trial *t, const arguments *a, swl_error *error) {
    swl_report *report = NULL;
    swl_status status = a->warm ? run_trial(t, a->options, &report, error) : SWL_OK;
    if (status == SWL_OK)
        status = run_trial(t, a->options, &report, error);
    if (report)
        (a->json ? print_json : print_table)(report);
    swl_report_destroy(report);
    return status;
}

static swl_status print_gpu_run(const trial *t, const char *title, const swl_options *options, bool in_detail,
                                swl_error *error) {
    swl_report *report = NULL;
    char *text = NULL;
    const clock_t start = clock();
    swl_status status = run_trial(t, options, &report, error);
    if (report) {
        const char *name;
        int64_t count;
        printf("\n== %s\n", title);
        print_table(report);
        printf("host: %.2f core-seconds", (double)(clock() - start) / CLOCKS_PER_SEC);
        for (size_t i = 0; (name = swl_report_count(report, i, &count)); i++)
            printf(", %s %" PRId64, name, count);
        putchar('\n');
    }
    if (report && in_detail && (status = swl_describe_gpu(options, report, &text, error)) == SWL_OK)
        printf("\n%s", text);
    free(text);
    swl_report_destroy(report);
    return status;
}

/* All that is needed to confirm or refute the model in docs/speed.md. */
static swl_status examine_gpu(const trial *t, swl_options *options, swl_error *error) {
    static const struct {
        const char *title, *option, *value;
        bool in_detail;
    } runs[] = {{"cold, as in process", "device", "cuda", false},
                {"warm, as in batch", "device", "cuda", false},
                {"one stream, so that each stage has the GPU to itself", "threads", "1", true},
                {"the same with cuBLAS for the nets", "cublas", "on", false}};
    swl_status status = SWL_OK;
    for (size_t i = 0; i < sizeof runs / sizeof *runs && status == SWL_OK; i++)
        if ((status = swl_options_set(options, runs[i].option, runs[i].value, error)) == SWL_OK)
            status = print_gpu_run(t, runs[i].title, options, runs[i].in_detail, error);
    char *text = NULL;
    if (status == SWL_OK && (status = swl_options_set(options, "cublas", "off", error)) == SWL_OK &&
        (status = swl_selftest(options, &text, error)) == SWL_OK)
        printf("\n== self-test\n%s", text);
    free(text);
    return status;
}

swl_status run_bench(const arguments *a, swl_error *error) {
    const char *scratch = getenv("TMPDIR");
    char folder[512], granule[600], product[600];
    snprintf(folder, sizeof folder, "%s/swathlight-bench-XXXXXX", scratch && *scratch ? scratch : "/tmp");
    if (!mkdtemp(folder)) {
        snprintf(error->message, sizeof error->message, "%s: cannot create: %s", folder, strerror(errno));
        return SWL_ERROR_OUTPUT;
    }
    snprintf(granule, sizeof granule, "%s/granule.SEN3", folder);
    snprintf(product, sizeof product, "%s/product.nc", folder);
    const trial t = {a->inputs[0] ? a->inputs[0] : granule, product};
    swl_status status = a->inputs[0] ? SWL_OK : swl_simulate(granule, a->options, error);
    if (status == SWL_OK)
        status = a->on_cuda && !a->json ? examine_gpu(&t, a->options, error) : time_stages(&t, a, error);
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    terminal_finish(status);
    return status;
}
