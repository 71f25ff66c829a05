#include "timestamp.h"

#include "numbers.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

double swl_parse_time(const char *text) {
    static const char *const forms[] = {"%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M", "%Y/%m/%d %H:%M", "%d-%b-%Y %H:%M"};
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    struct tm fields = {0}, zone = {0};
    char *rest = NULL;
    /* A year of two digits is a day or a month in disguise. */
    for (size_t i = 0; i < sizeof forms / sizeof forms[0] && (!rest || fields.tm_year < 70); i++)
        rest = strptime_l(text, forms[i], &fields, plain);
    const double seconds = rest && *rest == ':' ? swl_scan_number(rest + 1, &rest) : 0;
    if (rest && *rest && strcmp(rest, " UTC") != 0)
        rest = (rest = strptime_l(rest, " %z", &zone, plain)) && !*rest ? rest : NULL;
    freelocale(plain);
    return rest && fields.tm_year >= 70 && seconds >= 0 && seconds < 61
               ? (double)(timegm(&fields) - zone.tm_gmtoff) + seconds
               : NAN;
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
