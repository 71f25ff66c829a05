#pragma once

/* Seconds since 1970 from "2018-05-31T09:03:41.01Z", "31-MAY-2018 09:03:41.01", "31.05.2018 09:03" and their kin; NaN
 * for anything else. Seconds may be left out, a blank may stand for the T, and a time with no zone is UTC. */
double swl_parse_time(const char *text);

typedef struct swl_time_text {
    char text[48];
} swl_time_text;

/* ISO 8601, in UTC, to the microsecond. */
swl_time_text swl_format_time(double unix_s);
/* The same to the second, rounded down. */
swl_time_text swl_format_whole_time(double unix_s);
