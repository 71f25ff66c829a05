#include "status.h"

#include <stdarg.h>
#include <stdio.h>

void swl_error_format(swl_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    /* Messages quote damaged files, and must stay one printable line. */
    for (char *c = error->message; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = '?';
}

const char *swl_version(void) {
    return SWL_VERSION;
}
