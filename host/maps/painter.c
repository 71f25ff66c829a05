#include "painter.h"

#include "product_reader.h"

#include <math.h>
#include <pthread.h>

/* Painting is a fifth of the work and takes turns, so more threads would only wait. */
enum { STRIP_ROWS = 32, MOST_THREADS = 8 };

typedef struct workspace {
    swl_projection projection; /* opened when first needed */
    swl_point *points;
    swl_footprint *footprints;
    float *values;
} workspace;

struct swl_painter {
    const swl_product_list *list;
    swl_canvas *canvas;
    workspace spaces[MOST_THREADS];
    size_t threads, next_strip;
    const swl_listed_product *product;
    swl_product_reader reader;
    pthread_mutex_t lock;
    pthread_cond_t turn;
};

swl_status swl_painter_open(swl_arena *arena, const swl_product_list *list, swl_canvas *canvas, size_t threads,
                            swl_painter **opened, swl_error *error) {
    swl_painter *p = *opened = SWL_NEW(arena, swl_painter, 1);
    size_t columns = 0;
    if (!p)
        return SWL_NO_MEMORY(error);
    *p = (swl_painter){.list = list,
                       .canvas = canvas,
                       .threads = SWL_MIN(threads, (size_t)MOST_THREADS),
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .turn = PTHREAD_COND_INITIALIZER};
    for (size_t i = 0; i < list->count; i++)
        columns = SWL_MAX(columns, (size_t)list->products[i].window.columns);
    for (workspace *w = p->spaces; w < p->spaces + p->threads; w++) {
        w->points = SWL_NEW(arena, swl_point, columns * (STRIP_ROWS + 2));
        w->footprints = SWL_NEW(arena, swl_footprint, columns * STRIP_ROWS);
        w->values = SWL_NEW(arena, float, columns *STRIP_ROWS * list->variable_count);
    }
    return arena->failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

void swl_painter_close(swl_painter *p) {
    for (size_t i = 0; p && i < p->threads; i++)
        swl_projection_close(&p->spaces[i].projection);
}

static void to_cells(const swl_map_grid *grid, const swl_projection *projection, swl_point *points, size_t count) {
    const swl_box reach = grid->reach;
    const double turn = projection->turn, middle = grid->west + grid->columns * grid->step / 2;
    for (swl_point *p = points; p < points + count && reach.is_set; p++)
        if (p->y < reach.south || p->y > reach.north || fmod(p->x - reach.west + 720, 360) > reach.east - reach.west)
            *p = (swl_point){NAN, NAN};
    swl_project(projection, PJ_FWD, points, count);
    for (swl_point *p = points; p < points + count; p++) {
        const double x = turn > 0 && fabs(p->x - middle) > turn / 2 ? middle + remainder(p->x - middle, turn) : p->x;
        *p = (swl_point){(x - grid->west) / grid->step, (grid->north - p->y) / grid->step};
    }
}

static swl_status prepare_strip(swl_painter *p, workspace *w, swl_region strip, bool *touches, swl_error *error) {
    const swl_map_grid *grid = p->canvas->grid;
    const swl_region around = swl_region_within(swl_region_widened(strip, 1), p->reader.columns, p->reader.rows);
    if (!w->projection.context)
        SWL_TRY(swl_projection_open(grid->definition.text, &w->projection, error));
    SWL_TRY(swl_read_points(&p->reader, around, w->points, error));
    to_cells(grid, &w->projection, w->points, swl_region_pixels(around));
    for (int row = 0; row < strip.rows; row++)
        *touches |= swl_find_footprints(grid, p->product->pixel_m, w->points, around.columns, around.rows,
                                        strip.row - around.row + row, w->footprints + (ptrdiff_t)row * strip.columns);
    for (size_t i = 0; i < p->list->variable_count && *touches; i++)
        SWL_TRY(swl_read_values(&p->reader, i, strip, w->values + i * swl_region_pixels(strip), error));
    return SWL_OK;
}

static swl_status paint_strip(void *context, size_t index, size_t worker, swl_error *error) {
    swl_painter *p = context;
    workspace *w = &p->spaces[worker];
    const swl_region strip = swl_region_within((swl_region){0, (int)index * STRIP_ROWS, p->reader.columns, STRIP_ROWS},
                                               p->reader.columns, p->reader.rows);
    bool touches = false;
    const swl_status status = prepare_strip(p, w, strip, &touches, error);
    pthread_mutex_lock(&p->lock);
    while (p->next_strip != index)
        pthread_cond_wait(&p->turn, &p->lock);
    if (status == SWL_OK && touches)
        swl_paint(p->canvas, w->footprints, w->values, swl_region_pixels(strip));
    swl_reader_release(&p->reader, strip.row + strip.rows - 1);
    p->next_strip++;
    pthread_cond_broadcast(&p->turn);
    pthread_mutex_unlock(&p->lock);
    return status;
}

static swl_status paint_opened(swl_painter *p, swl_workers workers, swl_error *error) {
    if (p->reader.columns != p->product->window.columns)
        return SWL_BAD_INPUT(error, "%s: was replaced while it was being mapped", p->product->path);
    SWL_TRY(swl_reader_choose(&p->reader, p->list, error));
    workers.threads = p->threads;
    p->next_strip = 0;
    return swl_parallel_for(&workers, (size_t)(p->reader.rows - 1) / STRIP_ROWS + 1, paint_strip, p, error);
}

swl_status swl_paint_product(swl_painter *p, const swl_listed_product *product, const swl_workers *workers,
                             swl_error *error) {
    p->product = product;
    swl_status status = swl_reader_open(product->path, &p->reader, error);
    if (status == SWL_OK)
        status = paint_opened(p, *workers, error);
    swl_reader_close(&p->reader);
    return status;
}
