#include "map_grid.h"

#include "numbers.h"
#include "product_reader.h"

#include <limits.h>
#include <math.h>
#include <unistd.h>

enum { LATTICE = 64, ROW_STRIDE = 32, PIXELS_ACROSS_A_COARSE_CELL = 2 };

/* A geographic system's x is taken from -180 and from 0 degrees, since one of the two does not wrap. */
typedef struct extent {
    double west[2], east[2], south, north;
} extent;

typedef struct chooser {
    const swl_product_list *list;
    const swl_options *options;
    swl_map_grid *grid;
    extent extent;
    double margin; /* around it, in the system's unit */
} chooser;

static swl_path system_for(swl_box box) {
    const double width_deg = swl_box_width_deg(box), poleward_deg = fmax(fabs(box.south), fabs(box.north)),
                 equatorward_deg = box.south * box.north <= 0 ? 0 : fmin(fabs(box.south), fabs(box.north));
    if (equatorward_deg >= 45 && (width_deg > 45 || poleward_deg > 84))
        return swl_path_format("EPSG:%d", box.north > 0 ? 3413 : 3031);
    if (width_deg > 45 || width_deg * cos(equatorward_deg * SWL_RAD_PER_DEG) > 20 || box.north - box.south > 30)
        return swl_path_format("EPSG:4326");
    const int zone = (int)(fmod(box.west + width_deg / 2 + 540, 360) / 6) + 1;
    return swl_path_format("EPSG:%d", (box.south + box.north >= 0 ? 32600 : 32700) + zone);
}

static double round_step(double least) {
    static const int tenths[] = {10, 12, 15, 20, 25, 30, 40, 50, 60, 80, 100};
    const double exponent = floor(log10(least)) - 1;
    size_t i = 0;
    while (i + 1 < SWL_COUNT(tenths) && tenths[i] * pow(10, exponent) < 0.97 * least)
        i++;
    return exponent < 0 ? tenths[i] / pow(10, -exponent) : tenths[i] * pow(10, exponent);
}

static void include(chooser *c, swl_point *points, size_t count) {
    const double turn = c->grid->projection.turn;
    extent e = c->extent;
    swl_project(&c->grid->projection, PJ_FWD, points, count);
    for (const swl_point *p = points; p < points + count; p++) {
        if (isnan(p->x))
            continue;
        const double x[2] = {p->x > turn / 2    ? p->x - turn
                             : p->x < -turn / 2 ? p->x + turn
                                                : p->x,
                             p->x < 0      ? p->x + turn
                             : p->x > turn ? p->x - turn
                                           : p->x};
        for (int k = 0; k < 2; k++) {
            e.west[k] = SWL_MIN(e.west[k], x[k]);
            e.east[k] = SWL_MAX(e.east[k], x[k]);
        }
        e.south = SWL_MIN(e.south, p->y);
        e.north = SWL_MAX(e.north, p->y);
    }
    c->extent = e;
}

static swl_status check_size(const chooser *c, double columns, double rows, swl_error *error) {
    const double each = 4 + (c->grid->is_coarse ? 12 : 0) + (c->list->count > 1 ? 12 : 0),
                 bytes = columns * rows * (4 + each * (double)c->list->variable_count),
                 most_bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) / 2;
    if (bytes <= most_bytes && fmax(columns, rows) < INT_MAX / 4)
        return SWL_OK;
    return SWL_FAIL(
        error, SWL_ERROR_MEMORY,
        "the map is too large: %.0f x %.0f cells of %s %s need %s GB, and the limit is half of this machine's "
        "memory, %s GB; give a larger --resolution, a smaller --bbox or fewer --variables",
        columns, rows, swl_format_number(c->grid->step, 6).text, c->grid->projection.unit,
        swl_format_number(bytes / 1e9, 3).text, swl_format_number(most_bytes / 1e9, 3).text);
}

/* Edges lie on multiples of the step, so that maps of one system and step fit together. */
static swl_status lay_out(const chooser *c, swl_error *error) {
    const double turn = c->grid->projection.turn, step = c->grid->step, slack = 1e-6;
    const extent *e = &c->extent;
    const int k = e->east[1] - e->west[1] < e->east[0] - e->west[0] - 1e-9;
    double south = e->south - c->margin, north = e->north + c->margin, margin = c->margin;
    if (turn > 0) {
        south = fmax(south, -turn / 4);
        north = fmin(north, turn / 4);
        margin /= fmax(cos(2 * SWL_PI * fmax(-south, north) / turn), 0.05);
    }
    const bool goes_round = turn > 0 && e->east[k] - e->west[k] + 2 * margin > 0.97 * turn;
    const double first = floor((goes_round ? -turn / 2 : e->west[k] - margin) / step + slack),
                 end = ceil((goes_round ? turn / 2 : e->east[k] + margin) / step - slack),
                 top = fmin(ceil(north / step - slack) * step, turn > 0 ? turn / 4 : INFINITY),
                 columns = fmax(end - first, 1), rows = fmax(ceil((top - south) / step - slack), 1);
    SWL_TRY(check_size(c, columns, rows, error));
    c->grid->west = first * step;
    c->grid->north = top;
    c->grid->columns = (int)columns;
    c->grid->rows = (int)rows;
    return SWL_OK;
}

