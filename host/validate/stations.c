#include "stations.h"

#include "csv.h"
#include "files.h"
#include "results.h"
#include "timestamp.h"

#include <ctype.h>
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

/* The first of several names, with '|' between them. */
static size_t find_any(const swl_csv *text, const char *names) {
    for (; *names; names += *names == '|') {
        const size_t length = strcspn(names, "|"),
                     column = swl_csv_find(text, swl_path_format("%.*s", (int)length, names).text);
        if (column != SWL_NO_COLUMN)
            return column;
        names += length;
    }
    return SWL_NO_COLUMN;
}

static swl_status number_at(const swl_csv *text, size_t row, size_t column, double *value, swl_error *error) {
    *value = NAN;
    if (column != SWL_NO_COLUMN)
        SWL_TRY(swl_csv_number(text, row, column, value, error));
    *value = *value > -999 && isfinite(*value) ? *value : NAN;
    return SWL_OK;
}

static swl_status take_column(const swl_csv *text, size_t from, const char *name, double factor, swl_table *records,
                              swl_error *error) {
    const swl_column *column = swl_table_column(records, name);
    if (!column)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < text->rows; row++) {
        SWL_TRY(number_at(text, row, from, &column->values[row], error));
        column->values[row] *= factor;
    }
    return SWL_OK;
}

/* AERONET's dates have the day first. Any other must have the year first, since 01/02/2024 could be either. */
static swl_status read_times(const swl_csv *text, bool aeronet, double *unix_s, swl_error *error) {
    const size_t dates = find_any(text, "Date(dd:mm:yyyy)|Date(dd-mm-yyyy)|date"),
                 times = find_any(text, "Time(hh:mm:ss)|time|datetime");
    if (times == SWL_NO_COLUMN)
        return SWL_BAD_INPUT(error, "%s: no column 'time'", text->path);
    for (size_t row = 0; row < text->rows; row++) {
        const char *date = dates == SWL_NO_COLUMN ? "" : swl_csv_text(text, row, dates),
                   *time = swl_csv_text(text, row, times);
        const swl_path stamp = aeronet && strlen(date) == 10
                                   ? swl_path_format("%s-%.2s-%.2s %s", date + 6, date + 3, date, time)
                                   : swl_path_format("%s%s%s", date, *date ? " " : "", time);
        if (isnan(unix_s[row] = swl_parse_time(stamp.text)))
            return SWL_BAD_INPUT(error, "%s: line %zu, column '%s': '%.40s' is not a time such as 2018-05-31T09:03:00Z",
                                 text->path, text->lines[row], text->names[times], stamp.text);
    }
    return SWL_OK;
}

static swl_status read_places(const swl_csv *text, bool aeronet, swl_stations *stations, swl_error *error) {
    static const char *const names[][2] = {{"latitude", "Site_Latitude(Degrees)|latitude|lat"},
                                           {"longitude", "Site_Longitude(Degrees)|longitude|lon"}};
    swl_table *records = stations->records;
    for (size_t i = 0; i < SWL_COUNT(names); i++) {
        const size_t column = find_any(text, names[i][1]);
        if (column == SWL_NO_COLUMN)
            return SWL_BAD_INPUT(error, "%s: no column '%s'", text->path, names[i][0]);
        SWL_TRY(take_column(text, column, names[i][0], 1, records, error));
        for (size_t row = 0; row < text->rows; row++)
            if (!(fabs(records->columns[i].values[row]) <= (i ? 360 : 90)))
                return SWL_BAD_INPUT(error, "%s: line %zu, column '%s': '%.40s' is not a %s in degrees", text->path,
                                     text->lines[row], text->names[column], swl_csv_text(text, row, column),
                                     names[i][0]);
    }
    const size_t sites = find_any(text, "AERONET_Site_Name|AERONET_Site|site|station|name");
    const swl_column *times = swl_table_column(records, "time");
    if (!(stations->sites = SWL_NEW(&records->arena, const char *, text->rows)) || !times)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < text->rows; row++)
        stations->sites[row] = sites == SWL_NO_COLUMN ? "" : swl_csv_text(text, row, sites);
    return read_times(text, aeronet, times->values, error);
}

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
        columns[i] = find_any(
            text, swl_path_format("AOD_%dnm|Aerosol_Optical_Depth[%dnm]", CHANNELS[i].nm, CHANNELS[i].nm).text);
    const swl_column *at_865 = swl_table_column(records, "aot_865"), *at_550 = swl_table_column(records, "aot_550"),
                     *angstrom = swl_table_column(records, "angstrom");
    if (!at_865 || !at_550 || !angstrom)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < text->rows; row++) {
        double thickness[CHANNEL_COUNT];
        for (int i = 0; i < CHANNEL_COUNT; i++)
            SWL_TRY(number_at(text, row, columns[i], &thickness[i], error));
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
            SWL_TRY(take_column(text, column, swl_path_format(SWL_RHOW_AT "%d", c->nm).text, SWL_PI / c->sunlight,
                                records, error));
    }
    const size_t chlorophyll = swl_csv_find(text, "Chlorophyll-a");
    return chlorophyll == SWL_NO_COLUMN ? SWL_OK : take_column(text, chlorophyll, "chl", 1, records, error);
}

static swl_status read_named_results(const swl_csv *text, swl_table *records, swl_error *error) {
    for (size_t c = 0; c < text->columns; c++) {
        swl_path name = swl_path_format("%s", text->names[c]);
        size_t only;
        for (char *letter = name.text; *letter; letter++)
            *letter = (char)tolower((unsigned char)*letter);
        if (!swl_quantity_of_result(name.text) && strncmp(name.text, SWL_RHOW_AT, strlen(SWL_RHOW_AT)) != 0)
            continue;
        SWL_TRY(swl_csv_find_once(text, name.text, &only, error));
        SWL_TRY(take_column(text, c, name.text, 1, records, error));
    }
    return records->count > SWL_FIRST_MEASUREMENT
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: no column is named after a result, such as aot_865 or rhow_6", text->path);
}

swl_status swl_stations_read(const char *path, swl_stations *stations, swl_error *error) {
    swl_csv text;
    if (!(stations->records = swl_table_create(0)))
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_csv_read_titled(&stations->records->arena, path, "Date(dd:mm:yyyy)|Date(dd-mm-yyyy)|latitude|lat",
                                &text, error));
    stations->records->rows = text.rows;
    const bool aeronet = find_any(&text, "Date(dd:mm:yyyy)|Date(dd-mm-yyyy)") != SWL_NO_COLUMN;
    SWL_TRY(read_places(&text, aeronet, stations, error));
    if (!aeronet)
        return read_named_results(&text, stations->records, error);
    SWL_TRY(read_aeronet_thickness(&text, stations->records, error));
    return read_aeronet_water(&text, stations->records, error);
}
