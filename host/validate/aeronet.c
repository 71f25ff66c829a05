#include "aeronet.h"

#include "files.h"
#include "station_columns.h"

#include <math.h>
#include <string.h>

/* AERONET's wavelengths, with sunlight in mW / (cm2 um): means over 10 nm of Thuillier et al. (2003). */
static const struct channel {
    int nm;
    double sunlight;
} CHANNELS[] = {{400, 153.8}, {412, 171.2}, {440, 183.5}, {443, 188.8}, {490, 193.4}, {500, 194.3}, {510, 192.6},
                {531, 185.9}, {532, 186.3}, {551, 187.0}, {555, 183.8}, {560, 180.4}, {620, 164.9}, {667, 152.4},
                {675, 149.2}, {681, 147.1}, {709, 140.4}, {779, 117.0}, {865, 95.9},  {870, 94.4},  {1020, 69.4}};
enum { CHANNEL_COUNT = SWL_COUNT(CHANNELS) };

/* The measured channel nearest to `nm` between two wavelengths, or -1. */
static int nearest_channel(const double thickness[CHANNEL_COUNT], double nm, double least_nm, double most_nm) {
    int best = -1;
    for (int i = 0; i < CHANNEL_COUNT; i++)
        if (thickness[i] > 0 && CHANNELS[i].nm >= least_nm && CHANNELS[i].nm <= most_nm &&
            (best < 0 || fabs(CHANNELS[i].nm - nm) < fabs(CHANNELS[best].nm - nm)))
            best = i;
    return best;
}

static double exponent_between(const double thickness[CHANNEL_COUNT], int first, int second) {
    return first < 0 || second < 0
               ? NAN
               : log(thickness[first] / thickness[second]) / log((double)CHANNELS[second].nm / CHANNELS[first].nm);
}

static double along_power_law(const double thickness[CHANNEL_COUNT], int from, double exponent, double nm) {
    return from < 0 ? NAN : thickness[from] * pow(CHANNELS[from].nm / nm, exponent);
}

/* The exponent is that from 670 to 870 nm, as in Santer (2008). */
static swl_status read_aeronet_thickness(const swl_csv *text, swl_table *records, swl_error *error) {
    size_t columns[CHANNEL_COUNT];
    for (int i = 0; i < CHANNEL_COUNT; i++)
        columns[i] = swl_station_column(
            text, swl_path_format("AOD_%dnm|Aerosol_Optical_Depth[%dnm]", CHANNELS[i].nm, CHANNELS[i].nm).text);
    const swl_column *at_865 = swl_table_column(records, "aot_865"), *at_550 = swl_table_column(records, "aot_550"),
                     *angstrom = swl_table_column(records, "angstrom");
    if (!at_865 || !at_550 || !angstrom)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < text->rows; row++) {
        double thickness[CHANNEL_COUNT];
        for (int i = 0; i < CHANNEL_COUNT; i++)
            SWL_TRY(swl_station_number(text, row, columns[i], &thickness[i], error));
        const int infrared = nearest_channel(thickness, 865, 860, 875),
                  below = nearest_channel(thickness, 550, 400, 550);
        angstrom->values[row] = exponent_between(thickness, nearest_channel(thickness, 670, 490, 710), infrared);
        at_865->values[row] =
            along_power_law(thickness, infrared, isnan(angstrom->values[row]) ? 1 : angstrom->values[row], 865);
        at_550->values[row] = along_power_law(
            thickness, below, exponent_between(thickness, below, nearest_channel(thickness, 550, 551, 875)), 550);
    }
    return SWL_OK;
}

static swl_status read_aeronet_water(const swl_csv *text, swl_table *records, swl_error *error) {
    for (const struct channel *c = CHANNELS; c < CHANNELS + CHANNEL_COUNT; c++) {
        const size_t column = swl_csv_find(text, swl_path_format("Lwn[%dnm]", c->nm).text);
        if (column != SWL_NO_COLUMN)
            SWL_TRY(swl_station_take(text, column, swl_path_format(SWL_RHOW_AT "%d", c->nm).text, SWL_PI / c->sunlight,
                                     records, error));
    }
    const size_t chlorophyll = swl_csv_find(text, "Chlorophyll-a");
    return chlorophyll == SWL_NO_COLUMN ? SWL_OK : swl_station_take(text, chlorophyll, "chl", 1, records, error);
}

swl_status swl_aeronet_read(const swl_csv *text, swl_table *records, swl_error *error) {
    if (strcasestr(text->titles, "Daily Averages"))
        swl_note(text->notes,
                 "these are daily means, and each was paired as if measured at its stated time, which is noon UTC");
    SWL_TRY(read_aeronet_thickness(text, records, error));
    return read_aeronet_water(text, records, error);
}
