#include "units.h"

#include "status.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TERMS = 6, TERM_SIZE = 32 };
enum {
    NUMBER,
    PRESSURE,
    OZONE,
    SPEED,
    TEMPERATURE,
    LENGTH,
    ANGLE,
    RADIANCE,
    FLUX,
    DENSITY,
    PER_LENGTH,
    PER_SOLID_ANGLE
};
#define DOBSON_KG_PER_M2 2.1415e-5

/* Spellings have '|' between them. */
static const struct unit {
    int measures;
    const char *spellings;
    double factor, offset; /* to the first unit of its kind */
} UNITS[] = {
    {NUMBER, "1|-|none|unitless|dimensionless|dl|psu|pss|ppt|flag|index", 1, 0},
    {NUMBER, "%|percent", 0.01, 0},
    {PRESSURE, "hPa|mbar|mb|millibar|millibars|hectopascal|hectopascals", 1, 0},
    {PRESSURE, "Pa|pascal|pascals|N m-2", 0.01, 0},
    {PRESSURE, "kPa", 10, 0},
    {PRESSURE, "bar", 1000, 0},
    {PRESSURE, "atm", SWL_STANDARD_PRESSURE_HPA, 0},
    {OZONE, "DU|D.U.|Dobson|Dobsons|Dobson unit|Dobson units|matm cm", 1, 0},
    {OZONE, "kg m-2", 1 / DOBSON_KG_PER_M2, 0},
    {OZONE, "g m-2", 1e-3 / DOBSON_KG_PER_M2, 0},
    {OZONE, "atm cm", 1000, 0},
    {OZONE, "mol m-2", 1 / 4.4615e-4, 0},
    {SPEED, "m s-1|m sec-1|meter second-1|metre second-1|meters second-1|metres second-1", 1, 0},
    {SPEED, "cm s-1", 0.01, 0},
    {SPEED, "km h-1|km hr-1", 1 / 3.6, 0},
    {SPEED, "knot|knots|kn|kt|kts", 1852.0 / 3600, 0},
    {TEMPERATURE, "K|kelvin|degK|degree K|degrees K|degrees kelvin", 1, 0},
    {TEMPERATURE, "degC|C|Celsius|deg C|degree C|degrees C|degreesC|degree Celsius|degrees Celsius", 1, 273.15},
    {LENGTH, "m|meter|meters|metre|metres", 1, 0},
    {LENGTH, "km", 1000, 0},
    {LENGTH, "ft|feet", 0.3048, 0},
    {LENGTH, "um|micron|microns|micrometer|micrometre|micrometers", 1e-6, 0},
    {LENGTH, "nm|nanometer|nanometre|nanometers|nanometres", 1e-9, 0},
    {ANGLE,
     "degree|degrees|deg|degrees north|degrees east|degree north|degree east|degrees N|degrees E|degree N|degree E|"
     "deg N|deg E|degN|degE|degreesN|degreesE|degreeN|degreeE|decimal degrees",
     1, 0},
    {ANGLE, "rad|radian|radians", 1 / SWL_RAD_PER_DEG, 0},
    {RADIANCE, "mW m-2 sr-1 nm-1|W m-2 sr-1 um-1|LU", 1, 0},
    {RADIANCE, "W m-2 sr-1 nm-1", 1000, 0},
    {RADIANCE, "mW cm-2 sr-1 um-1|uW cm-2 sr-1 nm-1", 10, 0},
    {FLUX, "mW m-2 nm-1|W m-2 um-1", 1, 0},
    {FLUX, "W m-2 nm-1", 1000, 0},
    {FLUX, "mW cm-2 um-1|uW cm-2 nm-1", 10, 0},
    {DENSITY, "mg m-3|ug L-1", 1, 0},
    {DENSITY, "g m-3|mg L-1", 1000, 0},
    {DENSITY, "kg m-3|g L-1", 1e6, 0},
    {PER_LENGTH, "m-1", 1, 0},
    {PER_SOLID_ANGLE, "sr-1", 1, 0},
};

