#include "canvas.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* A footprint reaches this share of the way to its neighbours. Over a half, so that footprints overlap where terrain
 * shifts pixels, and between two granules. */
#define REACH 0.75f
/* A neighbour this many pixels away is beyond a cut in the projection. */
#define MOST_PIXELS_APART 25
/* Within this many pixels of a pole, a footprint in degrees is no parallelogram. */
#define POLAR_PIXELS 16

static void forget_painted(swl_canvas *canvas) {
    canvas->left = canvas->top = INT_MAX;
    canvas->right = canvas->bottom = -1;
}

swl_status swl_canvas_create(swl_arena *arena, const swl_map_grid *grid, const swl_product_list *list,
                             swl_canvas *canvas, swl_error *error) {
    const size_t cells = swl_grid_cells(grid);
    *canvas = (swl_canvas){.grid = grid,
                           .closeness = SWL_NEW(arena, float, cells),
                           .layers = SWL_NEW(arena, swl_canvas_layer, list->variable_count),
                           .layer_count = list->variable_count};
    for (size_t i = 0; i < canvas->layer_count && !arena->failed; i++) {
        const swl_averaging averaging = list->variables[i].averaging;
        const bool sums = grid->is_coarse && averaging != SWL_NEVER_AVERAGED;
        canvas->layers[i] =
            (swl_canvas_layer){SWL_NEW(arena, float, cells), sums ? SWL_NEW(arena, double, cells) : NULL,
                               sums ? SWL_NEW(arena, uint32_t, cells) : NULL, averaging == SWL_GEOMETRIC_MEAN};
    }
    forget_painted(canvas);
    return arena->failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

/* 360 degrees in cells; 0 if the grid is projected. */
static double turn_of(const swl_map_grid *grid) {
    return grid->projection.turn / grid->step;
}

static double cells_from_pole(const swl_map_grid *grid, double y) {
    return turn_of(grid) / 4 - fabs(grid->north / grid->step - y);
}

static swl_point around_pole(const swl_map_grid *grid, swl_point p) {
    const double radius = cells_from_pole(grid, p.y), angle = 2 * SWL_PI * p.x / turn_of(grid);
    return (swl_point){radius * cos(angle), radius * sin(angle)};
}

static swl_point way_between(const swl_map_grid *grid, const swl_footprint *f, double turn, swl_point to) {
    if (f->is_polar) {
        const swl_point start = around_pole(grid, f->centre), end = around_pole(grid, to);
        return (swl_point){end.x - start.x, end.y - start.y};
    }
    const double east = to.x - f->centre.x;
    return (swl_point){(east > turn / 2    ? east - turn
                        : east < -turn / 2 ? east + turn
                                           : east) *
                           f->squeeze,
                       to.y - f->centre.y};
}

/* The longer of the ways to the two neighbours, which closes the gap beside a repeated or shifted pixel. */
static void find_side(const swl_map_grid *grid, swl_footprint *f, int side, const swl_point neighbours[2], double turn,
                      double most_cells) {
    double longest2 = 0;
    swl_point longest = {0, 0};
    bool is_at_cut = false;
    for (int i = 0; i < 2; i++) {
        const swl_point way = way_between(grid, f, turn, neighbours[i]);
        const double length2 = way.x * way.x + way.y * way.y;
        is_at_cut |= length2 > most_cells * most_cells;
        if (length2 > longest2 && length2 <= most_cells * most_cells) {
            longest = way;
            longest2 = length2;
        }
    }
    f->sides[side][0] = (float)longest.x / (is_at_cut ? REACH : 1);
    f->sides[side][1] = (float)longest.y / (is_at_cut ? REACH : 1);
}

bool swl_find_footprints(const swl_map_grid *grid, double pixel_m, const swl_point *points, int columns, int rows,
                         int row, swl_footprint *footprints) {
    const double turn = turn_of(grid), pixel_cells = pixel_m / grid->projection.metres_per_unit / grid->step,
                 most_cells = MOST_PIXELS_APART * pixel_cells;
    bool touches = false;
    for (int column = 0; column < columns; column++) {
        const swl_point *p = points + (ptrdiff_t)row * columns + column;
        swl_footprint *f = &footprints[column];
        *f = (swl_footprint){.centre = {NAN, NAN}, .squeeze = 1};
        if (turn > 0 && !isnan(p->y)) {
            f->squeeze = sinf((float)(2 * SWL_PI * cells_from_pole(grid, p->y) / turn));
            f->is_polar = cells_from_pole(grid, p->y) < POLAR_PIXELS * pixel_cells;
        }
        if (!(p->y > -most_cells && p->y < grid->rows + most_cells) ||
            (!f->is_polar && fmax(-p->x, p->x - grid->columns) * f->squeeze > most_cells))
            continue;
        touches = true;
        f->centre = *p;
        find_side(grid, f, 0, (swl_point[]){p[-(column > 0)], p[column + 1 < columns]}, turn, most_cells);
        find_side(grid, f, 1, (swl_point[]){p[row > 0 ? -columns : 0], p[row + 1 < rows ? columns : 0]}, turn,
                  most_cells);
        /* With no neighbour one way, a pixel is square. */
        for (int side = 0; side < 2; side++)
            if (f->sides[side][0] == 0 && f->sides[side][1] == 0) {
                f->sides[side][0] = -f->sides[!side][1];
                f->sides[side][1] = f->sides[!side][0];
            }
    }
    return touches;
}

typedef struct brush {
    swl_canvas *canvas;
    const swl_footprint *footprint;
    const float *values;
    size_t stride;
} brush;

static inline bool holds(const swl_footprint *f, float east, float south) {
    const float(*s)[2] = f->sides, limit = REACH * fabsf(s[0][0] * s[1][1] - s[0][1] * s[1][0]);
    return fabsf(east * s[1][1] - south * s[1][0]) <= limit && fabsf(south * s[0][0] - east * s[0][1]) <= limit;
}

/* The way is from the pixel to the cell's centre. A pixel may always have the cell that it lies in. */
static inline void offer(const brush *b, int column, int row, float east, float south, bool is_own) {
    swl_canvas *canvas = b->canvas;
    const size_t cell = (size_t)row * (size_t)canvas->grid->columns + (size_t)column;
    const float closeness = 1 / (east * east + south * south + 1e-12f);
    if (closeness <= canvas->closeness[cell] || !(is_own || holds(b->footprint, east, south)))
        return;
    canvas->closeness[cell] = closeness;
    for (size_t i = 0; i < canvas->layer_count; i++)
        canvas->layers[i].nearest[cell] = b->values[i * b->stride];
    canvas->left = SWL_MIN(canvas->left, column);
    canvas->right = SWL_MAX(canvas->right, column);
    canvas->top = SWL_MIN(canvas->top, row);
    canvas->bottom = SWL_MAX(canvas->bottom, row);
}

static void add_to_sums(const brush *b, size_t cell) {
    for (size_t i = 0; i < b->canvas->layer_count; i++) {
        const swl_canvas_layer *layer = &b->canvas->layers[i];
        const float value = b->values[i * b->stride];
        if (layer->sums && value > (layer->is_geometric ? 0 : -INFINITY)) {
            layer->sums[cell] += layer->is_geometric ? logf(value) : value;
            layer->counts[cell]++;
        }
    }
}

/* The cells with a centre within `reach` of `at`, and the one that holds it; the second is the last. */
static inline void cells_near(double at, double reach, int count, int range[2]) {
    reach = SWL_MAX(reach, 0.5);
    range[0] = (int)SWL_MIN(SWL_MAX(at - reach + 0.499999, 0.0), (double)count);
    range[1] = (int)SWL_MIN(SWL_MAX(at + reach + 0.5, 0.0), (double)count) - 1;
}

static void paint_at(const brush *b, double x) {
    const swl_footprint *f = b->footprint;
    const swl_map_grid *grid = b->canvas->grid;
    const double y = f->centre.y;
    double across = REACH * (fabsf(f->sides[0][0]) + fabsf(f->sides[1][0])),
           down = REACH * (fabsf(f->sides[0][1]) + fabsf(f->sides[1][1]));
    if (f->is_polar) {
        const double radius = cells_from_pole(grid, y);
        down = hypot(across, down);
        across = (radius > down ? asin(down / radius) : SWL_PI) / (2 * SWL_PI) * turn_of(grid);
    } else {
        across /= f->squeeze;
    }
    int columns[2], rows[2];
    cells_near(x, across, grid->columns, columns);
    cells_near(y, down, grid->rows, rows);
    const bool is_on_grid = x >= 0 && x < grid->columns && y >= 0 && y < grid->rows;
    const int own_column = is_on_grid ? (int)x : -1, own_row = is_on_grid ? (int)y : -1;
    for (int row = rows[0]; row <= rows[1]; row++)
        for (int column = columns[0]; column <= columns[1]; column++) {
            const swl_point way = f->is_polar ? way_between(grid, f, 0, (swl_point){column + 0.5, row + 0.5})
                                              : (swl_point){(column + 0.5 - x) * f->squeeze, row + 0.5 - y};
            offer(b, column, row, (float)way.x, (float)way.y, column == own_column && row == own_row);
        }
    if (is_on_grid && grid->is_coarse)
        add_to_sums(b, (size_t)own_row * (size_t)grid->columns + (size_t)own_column);
}

void swl_paint(swl_canvas *canvas, const swl_footprint *footprints, const float *values, size_t count) {
    const double turn = turn_of(canvas->grid);
    const int most_turns = turn > 0 && canvas->grid->columns > turn / 4;
    for (size_t i = 0; i < count; i++) {
        const swl_footprint *f = &footprints[i];
        const int turns = most_turns || f->is_polar;
        for (int k = -turns; k <= turns && !isnan(f->centre.x); k++)
            paint_at(&(brush){canvas, f, values + i, count}, f->centre.x + k * turn);
    }
}

float swl_canvas_value(const swl_canvas *canvas, size_t index, size_t cell) {
    const swl_canvas_layer *layer = &canvas->layers[index];
    if (!layer->sums || !layer->counts[cell])
        return canvas->closeness[cell] > 0 ? layer->nearest[cell] : NAN;
    const double mean = layer->sums[cell] / layer->counts[cell];
    return (float)(layer->is_geometric ? exp(mean) : mean);
}

void swl_canvas_wipe(swl_canvas *canvas) {
    for (int row = canvas->top; row <= canvas->bottom; row++) {
        const size_t first = (size_t)row * (size_t)canvas->grid->columns + (size_t)canvas->left,
                     count = (size_t)(canvas->right - canvas->left) + 1;
        memset(canvas->closeness + first, 0, count * sizeof(float));
        for (const swl_canvas_layer *layer = canvas->layers; layer < canvas->layers + canvas->layer_count; layer++)
            if (layer->sums) {
                memset(layer->sums + first, 0, count * sizeof *layer->sums);
                memset(layer->counts + first, 0, count * sizeof *layer->counts);
            }
    }
    forget_painted(canvas);
}
