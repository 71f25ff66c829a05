/* GeoJSON is taken apart here for its names, and GEOS reads each geometry. */
#include "area_list.h"

#include "encoding.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LIMIT_BYTES ((size_t)512 << 20)
#define BLANKS " \t\r\n"

typedef struct reader {
    swl_areas *areas;
    const char *path;
    swl_notes *notes;
} reader;

static void keep_complaint(const char *message, void *context) {
    swl_areas *areas = context;
    snprintf(areas->complaint, sizeof areas->complaint, "%s", message);
}

static swl_status check_area(const reader *r, swl_area *area, swl_error *error) {
    GEOSContextHandle_t geos = r->areas->geos;
    swl_envelope *e = &area->envelope;
    const int type = GEOSGeomTypeId_r(geos, area->geometry);
    if ((type != GEOS_POLYGON && type != GEOS_MULTIPOLYGON) ||
        !GEOSGeom_getExtent_r(geos, area->geometry, &e->west, &e->south, &e->east, &e->north))
        return SWL_BAD_INPUT(error, "%s: '%.80s' is not a polygon", r->path, area->name);
    if (!(e->south >= -90 && e->north <= 90 && e->west >= -360 && e->east <= 360))
        return SWL_BAD_INPUT(error, "%s: '%.80s' is not in degrees of longitude and latitude, in that order", r->path,
                             area->name);
    if (GEOSisValid_r(geos, area->geometry) != 1)
        return SWL_BAD_INPUT(error, "%s: '%.80s' is not a valid polygon: %s", r->path, area->name, r->areas->complaint);
    if (type == GEOS_POLYGON && e->east - e->west > 180 && e->east - e->west < 360)
        swl_note(
            r->notes,
            "the polygon '%.80s' was taken to go the long way round; across the date line, give longitudes beyond 180",
            area->name);
    return (area->prepared = GEOSPrepare_r(geos, area->geometry)) ? SWL_OK : SWL_NO_MEMORY(error);
}

/* Takes over `geometry`, which is NULL if GEOS could not read it. */
static swl_status add_area(const reader *r, GEOSGeometry *geometry, const char *name, swl_error *error) {
    swl_areas *areas = r->areas;
    swl_area *area = &areas->list[areas->count++];
    area->geometry = geometry;
    area->name = name && *name ? swl_arena_format(&areas->arena, "%s", name)
                               : swl_arena_format(&areas->arena, "polygon %zu", areas->count);
    if (!area->name)
        return SWL_NO_MEMORY(error);
    return geometry ? check_area(r, area, error)
                    : SWL_BAD_INPUT(error, "%s: '%.80s' is neither GeoJSON nor WKT: %s", r->path, area->name,
                                    areas->complaint);
}

/* GEOS 3.11 refuses heights. */
static void drop_heights(json_t *coordinates) {
    while (json_is_number(json_array_get(coordinates, 2)))
        json_array_remove(coordinates, 2);
    for (size_t i = 0; i < json_array_size(coordinates); i++)
        drop_heights(json_array_get(coordinates, i));
}

static swl_path name_of(json_t *feature) {
    static const char *const keys[] = {"name", "site", "station", "id"};
    json_t *found = json_object_get(feature, "id"), *value;
    const char *key;
    for (size_t i = SWL_COUNT(keys); i-- > 0;)
        json_object_foreach(json_object_get(feature, "properties"), key, value) {
            if (strcasecmp(key, keys[i]) == 0 && (json_is_string(value) || json_is_integer(value)))
                found = value;
        }
    return json_is_integer(found) ? swl_path_format("%" JSON_INTEGER_FORMAT, json_integer_value(found))
                                  : swl_path_format("%s", json_is_string(found) ? json_string_value(found) : "");
}

static swl_status add_feature(const reader *r, json_t *feature, swl_error *error) {
    json_t *inner = json_object_get(feature, "geometry"), *geometry = inner ? inner : feature;
    drop_heights(json_object_get(geometry, "coordinates"));
    char *text = json_dumps(geometry, JSON_ENCODE_ANY | JSON_COMPACT);
    GEOSGeoJSONReader *parser = GEOSGeoJSONReader_create_r(r->areas->geos);
    const swl_status status =
        text && parser
            ? add_area(r, GEOSGeoJSONReader_readGeometry_r(r->areas->geos, parser, text), name_of(feature).text, error)
            : SWL_NO_MEMORY(error);
    GEOSGeoJSONReader_destroy_r(r->areas->geos, parser);
    free(text);
    return status;
}

