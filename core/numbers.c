#include "numbers.h"

#include <locale.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double swl_scan_number(const char *text, char **end) {
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    const double value = strtod_l(text, end, plain);
    freelocale(plain);
    return value;
}

/* Those that a double holds exactly. */
static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                       1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* Up to 15 digits are exact, so that one division rounds as strtod does (Clinger 1990). */
static bool parse_short_decimal(const char *text, double *value) {
    const char *at = text + (*text == '-'), *point = NULL;
    int64_t whole = 0;
    int digits = 0;
    for (; digits < 15 && ((*at >= '0' && *at <= '9') || (*at == '.' && !point)); at++)
        if (*at == '.')
            point = at;
        else {
            whole = 10 * whole + (*at - '0');
            digits++;
        }
    *value = (*text == '-' ? -1 : 1) * ((double)whole / POWERS_OF_TEN[point ? at - point - 1 : 0]);
    return digits > 0 && !*at;
}

bool swl_parse_number(const char *text, double *value) {
    if (parse_short_decimal(text, value))
        return true;
    char *end;
    *value = swl_scan_number(text, &end);
    return end != text && end[strspn(end, " \t\r\n")] == '\0';
}

bool swl_parse_grouped_number(const char *text, double *value) {
    static const char *const separators[] = {",", ".", " ", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x99"};
    static const char digits[] = "0123456789";
    const size_t sign = *text == '-', lead = strspn(text + sign, digits);
    for (size_t i = 0; i < sizeof separators / sizeof *separators && lead >= 1 && lead <= 3 && strlen(text) < 40; i++) {
        const size_t width = strlen(separators[i]);
        const char *at = text + sign + lead;
        char plain[64];
        int used = snprintf(plain, sizeof plain, "%.*s", (int)(sign + lead), text), groups = 0;
        for (; strncmp(at, separators[i], width) == 0 && strspn(at + width, digits) == 3; at += width + 3, groups++)
            used += snprintf(plain + used, sizeof plain - (size_t)used, "%.3s", at + width);
        const bool has_decimals = (*at == '.' || *at == ',') && *at != *separators[i];
        if (groups == 0 || (!has_decimals && (*at || (i < 2 && groups == 1))))
            continue;
        snprintf(plain + used, sizeof plain - (size_t)used, ".%s", at + has_decimals);
        return swl_parse_number(plain, value);
    }
    return false;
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

/* As "%g" does, where that needs no exponent and the rounding is beyond doubt. */
static bool format_short_decimal(double value, int digits, char *out) {
    const double size = fabs(value);
    if (digits < 1 || digits > 9 || !(size < POWERS_OF_TEN[digits]) || (size < 1e-4 && size != 0))
        return false;
    int decimals = 0;
    while (size != 0 && size * POWERS_OF_TEN[decimals] < POWERS_OF_TEN[digits - 1])
        decimals++;
    const double scaled = size * POWERS_OF_TEN[decimals];
    uint32_t rest = (uint32_t)(scaled + 0.5); // NOLINT(bugprone-incorrect-roundings): ties are left to printf
    if (fabs(scaled - rest) > 0.4999 || rest >= POWERS_OF_TEN[digits])
        return false;
    for (; decimals > 0 && rest % 10 == 0; decimals--)
        rest /= 10;
    char backwards[20];
    int count = 0;
    for (; rest || count <= decimals; rest /= 10)
        backwards[count++] = (char)('0' + rest % 10);
    if (signbit(value))
        *out++ = '-';
    while (count--) {
        *out++ = backwards[count];
        if (count == decimals && count)
            *out++ = '.';
    }
    *out = '\0';
    return true;
}

swl_number_text swl_format_number(double value, int significant_digits) {
    swl_number_text number;
    return format_short_decimal(value, significant_digits, number.text) ? number
                                                                        : format(false, value, significant_digits);
}

swl_number_text swl_format_fixed(double value, int decimals) {
    return format(true, value, decimals);
}

int swl_compare_floats(const void *a, const void *b) {
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

int swl_compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}
