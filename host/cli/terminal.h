/* Progress and notices on standard error, and the closing summary on standard output. */
#pragma once
#include "swathlight.h"

#include <stdbool.h>

/* Also makes SIGINT, SIGTERM and SIGHUP cancel the run, so that it removes its temporary files. */
void terminal_attach(swl_options *options);
/* Clears the progress bar. Notices are shown only after a success, so that a failure is always one line. */
void terminal_finish(swl_status status);
void print_summary(const swl_report *report, const char *output);
int64_t total_pixels(const swl_report *report);
/* Whether one of those signals has come. */
bool terminal_interrupted(void);
