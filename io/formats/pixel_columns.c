#include "pixel_columns.h"

#include "numbers.h"
#include "status.h"

#include <string.h>
#include <strings.h>

/* Angles have no bounds: a bad one only makes its pixel invalid. */
const swl_column_rule SWL_COLUMN_RULES[SWL_PIXEL_COLUMNS] = {{"sza", SWL_ANY_VALUE, " degrees"},
                                                             {"saa", SWL_ANY_VALUE, " degrees"},
                                                             {"vza", SWL_ANY_VALUE, " degrees"},
                                                             {"vaa", SWL_ANY_VALUE, " degrees"},
                                                             {"detector", -1, 3699, ""},
                                                             {"orbit", 1, 1e6, ""},
                                                             {"pressure", 300, 1200, " hPa"},
                                                             {"ozone", 0, 1000, " DU"},
                                                             {"wind", 0, 100, " m/s"},
                                                             {"east_wind", -70, 70, " m/s"},
                                                             {"north_wind", -70, 70, " m/s"},
                                                             {"altitude", SWL_ANY_VALUE, " m"},
                                                             {"land", 0, 1, ""},
                                                             {"inland_water", 0, 1, ""},
                                                             {"bright", 0, 1, ""},
                                                             {"invalid", 0, 1, ""},
                                                             {"dubious", 0, 1, ""},
                                                             {"albedo", 0, 1, ""},
                                                             {"albedo_uncertainty", 0, 1, ""},
                                                             {"t2m", 180, 340, " K"},
                                                             {"temperature", -5, 60, " degrees Celsius"},
                                                             {"salinity", 0, 400, ""},
                                                             {"aot_765", -0.1, 20, ""}};

double swl_number_after(const char *name, const char *prefix) {
    const size_t length = strlen(prefix);
    double number;
    return strncasecmp(name, prefix, length) == 0 && name[length] == '_' && swl_parse_number(name + length + 1, &number)
               ? number
               : NAN;
}

const char *swl_pixel_column_unit(const char *name) {
    static const char *const numbered[][2] = {
        {"rho", "1"},   {"rad", "mW m-2 sr-1 nm-1"}, {"flux", "mW m-2 nm-1"}, {"lambda", "nm"},
        {"fwhm", "nm"}, {"saturated", "1"},          {"kelvin", "K"}};
    for (const swl_column_rule *rule = SWL_COLUMN_RULES; rule < SWL_COLUMN_RULES + SWL_PIXEL_COLUMNS; rule++)
        if (strcasecmp(rule->name, name) == 0)
            return *rule->unit ? rule->unit + 1 : "1";
    for (size_t i = 0; i < SWL_COUNT(numbered); i++)
        if (!isnan(swl_number_after(name, numbered[i][0])))
            return numbered[i][1];
    return NULL;
}
