#include "stations.h"

#include "aeronet.h"
#include "files.h"
#include "numbers.h"
#include "results.h"
#include "seabass.h"
#include "text.h"
#include "timestamp.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define AERONET_DATES "Date(dd:mm:yyyy)|Date(dd-mm-yyyy)"
/* Below it, a sample is not of the water that a satellite sees. */
#define MOST_DEPTH_M 10.0

typedef struct reader {
    swl_csv text;
    swl_stations *stations;
    bool is_aeronet, *is_used; /* [column] */
} reader;

static size_t use_column(const reader *r, const char *names) {
    const size_t column = swl_station_column(&r->text, names);
    if (column != SWL_NO_COLUMN)
        r->is_used[column] = true;
    return column;
}

static swl_status take_converted(const reader *r, size_t column, const char *name, const char *unit, double factor,
                                 swl_error *error) {
    swl_conversion conversion;
    SWL_TRY(swl_csv_conversion(&r->text, column, unit, &conversion, error));
    return swl_station_take(&r->text, column, name, factor * conversion.factor, r->stations->records, error);
}

/* A zone may stand where a unit would, as in "time (UTC)". */
static swl_status check_zone(const swl_csv *text, size_t column, swl_error *error) {
    const char *stated = text->units[column];
    const bool is_other =
        strcasestr(stated, "local") || strcasestr(stated, "UTC+") || strcasestr(stated, "UTC-") ||
        strcasestr(stated, "GMT+") || strcasestr(stated, "GMT-") ||
        (swl_has_ending(stated, "T") && !swl_has_ending(stated, "GMT") && !swl_has_ending(stated, "UT"));
    return is_other
               ? SWL_BAD_INPUT(error, "%s: column '%s': times must be in UTC, or each state its offset, not '%.40s'",
                               text->path, text->names[column], stated)
               : SWL_OK;
}

/* AERONET's dates have the day first. */
static swl_status read_times(const reader *r, double *unix_s, swl_error *error) {
    const swl_csv *text = &r->text;
    const size_t dates = use_column(r, AERONET_DATES "|date"), times = use_column(r, "time|datetime|date_time");
    if (times == SWL_NO_COLUMN)
        return SWL_BAD_INPUT(error, "%s: no column 'time'", text->path);
    SWL_TRY(check_zone(text, times, error));
    for (size_t row = 0; row < text->rows; row++) {
        const char *date = dates == SWL_NO_COLUMN ? "" : swl_csv_text(text, row, dates),
                   *time = swl_csv_text(text, row, times);
        const swl_path stamp = r->is_aeronet && strlen(date) == 10
                                   ? swl_path_format("%s-%.2s-%.2s %s", date + 6, date + 3, date, time)
                                   : swl_path_format("%s%s%s", date, *date ? " " : "", time);
        if (isnan(unix_s[row] = swl_parse_time(stamp.text)) && *time)
            return SWL_BAD_INPUT(error, "%s: line %zu, column '%s': '%.40s' is not a time such as 2018-05-31T09:03:00Z",
                                 text->path, text->lines[row], text->names[times], stamp.text);
    }
    return SWL_OK;
}

static swl_status read_places(const reader *r, swl_error *error) {
    static const char *const names[][2] = {{"latitude", "Site_Latitude|latitude|lat"},
                                           {"longitude", "Site_Longitude|longitude|lon"}};
    const swl_csv *text = &r->text;
    swl_table *records = r->stations->records;
    for (size_t i = 0; i < SWL_COUNT(names); i++) {
        const size_t column = use_column(r, names[i][1]);
        if (column == SWL_NO_COLUMN)
            return SWL_BAD_INPUT(error, "%s: no column '%s'", text->path, names[i][0]);
        SWL_TRY(take_converted(r, column, names[i][0], "degree", 1, error));
        for (size_t row = 0; row < text->rows; row++)
            if (fabs(records->columns[i].values[row]) > (i ? 360 : 90))
                return SWL_BAD_INPUT(error, "%s: line %zu, column '%s': '%.40s' is not a %s in degrees", text->path,
                                     text->lines[row], text->names[column], swl_csv_text(text, row, column),
                                     names[i][0]);
    }
    const size_t sites = use_column(r, "AERONET_Site_Name|AERONET_Site|site|station|name");
    const swl_column *times = swl_table_column(records, "time");
    if (!(r->stations->sites = SWL_NEW(&records->arena, const char *, text->rows)) || !times)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < text->rows; row++)
        r->stations->sites[row] = sites == SWL_NO_COLUMN ? "" : swl_csv_text(text, row, sites);
    return read_times(r, times->values, error);
}