/* Sorted terms such as "m-2", in lower case: the same for every way of writing a product or a quotient. */
typedef struct plain_form {
    char terms[MOST_TERMS][TERM_SIZE];
} plain_form;

/* Puts ASCII for the signs of micro, degree, product and powers. */
static void spell_out(const char *text, size_t length, char *plain, size_t room) {
    static const char *const signs[][2] = {{"\xc2\xb5", "u"}, {"\xce\xbc", "u"},     {"\xc2\xb0", "deg"},
                                           {"\xc2\xb2", "2"}, {"\xc2\xb3", "3"},     {"\xc2\xb9", "1"},
                                           {"\xc2\xb7", " "}, {"\xe2\x81\xbb", "-"}, {"\xe2\x88\x92", "-"}};
    *plain = '\0';
    for (size_t at = 0; at < length;) {
        size_t i = 0;
        while (i < SWL_COUNT(signs) && strncmp(text + at, signs[i][0], strlen(signs[i][0])) != 0)
            i++;
        const char letter[2] = {(char)(text[at] >= 'A' && text[at] <= 'Z' ? text[at] - 'A' + 'a' : text[at]), '\0'};
        const size_t used = strlen(plain);
        snprintf(plain + used, room - used, "%s", i < SWL_COUNT(signs) ? signs[i][1] : letter);
        at += i < SWL_COUNT(signs) ? strlen(signs[i][0]) : 1;
    }
}

static int compare_terms(const void *a, const void *b) {
    return strcmp(a, b);
}

/* All that follows a slash divides. False if the text is no product of powers. */
static bool parse(const char *text, size_t length, plain_form *form) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyz%";
    char plain[96], *at = plain;
    size_t count = 0;
    long sign = 1;
    *form = (plain_form){0};
    spell_out(text, length, plain, sizeof plain);
    while (*(at += strspn(at, " .*_-()[]"))) {
        const size_t size = strspn(at, letters);
        if (*at == '/' || (*at == '1' && !isdigit((unsigned char)at[1]))) {
            sign = *at++ == '/' ? -1 : sign;
            continue;
        }
        if (size == 0 || size > TERM_SIZE / 2 || count == MOST_TERMS)
            return false;
        char *digits = at + size + strspn(at + size, "^*"), *end = at + size;
        const long power = isdigit((unsigned char)digits[*digits == '-']) ? strtol(digits, &end, 10) : 1;
        if (power < -9 || power > 9)
            return false;
        snprintf(form->terms[count++], TERM_SIZE, "%.*s%d", (int)size, at, (int)(sign * power));
        at = end;
    }
    qsort(form->terms, count, TERM_SIZE, compare_terms);
    return true;
}

static const struct unit *find(const char *text) {
    plain_form stated, known;
    if (!parse(text, strlen(text), &stated))
        return NULL;
    for (const struct unit *unit = UNITS; unit < UNITS + SWL_COUNT(UNITS); unit++)
        for (const char *spelling = unit->spellings; *spelling; spelling += *spelling == '|') {
            const size_t length = strcspn(spelling, "|");
            if (parse(spelling, length, &known) && memcmp(&stated, &known, sizeof known) == 0)
                return unit;
            spelling += length;
        }
    return NULL;
}

bool swl_convert_unit(const char *stated, const char *wanted, swl_conversion *conversion) {
    *conversion = (swl_conversion){1, 0};
    if (!stated[strspn(stated, " ")] || strcmp(stated, wanted) == 0)
        return true;
    const struct unit *from = find(stated), *to = find(wanted);
    if (!from || !to || from->measures != to->measures)
        return false;
    *conversion = (swl_conversion){from->factor / to->factor, (from->offset - to->offset) / to->factor};
    return true;
}

bool swl_is_unit(const char *text) {
    const struct unit *unit = find(text);
    return unit && unit->measures != NUMBER;
}
