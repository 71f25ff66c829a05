/* Numbers as text, with a decimal point whatever locale the calling program has set. */
#pragma once
#include <stdbool.h>

typedef struct swl_number_text {
    char text[32];
} swl_number_text;

/* strtod in the C locale. */
double swl_scan_number(const char *text, char **end);
/* True if all of `text`, blanks apart, is one number. */
bool swl_parse_number(const char *text, double *value);
/* With thousands separators, where they cannot be taken for a decimal sign: "1,013.2", "1.013,2", "1 013", "1'013". */
bool swl_parse_grouped_number(const char *text, double *value);
swl_number_text swl_format_number(double value, int significant_digits);
swl_number_text swl_format_fixed(double value, int decimals);

/* For qsort. Neither may be NaN. */
int swl_compare_floats(const void *a, const void *b);
int swl_compare_doubles(const void *a, const void *b);
