#include "timestamp.h"

#include "numbers.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <time.h>

double swl_parse_time(const char *text) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    struct tm fields = {0};
    char *rest = strptime_l(text, "%Y-%m-%dT%H:%M:%S", &fields, plain);
    if (!rest)
        rest = strptime_l(text, "%d-%b-%Y %H:%M:%S", &fields, plain);
    freelocale(plain);
    if (!rest)
        return NAN;
    return (double)timegm(&fields) + (*rest == '.' ? fmin(swl_scan_number(rest, &rest), 1) : 0);
}

swl_time_text swl_format_time(double unix_s) {
    const long long microseconds = llround(fmax(unix_s, 0) * 1e6);
    const time_t whole = (time_t)(microseconds / 1000000);
    struct tm fields;
    swl_time_text time;
    const size_t length = strftime(time.text, sizeof time.text, "%Y-%m-%dT%H:%M:%S", gmtime_r(&whole, &fields));
    snprintf(time.text + length, sizeof time.text - length, ".%06lldZ", microseconds % 1000000);
    return time;
}