/* Within a swath, a projection has its extremes only where it is cut, and a geographic system at a pole too. */
static swl_status include_swath(chooser *c, swl_product_reader *r, swl_error *error) {
    swl_point *points = SWL_NEW(&r->arena, swl_point, (size_t)r->columns);
    if (!points)
        return SWL_NO_MEMORY(error);
    for (int row = 0; row < r->rows; row++) {
        swl_reader_release(r, row);
        SWL_TRY(swl_read_points(r, (swl_region){0, row, r->columns, 1}, points, error));
        size_t first = 0, last = (size_t)r->columns - 1;
        while (first < last && isnan(points[first].x))
            first++;
        while (first < last && isnan(points[last].x))
            last--;
        if (c->grid->projection.turn > 0 || row % ROW_STRIDE == 0 || row + 1 == r->rows)
            include(c, points, (size_t)r->columns);
        else
            include(c, (swl_point[]){points[first], points[last]}, 2);
    }
    return SWL_OK;
}

static swl_status include_products(chooser *c, swl_error *error) {
    const swl_workers workers = swl_options_workers(c->options);
    for (size_t i = 0; i < c->list->count; i++) {
        swl_product_reader reader;
        swl_status status = swl_reader_open(c->list->products[i].path, &reader, error);
        if (status == SWL_OK)
            status = include_swath(c, &reader, error);
        swl_reader_close(&reader);
        SWL_TRY(status);
        if (c->extent.south <= c->extent.north)
            SWL_TRY(lay_out(c, error));
        SWL_TRY(swl_report_progress(&workers, 0, error));
    }
    return SWL_OK;
}

static swl_status include_box(chooser *c, swl_box box, swl_error *error) {
    for (int down = 0; down <= LATTICE; down++)
        for (int across = 0; across <= LATTICE; across++)
            include(c,
                    &(swl_point){remainder(box.west + swl_box_width_deg(box) * across / LATTICE, 360),
                                 box.south + (box.north - box.south) * down / LATTICE},
                    1);
    return c->extent.south <= c->extent.north ? lay_out(c, error) : SWL_OK;
}

/* Only for a small map, where the way back from its edges is sure. */
static swl_box reach_of(const swl_map_grid *grid, double pixel_m) {
    const swl_projection *p = &grid->projection;
    swl_box box = {0};
    if (p->turn > 0 || fmax(grid->columns, grid->rows) * grid->step * p->metres_per_unit > 2e6 ||
        !proj_trans_bounds(p->context, p->from_degrees, PJ_INV, grid->west, grid->north - grid->rows * grid->step,
                           grid->west + grid->columns * grid->step, grid->north, &box.west, &box.south, &box.east,
                           &box.north, LATTICE))
        return (swl_box){0};
    const double pad_deg = 32 * pixel_m / SWL_METRES_PER_DEGREE, poleward_deg = fmax(-box.south, box.north) + pad_deg,
                 east_pad_deg = pad_deg / cos(poleward_deg * SWL_RAD_PER_DEG);
    return (swl_box){box.south - pad_deg, box.west - east_pad_deg, box.north + pad_deg,
                     box.west + swl_box_width_deg(box) + east_pad_deg,
                     poleward_deg < 85 && swl_box_width_deg(box) < 90};
}

swl_status swl_choose_grid(const swl_product_list *list, const swl_options *options, swl_box box, swl_map_grid *grid,
                           swl_error *error) {
    swl_bounds sampled = SWL_NO_BOUNDS;
    double finest_m = INFINITY, coarsest_m = 0;
    for (const swl_listed_product *p = list->products; p < list->products + list->count; p++) {
        swl_bounds_join(&sampled, &p->sampled);
        finest_m = fmin(finest_m, p->pixel_m);
        coarsest_m = fmax(coarsest_m, p->pixel_m);
    }
    const swl_box area = box.is_set ? box : swl_bounds_box(&sampled);
    if (!area.is_set)
        return SWL_BAD_INPUT(error, "%s: has no positions", list->products[0].path);
    grid->definition = options->crs.text[0] ? options->crs : system_for(area);
    SWL_TRY(swl_projection_open(grid->definition.text, &grid->projection, error));
    const double unit_m = grid->projection.metres_per_unit,
                 squeeze = grid->projection.turn > 0 ? cos((area.south + area.north) / 2 * SWL_RAD_PER_DEG) : 1;
    grid->step = options->resolution > 0 ? options->resolution : round_step(coarsest_m / unit_m);
    if (grid->projection.turn > 0 && grid->step > grid->projection.turn / 12)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--resolution: the unit of %s is the %s, so %s is too large a step",
                        grid->definition.text, grid->projection.unit, swl_format_number(grid->step, 6).text);
    grid->is_coarse = grid->step * unit_m * sqrt(squeeze) >= PIXELS_ACROSS_A_COARSE_CELL * 0.97 * finest_m;
    chooser c = {list,
                 options,
                 grid,
                 {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}, INFINITY, -INFINITY},
                 box.is_set ? 0 : coarsest_m / unit_m};
    SWL_TRY(box.is_set ? include_box(&c, box, error) : include_products(&c, error));
    if (!grid->columns)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--crs: '%.200s' cannot show the place of %s", grid->definition.text,
                        box.is_set ? "the box" : list->products[0].path);
    grid->reach = box.is_set ? reach_of(grid, coarsest_m) : (swl_box){0};
    return SWL_OK;
}

swl_point swl_cell_centre(const swl_map_grid *grid, double column, double row) {
    return (swl_point){grid->west + (column + 0.5) * grid->step, grid->north - (row + 0.5) * grid->step};
}
