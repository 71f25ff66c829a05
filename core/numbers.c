#include "numbers.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double swl_scan_number(const char *text, char **end) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const double value = strtod_l(text, end, plain);
    freelocale(plain);
    return value;
}

bool swl_parse_number(const char *text, double *value) {
    char *end;
    *value = swl_scan_number(text, &end);
    return end != text && end[strspn(end, " \t\r\n")] == '\0';
}

static swl_number_text format(bool fixed, double value, int digits) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const locale_t before = uselocale(plain);
    swl_number_text number;
    snprintf(number.text, sizeof number.text, fixed ? "%.*f" : "%.*g", digits, value);
    uselocale(before);
    freelocale(plain);
    return number;
}

swl_number_text swl_format_number(double value, int significant_digits) {
    return format(false, value, significant_digits);
}

swl_number_text swl_format_fixed(double value, int decimals) {
    return format(true, value, decimals);
}
