#include "pairs.h"

#include "netcdf_file.h"
#include "product.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { REACH = 2, STRIP_ROWS = 64, MOST_BAND_MISMATCH_NM = 5 };
/* 2 km, which is more than a pixel at reduced resolution. */
#define MOST_DISTANCE_DEG 0.018

/* A site with records near the product's time. */
typedef struct site {
    size_t record;
    double latitude, longitude, cos_latitude, distance2_deg;
    int row, column;
} site;

typedef struct matcher {
    swl_arena scratch, *arena;
    const swl_stations *stations;
    const char *path;
    swl_netcdf_file *file;
    const swl_instrument *instrument;
    double most_s, *row_unix_s;
    int rows, columns;
    site *sites;
    size_t site_count;
    size_t *site_of; /* [record]; SIZE_MAX for none */
    const char *platform;
    bool is_final;
} matcher;

static const double *field(const matcher *m, size_t column) {
    return m->stations->records->columns[column].values;
}

/* Leaves *values NULL if the product has no such variable. A region with no rows is all of it. */
static swl_status read_values(swl_arena *arena, const matcher *m, const char *name, swl_region *region, double **values,
                              swl_error *error) {
    swl_raster *raster;
    *values = NULL;
    SWL_TRY(swl_netcdf_raster(m->file, name, 0, &raster, error));
    if (!raster)
        return SWL_OK;
    *region = region->rows ? *region : (swl_region){0, 0, raster->columns, raster->rows};
    const bool fits = region->column + region->columns <= raster->columns && region->row + region->rows <= raster->rows;
    const swl_status status = fits ? swl_raster_values(arena, raster, *region, values, error)
                                   : SWL_BAD_INPUT(error, "%s: %s is not of the product's size", m->path, name);
    swl_raster_close(raster);
    return status;
}

static bool is_same_site(const matcher *m, size_t record, size_t other) {
    return field(m, SWL_STATION_LATITUDE)[record] == field(m, SWL_STATION_LATITUDE)[other] &&
           field(m, SWL_STATION_LONGITUDE)[record] == field(m, SWL_STATION_LONGITUDE)[other] &&
           strcmp(m->stations->sites[record], m->stations->sites[other]) == 0;
}

static void list_sites(matcher *m) {
    for (size_t record = 0; record < m->stations->records->rows; record++) {
        const double unix_s = field(m, SWL_STATION_TIME)[record], latitude = field(m, SWL_STATION_LATITUDE)[record];
        bool wanted = unix_s >= m->row_unix_s[0] - m->most_s && unix_s <= m->row_unix_s[m->rows - 1] + m->most_s;
        size_t i = 0;
        while (wanted && i < m->site_count && !is_same_site(m, record, m->sites[i].record))
            i++;
        m->site_of[record] = wanted ? i : SIZE_MAX;
        if (wanted && i == m->site_count)
            m->sites[m->site_count++] = (site){record,
                                               latitude,
                                               field(m, SWL_STATION_LONGITUDE)[record],
                                               cos(latitude * SWL_RAD_PER_DEG),
                                               MOST_DISTANCE_DEG * MOST_DISTANCE_DEG,
                                               -1,
                                               -1};
    }
}

static swl_status search_strip(swl_arena *arena, const matcher *m, swl_raster *const positions[2], swl_region strip,
                               swl_error *error) {
    double *degrees[2];
    for (int i = 0; i < 2; i++) {
        positions[i]->release(positions[i], strip.row);
        SWL_TRY(swl_raster_values(arena, positions[i], strip, &degrees[i], error));
    }
    for (site *s = m->sites; s < m->sites + m->site_count; s++)
        for (int i = 0; i < strip.rows * strip.columns; i++) {
            const double north = degrees[0][i] - s->latitude;
            if (!(fabs(north) < MOST_DISTANCE_DEG))
                continue;
            const double distance2 =
                north * north + pow(remainder(degrees[1][i] - s->longitude, 360) * s->cos_latitude, 2);
            if (distance2 < s->distance2_deg)
                *s = (site){s->record,        s->latitude, s->longitude,
                            s->cos_latitude,  distance2,   strip.row + i / strip.columns,
                            i % strip.columns};
        }
    return SWL_OK;
}

