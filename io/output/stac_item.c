#include "stac_item.h"

#include "encoding.h"
#include "text.h"
#include "timestamp.h"

#include <ctype.h>
#include <jansson.h>
#include <string.h>

enum { STEPS = SWL_OUTLINE_STEPS, RING = 4 * STEPS };

void swl_outline_take(swl_outline *outline, swl_region window, swl_region strip, const swl_positions *positions) {
    for (int down = 0; down <= STEPS; down++) {
        const int row = window.row + (window.rows - 1) * down / STEPS - strip.row;
        for (int across = 0; across <= STEPS && row >= 0 && row < strip.rows; across++) {
            const int at = row * strip.columns + (strip.columns - 1) * across / STEPS;
            const int32_t latitude = positions->latitude[at], longitude = positions->longitude[at];
            outline->lattice[down][across] = swl_is_position(latitude, longitude)
                                                 ? (swl_point){remainder(longitude * 1e-6, 360), latitude * 1e-6}
                                                 : (swl_point){NAN, NAN};
        }
    }
}

swl_path swl_stac_path(const char *product) {
    return swl_path_format("%.*s.json", (int)strlen(product) - (swl_has_ending(product, ".nc") ? 3 : 0), product);
}

bool swl_is_own_stac_item(const char *path) {
    json_t *item = swl_is_regular_file(path) ? json_load_file(path, 0, NULL) : NULL;
    const char *version;
    const bool is_ours =
        item && json_unpack(item, "{s{s{ss}}}", "properties", "processing:software", "swathlight", &version) == 0;
    json_decref(item);
    return is_ours;
}

static swl_point on_ring(const swl_outline *outline, int index) {
    const int side = index % RING / STEPS, step = index % STEPS;
    const int downs[] = {0, step, STEPS, STEPS - step}, acrosses[] = {step, STEPS, STEPS - step, 0};
    return outline->lattice[downs[side]][acrosses[side]];
}

static json_t *rings_of_box(swl_box box, double west, double east) {
    return json_pack("[[[ff][ff][ff][ff][ff]]]", west, box.south, east, box.south, east, box.north, west, box.north,
                     west, box.south);
}

/* Anticlockwise, as GeoJSON wants it. The box stands in where a position is missing, and across the date line. */
static json_t *geometry_of(const swl_outline *outline, swl_box box) {
    double area = 0;
    for (int i = 0; i < RING; i++) {
        const swl_point from = on_ring(outline, i), to = on_ring(outline, i + 1);
        area += fabs(to.x - from.x) < 180 ? from.x * to.y - to.x * from.y : NAN;
    }
    if (box.west > box.east)
        return json_pack("{ss s[oo]}", "type", "MultiPolygon", "coordinates", rings_of_box(box, box.west, 180),
                         rings_of_box(box, -180, box.east));
    if (!(fabs(area) > 1e-9))
        return json_pack("{ss so}", "type", "Polygon", "coordinates", rings_of_box(box, box.west, box.east));
    json_t *ring = json_array();
    for (int i = 0; i <= RING; i++) {
        const swl_point corner = on_ring(outline, area > 0 ? i : RING - i);
        json_array_append_new(ring, json_pack("[ff]", corner.x, corner.y));
    }
    return json_pack("{ss s[o]}", "type", "Polygon", "coordinates", ring);
}

/* JSON holds only Unicode, and a file's name need not be that. */
static swl_path as_unicode(const char *name) {
    swl_path text = swl_path_format("%.1000s", name);
    if (!swl_is_utf8(name))
        *swl_recode_windows_1252(name, strlen(text.text), text.text) = '\0';
    return text;
}

static swl_path as_link(const char *name) {
    swl_path link = {"./"};
    for (const unsigned char *at = (const unsigned char *)name; *at; at++)
        link =
            swl_path_format((*at < 128 && isalnum(*at)) || strchr("-._~", *at) ? "%s%c" : "%s%%%02X", link.text, *at);
    return link;
}

static json_t *properties_of(const swl_product_layout *layout, double cloud_share) {
    const swl_source *source = layout->source;
    const double start_s = swl_time_of_row(source, layout->window.row),
                 end_s = swl_time_of_row(source, layout->window.row + layout->window.rows - 1);
    return json_pack("{ss ss ss ss s[s] so* ss s{ss} ss}", "datetime", swl_format_time((start_s + end_s) / 2).text,
                     "start_datetime", swl_format_time(start_s).text, "end_datetime", swl_format_time(end_s).text,
                     "platform", swl_in_lower_case(source->sensor->platform).text, "instruments",
                     swl_in_lower_case(source->sensor->instrument->label).text, "eo:cloud_cover",
                     json_real(round(1e4 * cloud_share) / 100), "processing:level", "L2", "processing:software",
                     "swathlight", swl_version(), "processing:lineage", as_unicode(source->name.text).text);
}

swl_status swl_stac_write(const swl_pending_file *file, const char *product, const swl_product_record *record,
                          const swl_outline *outline, double cloud_share, swl_error *error) {
    const swl_box box = record->footprint;
    const swl_path name = swl_path_name(product);
    swl_path id = as_unicode(swl_path_name(file->final.text).text);
    id.text[strlen(id.text) - strlen(".json")] = '\0';
    json_t *item = json_pack("{ss ss s[s*s] ss so so* so s[] s{s{ss ss s[s]}}}", "type", "Feature", "stac_version",
                             "1.1.0", "stac_extensions",
                             isnan(cloud_share) ? NULL : "https://stac-extensions.github.io/eo/v1.1.0/schema.json",
                             "https://stac-extensions.github.io/processing/v1.2.0/schema.json", "id", id.text,
                             "geometry", box.is_set ? geometry_of(outline, box) : json_null(), "bbox",
                             box.is_set ? json_pack("[ffff]", box.west, box.south, box.east, box.north) : NULL,
                             "properties", properties_of(record->layout, cloud_share), "links", "assets", "product",
                             "href", as_link(name.text).text, "type", "application/netcdf", "roles", "data");
    FILE *stream;
    swl_status status = item ? swl_pending_open(file, &stream, error) : SWL_NO_MEMORY(error);
    if (status == SWL_OK) {
        json_dumpf(item, stream, JSON_INDENT(1) | JSON_REAL_PRECISION(9));
        fputc('\n', stream);
        status = swl_pending_close(file, stream, SWL_OK, error);
    }
    json_decref(item);
    return status;
}
