/* Products onto a grid, and into a file. */
#include "areas.h"
#include "footprint.h"
#include "map_files.h"
#include "numbers.h"
#include "painter.h"
#include "text.h"
#include "timestamp.h"

#include <string.h>
#include <time.h>

#define PAINTING_SHARE 0.85

typedef struct mapper {
    const swl_options *options;
    swl_product_list list;
    swl_areas *areas;
    swl_map_grid grid;
    swl_canvas canvas;
    swl_painter *painter;
    swl_composite composite;
    size_t overpasses;
    swl_pending_file file, picture, copy;
} mapper;

static swl_status paint_all(mapper *m, swl_error *error) {
    const swl_product_list *list = &m->list;
    swl_job_part part = {swl_options_workers(m->options), 0, 0};
    const swl_workers workers = swl_workers_of_part(&part);
    for (size_t first = 0; first < list->count; first++) {
        for (size_t i = first; i < list->count && list->products[first].overpass == first; i++) {
            if (list->products[i].overpass != first)
                continue;
            part.from = part.to;
            part.to = fmin(part.to + PAINTING_SHARE / (double)list->count, PAINTING_SHARE);
            SWL_TRY(swl_paint_product(m->painter, &list->products[i], &workers, error));
        }
        if (m->canvas.right < 0)
            continue;
        m->overpasses++;
        swl_composite_add(&m->composite, &m->canvas);
        swl_canvas_wipe(&m->canvas);
    }
    swl_composite_finish(&m->composite, swl_grid_cells(&m->grid));
    return m->overpasses ? SWL_OK
                         : SWL_FAIL(error, SWL_OUTSIDE_BOX, "%s%s: no pixel lies on the map of %s",
                                    list->products[0].path, list->count > 1 ? " and the others" : "",
                                    m->areas ? m->options->polygon.text : swl_format_box(m->options->box).text);
}

static swl_status blank_outside_areas(mapper *m, swl_error *error) {
    const size_t columns = (size_t)m->grid.columns;
    swl_point *places = SWL_NEW(&m->list.arena, swl_point, columns);
    bool *inside = SWL_NEW(&m->list.arena, bool, columns);
    const swl_workers workers = swl_options_workers(m->options);
    if (m->list.arena.failed)
        return SWL_NO_MEMORY(error);
    for (int row = 0; row < m->grid.rows; row++) {
        for (size_t column = 0; column < columns; column++)
            places[column] = swl_cell_centre(&m->grid, (double)column, row);
        swl_project(&m->grid.projection, PJ_INV, places, columns);
        swl_areas_contain(m->areas, SWL_ANY_AREA, places, columns, inside);
        for (const swl_map_image *image = m->composite.images; image < m->composite.images + m->composite.count;
             image++)
            for (size_t column = 0; column < columns; column++)
                if (!inside[column])
                    image->values[(size_t)row * columns + column] = image->statistic == SWL_OVERPASSES ? 0 : NAN;
        SWL_TRY(swl_report_progress(&workers, PAINTING_SHARE, error));
    }
    return SWL_OK;
}

static const char *product_names(mapper *m) {
    size_t size = 1;
    for (size_t i = 0; i < m->list.count; i++)
        size += strlen(m->list.products[i].path) + 1;
    char *names = SWL_NEW(&m->list.arena, char, size), *end = names;
    for (size_t i = 0; i < m->list.count && names; i++)
        end = stpcpy(stpcpy(end, i ? "\n" : ""), swl_path_name(m->list.products[i].path).text);
    return names;
}

/* The user's own come last, and replace ours. */
static swl_status describe(mapper *m, swl_finished_map *map, swl_error *error) {
    swl_arena *arena = &m->list.arena;
    swl_notes *credits = SWL_NEW(arena, swl_notes, 1);
    double start_s = NAN, stop_s = NAN;
    if (!credits)
        return SWL_NO_MEMORY(error);
    for (const swl_listed_product *p = m->list.products; p < m->list.products + m->list.count; p++) {
        start_s = fmin(start_s, p->start_unix_s);
        stop_s = fmax(stop_s, p->stop_unix_s);
        swl_note(credits, "%s", p->credit);
    }
    const bool has_times = !isnan(start_s + stop_s);
    const swl_attribute own[] = {
        {"title", m->list.count > 1 ? "Composite of swathlight products" : "Map of a swathlight product"},
        {"source", swl_arena_format(arena, "swathlight %s", swl_version())},
        {"history", swl_arena_format(arena, "%s: swathlight %s map", swl_format_whole_time((double)time(NULL)).text,
                                     swl_version())},
        {"map_format_version", swl_arena_format(arena, "%d", SWL_MAP_FORMAT)},
        {"input_products", product_names(m)},
        {"min_quality", swl_arena_format(arena, "%d", m->list.least_quality)},
        {"resampling", m->grid.is_coarse ? "mean of the pixels in a cell" : "nearest pixel"},
        {"time_coverage_start", has_times ? swl_arena_format(arena, "%s", swl_format_whole_time(start_s).text) : NULL},
        {"time_coverage_end",
         has_times ? swl_arena_format(arena, "%s", swl_format_whole_time(ceil(stop_s)).text) : NULL},
        {"acknowledgement", *credits->text ? credits->text : NULL},
        {"assumptions", *m->list.notes.text ? m->list.notes.text : NULL}};
    swl_attribute *all = SWL_NEW(arena, swl_attribute, SWL_COUNT(own) + sizeof m->options->attributes / 3);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    *map = (swl_finished_map){&m->grid, &m->composite, memcpy(all, own, sizeof own), SWL_COUNT(own),
                              (start_s + stop_s) / 2};
    for (const char *name = m->options->attributes, *value; *name; name = value + strlen(value) + 1)
        all[map->attribute_count++] = (swl_attribute){name, value = name + strlen(name) + 1};
    return SWL_OK;
}