static swl_status locate_sites(matcher *m, swl_error *error) {
    swl_raster *positions[2] = {NULL, NULL};
    swl_status status = SWL_OK;
    for (int i = 0; i < 2 && status == SWL_OK; i++) {
        status = swl_netcdf_raster(m->file, i ? "longitude" : "latitude", 0, &positions[i], error);
        if (status == SWL_OK &&
            (!positions[i] || positions[i]->rows != m->rows || positions[i]->columns != positions[0]->columns))
            status = SWL_BAD_INPUT(error, "%s: has no latitude and longitude for each row", m->path);
    }
    for (int row = 0; status == SWL_OK && row < m->rows && m->site_count; row += STRIP_ROWS) {
        swl_arena arena = {0};
        m->columns = positions[0]->columns;
        status = search_strip(&arena, m, positions,
                              (swl_region){0, row, m->columns, SWL_MIN(STRIP_ROWS, m->rows - row)}, error);
        swl_arena_free(&arena);
    }
    swl_raster_close(positions[0]);
    swl_raster_close(positions[1]);
    return status;
}

/* A ship gives a site for every record. Those in one pixel are one observation, under the first one's name. */
static void join_sites_of_one_pixel(matcher *m) {
    size_t joined = 0;
    for (size_t record = 0; record < m->stations->records->rows; record++) {
        const size_t own = m->site_of[record];
        if (own == SIZE_MAX || m->sites[own].row < 0)
            continue;
        size_t first = 0;
        while (m->sites[first].row != m->sites[own].row || m->sites[first].column != m->sites[own].column)
            first++;
        m->site_of[record] = first;
        joined += first != own;
    }
    if (joined)
        swl_note(&m->stations->records->notes,
                 "records of several places within one pixel were averaged into one pair");
}

/* Empty if no band is near enough. */
static swl_path variable_for(const matcher *m, const char *measurement, double *nm_apart) {
    if (strncmp(measurement, SWL_RHOW_AT, strlen(SWL_RHOW_AT)) != 0)
        return swl_path_format("%s", measurement);
    const double nm = (double)strtol(measurement + strlen(SWL_RHOW_AT), NULL, 10);
    for (int band = 0; band < m->instrument->bands; band++)
        if (swl_has_band(m->instrument->water_bands, band) &&
            (*nm_apart = fabs(m->instrument->wavelength_nm[band] - nm)) <= MOST_BAND_MISMATCH_NM)
            return swl_path_format("rhow_%d", band + 1);
    return (swl_path){""};
}

/* For a product that has no quality. */
static swl_status read_screen(matcher *m, const char *variable, swl_region window, double **flags, int *mask,
                              swl_error *error) {
    const swl_quantity *quantity = swl_quantity_of_result(variable), *screen = swl_companion_of(quantity, "flags");
    if (!(*mask = swl_poor_flags(quantity)))
        return SWL_OK;
    SWL_TRY(read_values(&m->scratch, m, screen->name, &window, flags, error));
    return *flags ? SWL_OK
                  : SWL_BAD_INPUT(error, "%s: has %s but not %s to screen it with", m->path, variable, screen->name);
}

/* Leaves valid_pixels negative if the product lacks the quantity. */
static swl_status average_window(matcher *m, swl_pair *pair, swl_error *error) {
    swl_region window =
        swl_region_within(swl_region_widened((swl_region){pair->column, pair->row, 1, 1}, REACH), m->columns, m->rows);
    double *values, *quality = NULL, *flags = NULL, sum = 0, squares = 0;
    int mask = 0;
    SWL_TRY(read_values(&m->scratch, m, pair->quantity, &window, &values, error));
    if ((pair->valid_pixels = values ? 0 : -1) < 0)
        return SWL_OK;
    const swl_quantity *grade = swl_companion_of(swl_quantity_of_result(pair->quantity), "quality");
    if (grade)
        SWL_TRY(read_values(&m->scratch, m, grade->name, &window, &quality, error));
    if (!quality)
        SWL_TRY(read_screen(m, pair->quantity, window, &flags, &mask, error));
    for (size_t i = 0; i < swl_region_pixels(window); i++)
        if (isfinite(values[i]) && (!quality || quality[i] >= SWL_QUALITY_USABLE) &&
            (!flags || (fabs(flags[i]) <= UINT16_MAX && !((int)flags[i] & mask)))) {
            pair->valid_pixels++;
            sum += values[i];
            squares += values[i] * values[i];
        }
    pair->satellite = sum / pair->valid_pixels;
    pair->dispersion =
        pair->valid_pixels > 1 ? sqrt(fmax(squares - sum * pair->satellite, 0) / (pair->valid_pixels - 1)) : NAN;
    return SWL_OK;
}

static swl_pair average_records(const matcher *m, const site *s, size_t measurement) {
    swl_pair pair = {.site = m->stations->sites[s->record],
                     .product = m->path,
                     .platform = m->platform,
                     .is_final = m->is_final,
                     .unix_s = m->row_unix_s[s->row],
                     .latitude = s->latitude,
                     .longitude = s->longitude,
                     .minutes_apart = INFINITY,
                     .row = s->row,
                     .column = s->column};
    for (size_t record = 0; record < m->stations->records->rows; record++) {
        const double apart_s = fabs(field(m, SWL_STATION_TIME)[record] - pair.unix_s);
        if (apart_s > m->most_s || isnan(field(m, measurement)[record]) || m->site_of[record] != (size_t)(s - m->sites))
            continue;
        pair.station += (field(m, measurement)[record] - pair.station) / ++pair.records;
        pair.minutes_apart = fmin(pair.minutes_apart, apart_s / 60);
    }
    return pair;
}

