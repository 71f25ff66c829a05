#include "pixel_defaults.h"

#include "source.h"

#include <math.h>
#include <string.h>

static const struct defaulted_column {
    const char *name, *stand_in;
} COLUMNS[SWL_DEFAULTED_COLUMNS] = {{"pressure", SWL_USUAL_PRESSURE_TEXT},
                                    {"ozone", SWL_USUAL_OZONE_TEXT},
                                    {"wind", SWL_USUAL_WIND_TEXT},
                                    {"t2m", "the standard atmosphere"},
                                    {"land", "0"},
                                    {"detector", "none, so no detector's calibration"}};

static const double *serves_instead(const swl_table *pixels, const char *name) {
    const int level_hpa[SWL_LEVELS] = SWL_LEVEL_HPA;
    if (strcmp(name, "t2m") == 0)
        return swl_table_get(pixels, swl_path_format("kelvin_%d", level_hpa[0]).text);
    return strcmp(name, "wind") == 0 && swl_table_get(pixels, "north_wind") ? swl_table_get(pixels, "east_wind") : NULL;
}

void swl_count_defaults(const swl_table *pixels, swl_default_counts *counts) {
    counts->rows += pixels->rows;
    counts->has_altitude = swl_table_get(pixels, "altitude") != NULL;
    for (size_t i = 0; i < SWL_DEFAULTED_COLUMNS; i++) {
        const double *values = swl_table_get(pixels, COLUMNS[i].name),
                     *instead = serves_instead(pixels, COLUMNS[i].name);
        for (size_t row = 0; row < pixels->rows; row++)
            counts->missing[i] += (!values || isnan(values[row])) && (!instead || isnan(instead[row]));
    }
}

void swl_note_defaults(const swl_default_counts *counts, swl_notes *notes) {
    swl_name_list taken = {""};
    for (size_t i = 0; i < SWL_DEFAULTED_COLUMNS; i++)
        if (counts->missing[i])
            swl_list_add(
                &taken, "%s%s (%s%s)", COLUMNS[i].name,
                counts->missing[i] < counts->rows ? swl_path_format(" in %zu rows", counts->missing[i]).text : "",
                COLUMNS[i].stand_in,
                counts->has_altitude && strcmp(COLUMNS[i].name, "land") == 0 ? ", so that altitude is not used" : "");
    if (*taken.text)
        swl_note(notes, "defaults assumed for %s", taken.text);
}
