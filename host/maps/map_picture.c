#include "map_files.h"

#include "numbers.h"
#include "panels.h"

enum { MOST_PANELS = 12, MOST_LINES = 6 };

static double spacing_for(double span_deg) {
    static const double spacings_deg[] = {0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60};
    size_t i = 0;
    while (i + 1 < SWL_COUNT(spacings_deg) && span_deg > MOST_LINES * spacings_deg[i])
        i++;
    return spacings_deg[i];
}

static bool is_line_between(swl_point a, swl_point b, swl_point spacing_deg) {
    return !isnan(a.x + b.x) && (floor(a.x / spacing_deg.x) != floor(b.x / spacing_deg.x) ||
                                 floor(a.y / spacing_deg.y) != floor(b.y / spacing_deg.y));
}

/* Draws dotted meridians and parallels, and returns the footnote that names them. */
static swl_path draw_graticule(const swl_map_grid *grid, const swl_sheet *sheet, swl_point *places) {
    swl_bounds bounds = SWL_NO_BOUNDS;
    const int width = sheet->width, count = width * sheet->height;
    for (int row = 0, i = 0; row < sheet->height; row++)
        for (int column = 0; column < width; column++)
            places[i++] = swl_cell_centre(grid, (column + 0.5) * sheet->step - 0.5, (row + 0.5) * sheet->step - 0.5);
    swl_project(&grid->projection, PJ_INV, places, (size_t)count);
    for (int i = 0; i < count; i++)
        swl_bounds_add(&bounds, places[i]);
    const swl_box box = swl_bounds_box(&bounds);
    const swl_point spacing = {spacing_for(swl_box_width_deg(box)), spacing_for(box.north - box.south)},
                    middle = places[sheet->height / 2 * width + width / 2];
    for (int i = width; i < count; i++)
        if (i % width && (i % width + i / width) % 4 < 2 &&
            (is_line_between(places[i], places[i - 1], spacing) ||
             is_line_between(places[i], places[i - width], spacing)))
            for (int panel = 0; panel < MOST_PANELS && sheet->panels[panel].samples[0]; panel++)
                sheet->panels[panel].samples[0][i] = SWL_WITHHELD;
    return swl_path_format("centre %s%c %s%c. lines each %s by %s deg", swl_format_fixed(fabs(middle.y), 2).text,
                           middle.y < 0 ? 's' : 'n', swl_format_fixed(fabs(remainder(middle.x, 360)), 2).text,
                           remainder(middle.x, 360) < 0 ? 'w' : 'e', swl_format_number(spacing.y, 2).text,
                           swl_format_number(spacing.x, 2).text);
}

static void take_image(const swl_map_grid *grid, const swl_map_image *image, const swl_sheet *sheet,
                       swl_panel_image *panel) {
    const swl_quantity *quantity = image->variable->quantity;
    const bool is_value = image->statistic == SWL_VALUE;
    panel->kind = is_value ? swl_colouring_of(quantity) : SWL_AS_LINEAR;
    panel->has_classes_alone = true;
    snprintf(panel->title, sizeof panel->title, "%s",
             is_value && quantity->panel.title && !swl_is_banded(quantity) ? quantity->panel.title : image->name);
    for (int row = 0, i = 0; row < sheet->height; row++)
        for (int column = 0; column < sheet->width; column++)
            panel->samples[0][i++] =
                image->values[(size_t)swl_original_index(sheet, row, grid->rows) * (size_t)grid->columns +
                              (size_t)swl_original_index(sheet, column, grid->columns)];
}

swl_status swl_write_map_picture(swl_arena *arena, const swl_finished_map *map, const swl_workers *workers,
                                 const swl_pending_file *file, swl_error *error) {
    (void)workers;
    const swl_composite *composite = map->composite;
    swl_panel_image panels[MOST_PANELS] = {0};
    swl_sheet sheet = swl_sheet_for(map->grid->columns, map->grid->rows);
    const size_t count = (size_t)sheet.width * (size_t)sheet.height;
    swl_point *places = SWL_NEW(arena, swl_point, count);
    sheet.panels = panels;
    for (size_t i = 0; i < composite->count && sheet.panel_count < MOST_PANELS; i++) {
        if (composite->images[i].statistic != SWL_VALUE && composite->count > MOST_PANELS)
            continue;
        if (!(panels[sheet.panel_count].samples[0] = SWL_NEW(arena, float, count)))
            return SWL_NO_MEMORY(error);
        take_image(map->grid, &composite->images[i], &sheet, &panels[sheet.panel_count++]);
    }
    if (!places)
        return SWL_NO_MEMORY(error);
    return swl_sheet_write(arena, &sheet, draw_graticule(map->grid, &sheet, places).text, file, error);
}