/* The name of the result that a column measures; empty if none. SeaBASS's names count too. */
static swl_path result_named(const char *column, const char **unit, double *factor) {
    static const char *const aliases[][2] = {
        {"chl_a", "chl"}, {"tot_chl_a", "chl"}, {"spm", "tsm"}, {"aot865", "aot_865"}, {"aot550", "aot_550"}};
    swl_path name = swl_in_lower_case(column);
    double nm;
    for (size_t i = 0; i < SWL_COUNT(aliases); i++)
        name = strcmp(name.text, aliases[i][0]) == 0 ? swl_path_format("%s", aliases[i][1]) : name;
    const swl_quantity *quantity = swl_quantity_of_result(name.text);
    const bool is_rrs = strncmp(name.text, "rrs", 3) == 0 &&
                        swl_parse_number(name.text + 3 + (name.text[3] == '_'), &nm) && nm >= 300 && nm <= 1100;
    *unit = is_rrs ? "sr-1" : quantity && quantity->units ? quantity->units : "1";
    *factor = is_rrs ? SWL_PI : 1;
    if (is_rrs)
        return swl_path_format(SWL_RHOW_AT "%ld", lround(nm));
    return quantity || strncmp(name.text, SWL_RHOW_AT, strlen(SWL_RHOW_AT)) == 0 ? name : (swl_path){""};
}

static swl_status read_named_results(const reader *r, swl_error *error) {
    const swl_csv *text = &r->text;
    const swl_table *records = r->stations->records;
    /* Of two columns for one result, that with its very name wins. */
    for (int exact = 1; exact >= 0; exact--)
        for (size_t c = 0; c < text->columns; c++) {
            const char *unit;
            double factor;
            size_t only;
            const swl_path name = result_named(text->bare_names[c], &unit, &factor);
            if (!*name.text || exact != (strcasecmp(name.text, text->names[c]) == 0) ||
                swl_table_find(records, name.text))
                continue;
            SWL_TRY(swl_csv_find_once(text, text->names[c], &only, error));
            SWL_TRY(take_converted(r, c, name.text, unit, factor, error));
            r->is_used[c] = true;
        }
    return records->count > SWL_FIRST_MEASUREMENT
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: no column is named after a result, such as aot_865 or rhow_6", text->path);
}

static int compare_records(const void *first, const void *second, void *context) {
    const swl_stations *stations = context;
    const size_t a = *(const size_t *)first, b = *(const size_t *)second;
    int order = strcmp(stations->sites[a], stations->sites[b]);
    for (size_t i = 0; i < stations->records->count && order == 0; i++) {
        const double *values = stations->records->columns[i].values;
        order = isnan(values[a]) || isnan(values[b]) ? !isnan(values[a]) - !isnan(values[b])
                                                     : (values[a] > values[b]) - (values[a] < values[b]);
    }
    return order;
}

