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

swl_number_text swl_format_number(double value, int significant_digits) {
    return format(false, value, significant_digits);
}

swl_number_text swl_format_fixed(double value, int decimals) {
    return format(true, value, decimals);
}