static swl_status open_product(matcher *m, swl_error *error) {
    swl_region all = {0};
    SWL_TRY(swl_netcdf_file_open(NULL, m->path, &m->file, error));
    const swl_sensor *sensor;
    SWL_TRY(swl_product_sensor(m->file, m->path, &sensor, error));
    m->instrument = sensor->instrument;
    m->platform = sensor->platform;
    m->is_final = strcmp(swl_netcdf_text(m->file, "timeliness").text, "NT") == 0;
    SWL_TRY(read_values(&m->scratch, m, "time", &all, &m->row_unix_s, error));
    if (!m->row_unix_s)
        return SWL_BAD_INPUT(error, "%s: has no times, since its input had none", m->path);
    m->rows = all.rows;
    for (int row = 0; row < m->rows; row++)
        m->row_unix_s[row] += SWL_UNIX_S_OF_2000;
    m->sites = SWL_NEW(&m->scratch, site, m->stations->records->rows);
    m->site_of = SWL_NEW(&m->scratch, size_t, m->stations->records->rows);
    return m->sites && m->site_of ? SWL_OK : SWL_NO_MEMORY(error);
}

/* Its issues in near-real time and later, its resolutions and its neighbouring frames are all one overpass. So are two
 * wavelengths in the field that fall to one band. */
static bool is_same_observation(const swl_pair *a, const swl_pair *b) {
    if (fabs(a->unix_s - b->unix_s) > SWL_SAME_OVERPASS_S || strcmp(a->quantity, b->quantity) != 0 ||
        strcmp(a->platform, b->platform) != 0)
        return false;
    if (a->product == b->product)
        return a->row == b->row && a->column == b->column;
    return strcmp(a->site, b->site) == 0 && fabs(a->latitude - b->latitude) + fabs(a->longitude - b->longitude) < 1e-9;
}

static bool is_better(const swl_pair *pair, const swl_pair *than) {
    if (pair->valid_pixels != than->valid_pixels)
        return pair->valid_pixels > than->valid_pixels;
    return pair->is_final != than->is_final ? pair->is_final : pair->nm_apart < than->nm_apart;
}

static swl_status add_pair(const matcher *m, swl_pair pair, swl_pair **link, swl_error *error) {
    while (*link && !is_same_observation(*link, &pair))
        link = &(*link)->next;
    const swl_pair *earlier = *link;
    if (earlier && earlier->product != pair.product)
        swl_note(&m->stations->records->notes, "%s and %s are one overpass, which was counted once",
                 swl_path_name(earlier->product).text, swl_path_name(pair.product).text);
    if (earlier && !is_better(&pair, earlier))
        return SWL_OK;
    pair.next = earlier ? earlier->next : NULL;
    if (!(*link = SWL_NEW(m->arena, swl_pair, 1)))
        return SWL_NO_MEMORY(error);
    **link = pair;
    return SWL_OK;
}

static swl_status match(matcher *m, swl_pair **pairs, swl_error *error) {
    SWL_TRY(open_product(m, error));
    list_sites(m);
    SWL_TRY(locate_sites(m, error));
    join_sites_of_one_pixel(m);
    for (const site *s = m->sites; s < m->sites + m->site_count; s++)
        for (size_t i = SWL_FIRST_MEASUREMENT; s->row >= 0 && i < m->stations->records->count; i++) {
            swl_pair pair = average_records(m, s, i);
            snprintf(pair.quantity, sizeof pair.quantity, "%.31s",
                     variable_for(m, m->stations->records->columns[i].name, &pair.nm_apart).text);
            if (!pair.records || !*pair.quantity)
                continue;
            SWL_TRY(average_window(m, &pair, error));
            if (pair.valid_pixels < 0)
                swl_note(&m->stations->records->notes, "not compared, where a product lacks it: %s", pair.quantity);
            else
                SWL_TRY(add_pair(m, pair, pairs, error));
        }
    return SWL_OK;
}

swl_status swl_find_pairs(swl_arena *arena, const swl_stations *stations, const char *product, double most_minutes,
                          swl_pair **pairs, swl_error *error) {
    matcher m = {.arena = arena, .stations = stations, .path = product, .most_s = 60 * most_minutes};
    const swl_status status = match(&m, pairs, error);
    swl_netcdf_file_close(m.file);
    swl_arena_free(&m.scratch);
    return status;
}