/* Joined files overlap. */
static swl_status pass_over_repeats(const reader *r, swl_error *error) {
    swl_table *records = r->stations->records;
    double *unix_s = records->columns[SWL_STATION_TIME].values;
    size_t *order = SWL_NEW(&records->arena, size_t, records->rows), repeats = 0;
    if (!order)
        return SWL_NO_MEMORY(error);
    for (size_t row = 0; row < records->rows; row++)
        order[row] = row;
    qsort_r(order, records->rows, sizeof *order, compare_records, r->stations);
    for (size_t i = 0; i + 1 < records->rows; i++)
        if (!isnan(unix_s[order[i]]) && compare_records(&order[i], &order[i + 1], r->stations) == 0) {
            unix_s[order[i]] = NAN;
            repeats++;
        }
    if (repeats)
        swl_note(r->text.notes, "records that stand twice were counted once: %zu", repeats);
    return SWL_OK;
}

static swl_status pass_over_unfit(const reader *r, size_t depths, swl_error *error) {
    const swl_csv *text = &r->text;
    const swl_column *columns = r->stations->records->columns;
    swl_name_list unplaced = {""}, deep = {""};
    swl_conversion to_metres = {1, 0};
    size_t placed = 0;
    if (depths != SWL_NO_COLUMN)
        SWL_TRY(swl_csv_conversion(text, depths, "m", &to_metres, error));
    for (size_t row = 0; row < text->rows; row++) {
        double depth, *unix_s = &columns[SWL_STATION_TIME].values[row];
        SWL_TRY(swl_station_number(text, row, depths, &depth, error));
        const bool is_placed =
            !isnan(*unix_s + columns[SWL_STATION_LATITUDE].values[row] + columns[SWL_STATION_LONGITUDE].values[row]);
        placed += is_placed;
        if (!is_placed || depth * to_metres.factor > MOST_DEPTH_M) {
            swl_list_add(is_placed ? &deep : &unplaced, "%zu", text->lines[row]);
            *unix_s = NAN;
        }
    }
    if (*unplaced.text)
        swl_note(text->notes, "passed over for want of a position or a time: line %s", unplaced.text);
    if (*deep.text)
        swl_note(text->notes, "passed over as deeper than %d m: line %s", (int)MOST_DEPTH_M, deep.text);
    return placed || !text->rows
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: no row has a latitude, a longitude and a time", text->path);
}

static void note_unused_columns(const reader *r) {
    swl_name_list unused = {""};
    for (size_t c = 0; c < r->text.columns && !r->is_aeronet; c++)
        if (!r->is_used[c] && *r->text.names[c])
            swl_list_add(&unused, "%.60s", r->text.names[c]);
    if (*unused.text)
        swl_note(r->text.notes, "columns not used: %s", unused.text);
}

swl_status swl_stations_read(const char *path, swl_stations *stations, swl_error *error) {
    reader r = {.stations = stations};
    swl_table *records = stations->records = swl_table_create(0);
    char *text;
    if (!records)
        return SWL_NO_MEMORY(error);
    SWL_TRY(swl_csv_load(&records->arena, path, &r.text, &text, error));
    const bool is_seabass = swl_is_seabass(text);
    if (is_seabass)
        SWL_TRY(swl_seabass_to_table(&records->arena, path, &text, error));
    SWL_TRY(swl_csv_parse(&records->arena, text, AERONET_DATES "|latitude|lat", &r.text, error));
    records->rows = r.text.rows;
    r.is_aeronet = swl_station_column(&r.text, AERONET_DATES) != SWL_NO_COLUMN;
    if (!(r.is_used = SWL_NEW(&records->arena, bool, r.text.columns)))
        return SWL_NO_MEMORY(error);
    SWL_TRY(read_places(&r, error));
    SWL_TRY(r.is_aeronet ? swl_aeronet_read(&r.text, records, error) : read_named_results(&r, error));
    /* Elsewhere, "depth" is as likely the sea floor's. */
    SWL_TRY(pass_over_unfit(&r, is_seabass ? use_column(&r, "depth") : SWL_NO_COLUMN, error));
    SWL_TRY(pass_over_repeats(&r, error));
    note_unused_columns(&r);
    swl_notes_add(&records->notes, r.text.notes);
    return SWL_OK;
}
