#include "status.h"

#include <stdarg.h>
#include <stdio.h>

void swl_make_printable(char *line) {
    for (; *line; line++)
        if ((unsigned char)*line < ' ')
            *line = '?';
}

void swl_error_format(swl_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    swl_make_printable(error->message);
}

const char *swl_version(void) {
    return SWL_VERSION;
}
