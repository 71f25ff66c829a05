#include "terminal.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { BAR_WIDTH = 40 };

static volatile sig_atomic_t interrupted;
static terminal_run only_run = {.shown_percent = -1};

static void on_signal(int number) {
    (void)number;
    interrupted = 1;
}

static int on_progress(double fraction, void *context) {
    terminal_run *run = context;
    if (run->on_first_progress)
        run->on_first_progress(run);
    run->on_first_progress = NULL;
    const int percent = (int)(100 * fraction), filled = (int)(BAR_WIDTH * fraction);
    if (percent != run->shown_percent && isatty(STDERR_FILENO)) {
        fprintf(stderr, "\r[%-*.*s] %3d %%", BAR_WIDTH, filled, "########################################", percent);
        run->shown_percent = percent;
    }
    return interrupted;
}

static void on_notice(const char *line, void *context) {
    char *notices = ((terminal_run *)context)->notices;
    const size_t used = strlen(notices);
    if (!strstr(notices, line))
        snprintf(notices + used, sizeof only_run.notices - used, "swathlight: %s\n", line);
}

void terminal_follow(swl_options *options, terminal_run *run) {
    run->shown_percent = -1;
    swl_options_on_progress(options, on_progress, run);
    swl_options_on_notice(options, on_notice, run);
}

void terminal_attach(swl_options *options) {
    /* A second Ctrl-C ends the program at once. A second SIGTERM does not: a worker can get one from the system and
     * one from its parent. */
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_signal, .sa_flags = (int)(SA_RESETHAND | SA_RESTART)}, NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
    /* Under nohup it stays ignored. */
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
    signal(SIGPIPE, SIG_IGN);
    /* Like a closed pipe, a file-size limit should be a write error, not a death that leaves files behind. */
    signal(SIGXFSZ, SIG_IGN);
    terminal_follow(options, &only_run);
}

bool terminal_interrupted(void) {
    return interrupted;
}

void terminal_finish_run(terminal_run *run, swl_status status) {
    if (run->shown_percent >= 0)
        fprintf(stderr, "\r%*s\r", BAR_WIDTH + 8, "");
    if (status == SWL_OK)
        fputs(run->notices, stderr);
    run->shown_percent = -1;
    run->notices[0] = '\0';
}

void terminal_finish(swl_status status) {
    terminal_finish_run(&only_run, status);
}

int64_t total_pixels(const swl_report *report) {
    int64_t total = 0;
    for (swl_pixel_class kind = SWL_CLASS_INVALID; kind <= SWL_CLASS_SNOW; kind++)
        total += swl_report_pixels(report, kind);
    return total;
}

void print_summary(const swl_report *report, const char *output) {
    static const char *const names[] = {"invalid", "cloud", "water", "land", "snow or ice"};
    const int64_t total = total_pixels(report), clouds = swl_report_pixels(report, SWL_CLASS_CLOUD);
    const int threads = swl_report_threads(report);
    printf("%s: %" PRId64 " pixels in %.2f s on %s, %d thread%s\n", output, total, swl_report_seconds(report),
           swl_report_device(report), threads, threads == 1 ? "" : "s");
    for (swl_pixel_class kind = SWL_CLASS_INVALID; kind <= SWL_CLASS_SNOW; kind++) {
        const int64_t pixels = swl_report_pixels(report, kind);
        printf("  %-12s %10" PRId64 " %5.1f %%", names[kind], pixels, 100.0 * (double)pixels / (double)total);
        if (kind == SWL_CLASS_CLOUD && clouds > 0 && swl_report_converged(report) >= 0)
            printf("   %.1f %% converged", 100.0 * (double)swl_report_converged(report) / (double)clouds);
        putchar('\n');
    }
}