static swl_status make(mapper *m, const char *const *products, size_t count, const char *output, swl_error *error) {
    const swl_options *options = m->options;
    swl_arena *arena = &m->list.arena;
    const bool is_netcdf = swl_has_ending(output, ".nc") || swl_has_ending(output, ".nc4");
    if (!is_netcdf && !swl_has_ending(output, ".tif") && !swl_has_ending(output, ".tiff"))
        return SWL_FAIL(error, SWL_ERROR_USAGE, "%s: a map's name must end in .tif or .nc", output);
    if (options->window.columns)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--window applies only to swaths");
    SWL_TRY(swl_check_one_region(options, error));
    if (options->polygon.text[0])
        SWL_TRY(swl_areas_read(options->polygon.text, &m->list.notes, &m->areas, error));
    SWL_TRY(swl_list_product_files(products, count, options, &m->list, error));
    SWL_TRY(swl_begin_beside_products(&m->list, options, output, is_netcdf ? SWL_AS_NETCDF : SWL_AS_GEOTIFF, &m->file,
                                      error));
    if (options->quicklook.text[0])
        SWL_TRY(swl_begin_beside_products(&m->list, options, options->quicklook.text, SWL_AS_PNG, &m->picture, error));
    if (options->netcdf_copy.text[0])
        SWL_TRY(
            swl_begin_beside_products(&m->list, options, options->netcdf_copy.text, SWL_AS_NETCDF, &m->copy, error));
    SWL_TRY(swl_choose_grid(&m->list, options, m->areas ? swl_areas_box(m->areas) : options->box, &m->grid, error));
    SWL_TRY(swl_canvas_create(arena, &m->grid, &m->list, &m->canvas, error));
    SWL_TRY(swl_composite_create(arena, &m->list, &m->canvas, &m->composite, error));
    swl_job_part writing = {swl_options_workers(options), PAINTING_SHARE, 1};
    const swl_workers workers = swl_workers_of_part(&writing);
    SWL_TRY(swl_painter_open(arena, &m->list, &m->canvas, workers.threads, &m->painter, error));
    SWL_TRY(paint_all(m, error));
    if (m->areas)
        SWL_TRY(blank_outside_areas(m, error));
    swl_finished_map map;
    SWL_TRY(describe(m, &map, error));
    if (options->quicklook.text[0])
        SWL_TRY(swl_write_map_picture(arena, &map, &workers, &m->picture, error));
    if (options->netcdf_copy.text[0])
        SWL_TRY(swl_write_map_netcdf(arena, &map, &(swl_workers){.threads = workers.threads}, &m->copy, error));
    return (is_netcdf ? swl_write_map_netcdf : swl_write_map_geotiff)(arena, &map, &workers, &m->file, error);
}

static void tell(const mapper *m, const char *output, FILE *out) {
    const swl_map_grid *grid = &m->grid;
    const size_t cells = swl_grid_cells(grid);
    fprintf(out, "%s: %d x %d cells of %s %s in %.200s (%s), from %zu overpass%s\n", output, grid->columns, grid->rows,
            swl_format_number(grid->step, 6).text, grid->projection.unit, grid->definition.text, grid->projection.name,
            m->overpasses, m->overpasses == 1 ? "" : "es");
    for (const swl_map_image *image = m->composite.images; image < m->composite.images + m->composite.count; image++) {
        size_t filled = 0;
        if (image->statistic != SWL_VALUE)
            continue;
        for (size_t cell = 0; cell < cells; cell++)
            filled += isnan(image->values[cell]) ? 0U : 1U;
        fprintf(out, "  %-20s %5s %% of the cells\n", image->name,
                swl_format_fixed(100 * (double)filled / (double)cells, 1).text);
    }
}

swl_status swl_map(const char *const *products, size_t count, const char *output, const swl_options *options,
                   char **text, swl_error *error) {
    if (!products || !count || !output)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "a map needs at least one product, and an output");
    mapper m = {.options = swl_options_or_defaults(options)};
    swl_text out;
    SWL_TRY(swl_text_begin(&out, error));
    swl_status status = swl_pending_end(&m.picture, make(&m, products, count, output, error), error);
    status = swl_pending_end(&m.copy, status, error);
    if ((status = swl_pending_end(&m.file, status, error)) == SWL_OK) {
        swl_tell_notes(m.options, swl_path_name(output).text, &m.list.notes);
        tell(&m, output, out.stream);
    }
    swl_painter_close(m.painter);
    swl_projection_close(&m.grid.projection);
    swl_areas_destroy(m.areas);
    swl_arena_free(&m.list.arena);
    return swl_text_end(&out, swl_public_status(options, status), text, error);
}
