/* A PARASOL Level-1 file to a product. Its views go through as pixel tables, a strip at a time, and are combined. */
#pragma once
#include "options.h"
#include "report.h"

swl_status swl_process_parasol(const char *input, const char *output, const swl_options *options, swl_report *report,
                               swl_error *error);
