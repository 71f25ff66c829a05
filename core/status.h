#pragma once
#include "swathlight.h"

#include <stdbool.h>

/* Messages quote damaged files, and must stay one printable line. */
void swl_make_printable(char *line);
__attribute__((format(printf, 2, 3))) void swl_error_format(swl_error *error, const char *format, ...);

/* Records the message and yields `status`. A macro, so that analysers see the status that comes back. */
#define SWL_FAIL(error, status, ...) (swl_error_format(error, __VA_ARGS__), (swl_status)(status))
#define SWL_BAD_INPUT(error, ...) SWL_FAIL(error, SWL_ERROR_INPUT, __VA_ARGS__)
#define SWL_NO_MEMORY(error) SWL_FAIL(error, SWL_ERROR_MEMORY, "out of memory")

/* For a step that reads what the settings name: if it fails, the input is not at fault. */
static inline swl_status swl_blame_settings(swl_status status) {
    return status == SWL_ERROR_INPUT ? SWL_ERROR_SETTINGS : status;
}

#define SWL_TRY(call)                                                                                                  \
    do {                                                                                                               \
        const swl_status tried_ = (call);                                                                              \
        if (tried_ != SWL_OK)                                                                                          \
            return tried_;                                                                                             \
    } while (0)

#define SWL_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define SWL_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SWL_MAX(a, b) ((a) > (b) ? (a) : (b))
#define SWL_PI 3.14159265358979323846
#define SWL_RAD_PER_DEG (SWL_PI / 180.0)
#define SWL_STANDARD_PRESSURE_HPA 1013.25
