#include "timestamp.h"

#include "numbers.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

/* Returns what follows the minutes, or NULL. */
static char *parse_to_minute(const char *text, locale_t plain, struct tm *fields) {
    /* None has slashes and the year last, since 01/02/2024 could be either month. */
    static const char *const forms[] = {"%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M",  "%Y/%m/%d %H:%M",  "%d-%b-%Y %H:%M",
                                        "%d %b %Y %H:%M", "%d %b %Y, %H:%M", "%b %d, %Y %H:%M", "%b %d %Y %H:%M",
                                        "%d.%m.%Y %H:%M", "%Y.%m.%d %H:%M",  "%Y%m%d %H:%M",    "%Y%m%dT%H:%M"};
    for (size_t i = 0; i < sizeof forms / sizeof forms[0]; i++) {
        char *rest = strptime_l(text, forms[i], fields, plain);
        /* A year of two digits is a day or a month in disguise. */
        if (rest && fields->tm_year >= 70 && (!strstr(forms[i], "%Y%m") || strspn(text, "0123456789") == 8))
            return rest;
    }
    return NULL;
}

static char *take_half_of_day(char *rest, struct tm *fields) {
    char *half = rest + strspn(rest, " ");
    const bool afternoon = strncasecmp(half, "PM", 2) == 0;
    if ((!afternoon && strncasecmp(half, "AM", 2) != 0) || fields->tm_hour < 1 || fields->tm_hour > 12)
        return rest;
    fields->tm_hour = fields->tm_hour % 12 + 12 * afternoon;
    return half + 2;
}

double swl_parse_time(const char *text) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    struct tm fields = {0}, zone = {0};
    char *rest = parse_to_minute(text, plain, &fields);
    const double seconds = rest && *rest == ':' ? swl_scan_number(rest + 1, &rest) : 0;
    rest = rest ? take_half_of_day(rest, &fields) : NULL;
    if (rest && *rest && strcmp(rest, " UTC") != 0 && strcmp(rest, " GMT") != 0)
        rest = (rest = strptime_l(rest, " %z", &zone, plain)) && !*rest ? rest : NULL;
    freelocale(plain);
    /* timegm() turns 31 June into 1 July. */
    const int day = fields.tm_mday;
    const time_t minute = timegm(&fields);
    return rest && fields.tm_mday == day && seconds >= 0 && seconds < 61 ? (double)(minute - zone.tm_gmtoff) + seconds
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

swl_time_text swl_format_whole_time(double unix_s) {
    swl_time_text time = swl_format_time(floor(unix_s));
    memcpy(strchr(time.text, '.'), "Z", 2);
    return time;
}