static swl_status read_geojson(const reader *r, const char *text, swl_error *error) {
    json_error_t fault;
    json_t *root = json_loads(text, 0, &fault);
    if (!root)
        return SWL_BAD_INPUT(error, "%s: line %d: damaged GeoJSON: %s", r->path, fault.line, fault.text);
    json_t *features = json_object_get(root, "features");
    features = features ? features : json_object_get(root, "geometries");
    const size_t count = features ? json_array_size(features) : 1;
    swl_status status = (r->areas->list = SWL_NEW(&r->areas->arena, swl_area, count)) ? SWL_OK : SWL_NO_MEMORY(error);
    for (size_t i = 0; i < count && status == SWL_OK; i++)
        status = add_feature(r, features ? json_array_get(features, i) : root, error);
    json_decref(root);
    return status;
}

/* GEOS 3.11 would pass over all that follows a first geometry, so each is cut out where its brackets close. */
static size_t length_of_wkt(const char *text) {
    size_t length = strcspn(text, "(");
    for (int depth = 0; text[length]; length++)
        if ((depth += (text[length] == '(') - (text[length] == ')')) == 0)
            return length + 1;
    return length;
}

static swl_status read_wkt(const reader *r, char *text, swl_error *error) {
    size_t count = 0;
    for (const char *at = text; *(at += strspn(at, BLANKS ",;")); at += length_of_wkt(at))
        count++;
    GEOSWKTReader *parser = GEOSWKTReader_create_r(r->areas->geos);
    swl_status status =
        parser && (r->areas->list = SWL_NEW(&r->areas->arena, swl_area, count)) ? SWL_OK : SWL_NO_MEMORY(error);
    while (status == SWL_OK && *(text += strspn(text, BLANKS ",;"))) {
        char *end = text + length_of_wkt(text);
        const char next = *end;
        *end = '\0';
        text += strncasecmp(text, "SRID=4326;", 10) == 0 ? 10 : 0;
        status = add_area(r, GEOSWKTReader_read_r(r->areas->geos, parser, text), NULL, error);
        *(text = end) = next;
    }
    GEOSWKTReader_destroy_r(r->areas->geos, parser);
    return status;
}

static swl_status read_areas(const reader *r, swl_arena *scratch, swl_error *error) {
    char *text;
    size_t size;
    if (!(r->areas->geos = GEOS_init_r()))
        return SWL_NO_MEMORY(error);
    GEOSContext_setErrorMessageHandler_r(r->areas->geos, keep_complaint, r->areas);
    GEOSContext_setNoticeMessageHandler_r(r->areas->geos, keep_complaint, r->areas);
    SWL_TRY(swl_read_file(scratch, r->path, LIMIT_BYTES, &text, &size, error));
    if (swl_decode_text(scratch, r->path, &text, size, NULL) != SWL_OK)
        return SWL_BAD_INPUT(error, "%s: not text, as GeoJSON and WKT are; ogr2ogr converts other formats", r->path);
    if (!swl_is_utf8(text))
        SWL_TRY(swl_from_windows_1252(scratch, &text, error));
    SWL_TRY(text[strspn(text, BLANKS)] == '{' ? read_geojson(r, text, error) : read_wkt(r, text, error));
    return r->areas->count ? SWL_OK : SWL_BAD_INPUT(error, "%s: holds no polygon", r->path);
}

swl_status swl_areas_read(const char *path, swl_notes *notes, swl_areas **read, swl_error *error) {
    swl_areas *areas = calloc(1, sizeof *areas);
    if (!areas)
        return SWL_NO_MEMORY(error);
    swl_arena scratch = {0};
    const swl_status status = read_areas(&(reader){areas, path, notes}, &scratch, error);
    swl_arena_free(&scratch);
    if (status == SWL_OK)
        *read = areas;
    else
        swl_areas_destroy(areas);
    return status;
}

void swl_areas_destroy(swl_areas *areas) {
    if (!areas)
        return;
    for (size_t i = 0; i < areas->count; i++) {
        GEOSPreparedGeom_destroy_r(areas->geos, areas->list[i].prepared);
        GEOSGeom_destroy_r(areas->geos, areas->list[i].geometry);
    }
    if (areas->geos)
        GEOS_finish_r(areas->geos);
    swl_arena_free(&areas->arena);
    free(areas);
}
