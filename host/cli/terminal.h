/* Progress and notices on standard error, and the closing summary on standard output. */
#pragma once
#include "swathlight.h"

#include <stdbool.h>

/* Also makes SIGINT, SIGTERM and SIGHUP cancel the run, so that it removes its temporary files. */
void terminal_attach(swl_options *options);
/* Clears the progress bar. Notices are shown only after a success, so that a failure is always one line. */
void terminal_finish(swl_status status);

/* For one of several runs at once. */
typedef struct terminal_run {
    int shown_percent;
    void (*on_first_progress)(struct terminal_run *run); /* may be NULL */
    char notices[1 << 15];
} terminal_run;

void terminal_follow(swl_options *options, terminal_run *run);
void terminal_finish_run(terminal_run *run, swl_status status);

void print_summary(const swl_report *report, const char *output);
int64_t total_pixels(const swl_report *report);
/* Whether one of those signals has come. */
bool terminal_interrupted(void);
