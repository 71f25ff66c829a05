#include "pixel_columns.h"

#include "numbers.h"
#include "status.h"

#include <string.h>
#include <strings.h>

/* Angles have no bounds: a bad one only makes its pixel invalid. */
const swl_column_rule SWL_COLUMN_RULES[SWL_PIXEL_COLUMNS] = {{"sza", SWL_ANY_VALUE, ""},
                                                             {"saa", SWL_ANY_VALUE, ""},
                                                             {"vza", SWL_ANY_VALUE, ""},
                                                             {"vaa", SWL_ANY_VALUE, ""},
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

bool swl_is_pixel_column(const char *name) {
    static const char *const numbered[] = {"rho", "rad", "flux", "lambda", "fwhm", "saturated", "kelvin"};
    bool known = false;
    for (swl_pixel_column c = 0; c < SWL_PIXEL_COLUMNS; c++)
        known |= strcasecmp(SWL_COLUMN_RULES[c].name, name) == 0;
    for (size_t i = 0; i < SWL_COUNT(numbered); i++)
        known |= !isnan(swl_number_after(name, numbered[i]));
    return known;
}
