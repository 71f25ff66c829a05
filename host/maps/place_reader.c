#include "places.h"

#include "station_columns.h"

#include <math.h>

static swl_status read_degrees(const swl_csv *text, size_t row, size_t column, const char *what, double most,
                               double *degrees, swl_error *error) {
    swl_conversion conversion;
    SWL_TRY(swl_csv_conversion(text, column, "degree", &conversion, error));
    SWL_TRY(swl_station_number(text, row, column, degrees, error));
    return fabs(*degrees *= conversion.factor) > most
               ? SWL_BAD_INPUT(error, "%s: line %zu, column '%s': '%.40s' is not a %s in degrees", text->path,
                               text->lines[row], text->names[column], swl_csv_text(text, row, column), what)
               : SWL_OK;
}

static swl_status find_column(const swl_csv *text, const char *name, const char *names, size_t *column,
                              swl_error *error) {
    if ((*column = swl_station_column(text, names)) == SWL_NO_COLUMN)
        return SWL_BAD_INPUT(error, "%s: no column '%s'", text->path, name);
    return swl_csv_find_once(text, text->names[*column], column, error);
}

static swl_status take_sites(swl_arena *arena, const swl_csv *text, swl_places_sought *places, swl_error *error) {
    const size_t names = swl_station_column(text, "site|station|name|id");
    size_t latitudes, longitudes;
    swl_name_list unplaced = {""}, unused = {""};
    SWL_TRY(find_column(text, "latitude", "latitude|lat", &latitudes, error));
    SWL_TRY(find_column(text, "longitude", "longitude|lon|long|lng", &longitudes, error));
    for (size_t row = 0; row < text->rows; row++) {
        swl_point *point = &places->points[places->count];
        SWL_TRY(read_degrees(text, row, latitudes, "latitude", 90, &point->y, error));
        SWL_TRY(read_degrees(text, row, longitudes, "longitude", 360, &point->x, error));
        const char *name = names == SWL_NO_COLUMN ? "" : swl_csv_text(text, row, names);
        if (isnan(point->x + point->y))
            swl_list_add(&unplaced, "%zu", text->lines[row]);
        else
            places->names[places->count++] = *name ? name : swl_arena_format(arena, "site %zu", row + 1);
    }
    for (size_t column = 0; column < text->columns; column++)
        if (column != names && column != latitudes && column != longitudes && *text->names[column])
            swl_list_add(&unused, "%.60s", text->names[column]);
    if (*unplaced.text)
        swl_note(text->notes, "passed over for want of a position: line %s", unplaced.text);
    if (*unused.text)
        swl_note(text->notes, "columns not used: %s", unused.text);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    return places->count ? SWL_OK : SWL_BAD_INPUT(error, "%s: no row has a latitude and a longitude", text->path);
}

swl_status swl_read_places(swl_arena *arena, const char *sites, const swl_options *options, swl_notes *notes,
                           swl_places_sought *places, swl_error *error) {
    swl_csv text = {0};
    size_t area_count = 0;
    *places = (swl_places_sought){.area_lock = PTHREAD_MUTEX_INITIALIZER, .box_pixels = options->box_pixels};
    if (sites)
        SWL_TRY(swl_csv_read_titled(arena, sites, "latitude|lat", &text, error));
    if (options->polygon.text[0])
        SWL_TRY(swl_areas_read(options->polygon.text, notes, &places->areas, error));
    while (places->areas && swl_area_name(places->areas, area_count))
        area_count++;
    places->names = SWL_NEW(arena, const char *, text.rows + area_count);
    places->points = SWL_NEW(arena, swl_point, text.rows + area_count);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    if (sites) {
        SWL_TRY(take_sites(arena, &text, places, error));
        swl_tell_notes(options, swl_path_name(sites).text, text.notes);
    }
    places->site_count = places->count;
    for (size_t i = 0; i < area_count; i++) {
        places->names[places->count] = swl_area_name(places->areas, i);
        places->points[places->count++] = swl_area_centre(places->areas, i);
    }
    return SWL_OK;
}
