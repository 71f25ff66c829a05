#include "places.h"

#include <math.h>

enum { BLOCK = 64 };
/* A site is seen if a pixel's centre is within this many of its sides. Repeated pixels leave gaps of that size. */
#define MOST_PIXELS_AWAY 1.2

typedef struct search {
    swl_places_sought *places;
    swl_product_reader *reader;
    swl_find *finds;
    double most_m;
    swl_point *points; /* of a strip of BLOCK rows */
    bool *inside;      /* of a row */
} search;

static swl_status add_patch(const search *s, swl_find *find, swl_region region, swl_error *error) {
    swl_patch *patch = SWL_NEW(&s->reader->arena, swl_patch, 1);
    if (!patch)
        return SWL_NO_MEMORY(error);
    *patch = (swl_patch){find->patches, region};
    find->patches = patch;
    find->pixels += swl_region_pixels(region);
    return SWL_OK;
}

static void search_block(const search *s, swl_region block) {
    const swl_point *first = s->points + block.column;
    swl_point least = {INFINITY, INFINITY}, most = {-INFINITY, -INFINITY};
    for (int row = 0; row < block.rows; row++)
        for (const swl_point *p = first + (ptrdiff_t)row * s->reader->columns, *end = p + block.columns; p < end; p++) {
            least = (swl_point){SWL_MIN(p->x, least.x), SWL_MIN(p->y, least.y)};
            most = (swl_point){SWL_MAX(p->x, most.x), SWL_MAX(p->y, most.y)};
        }
    const double pad_deg = s->most_m / SWL_METRES_PER_DEGREE,
                 reach_deg = (most.x - least.x) / 2 +
                             2 * pad_deg / fmax(cos((fmax(-least.y, most.y) + 2 * pad_deg) * SWL_RAD_PER_DEG), 1e-9);
    for (size_t i = 0; i < s->places->site_count; i++) {
        const swl_point site = s->places->points[i];
        if (site.y < least.y - pad_deg || site.y > most.y + pad_deg ||
            fabs(remainder(site.x - (least.x + most.x) / 2, 360)) > reach_deg)
            continue;
        for (int row = 0; row < block.rows; row++)
            for (int column = 0; column < block.columns; column++) {
                const swl_point pixel = first[(ptrdiff_t)row * s->reader->columns + column];
                const double distance_m = fabs(pixel.y - site.y) <= pad_deg ? swl_distance_m(site, pixel) : INFINITY;
                if (distance_m < s->finds[i].distance_m)
                    s->finds[i] =
                        (swl_find){.column = block.column + column, .row = block.row + row, .distance_m = distance_m};
            }
    }
}

static swl_status search_row(const search *s, const swl_point *points, int row, swl_error *error) {
    const size_t columns = (size_t)s->reader->columns, first_area = s->places->site_count;
    swl_areas_contain(s->places->areas, SWL_ANY_AREA, points, columns, s->inside);
    size_t left = 0, right = columns;
    while (left < right && !s->inside[left])
        left++;
    while (left < right && !s->inside[right - 1])
        right--;
    for (size_t i = first_area; i < s->places->count && left < right; i++) {
        swl_areas_contain(s->places->areas, i - first_area, points + left, right - left, s->inside + left);
        for (size_t start = left, end; start < right; start = end + 1) {
            for (end = start; end < right && s->inside[end];)
                end++;
            if (end > start)
                SWL_TRY(add_patch(s, &s->finds[i], (swl_region){(int)start, row, (int)(end - start), 1}, error));
        }
    }
    return SWL_OK;
}

static swl_status search_strip(const search *s, swl_region strip, swl_error *error) {
    const swl_product_reader *r = s->reader;
    r->latitude->release(r->latitude, strip.row);
    r->longitude->release(r->longitude, strip.row);
    SWL_TRY(swl_read_points(r, strip, s->points, error));
    for (int column = 0; column < strip.columns && s->places->site_count; column += BLOCK)
        search_block(s, swl_region_within((swl_region){column, strip.row, BLOCK, strip.rows}, r->columns, r->rows));
    swl_status status = SWL_OK;
    pthread_mutex_lock(&s->places->area_lock);
    for (int row = 0; row < strip.rows && s->places->areas && status == SWL_OK; row++)
        status = search_row(s, s->points + (ptrdiff_t)row * strip.columns, strip.row + row, error);
    pthread_mutex_unlock(&s->places->area_lock);
    return status;
}

swl_status swl_find_places(swl_places_sought *places, swl_product_reader *r, double pixel_m, swl_find *finds,
                           swl_error *error) {
    const search s = {places,
                      r,
                      finds,
                      MOST_PIXELS_AWAY * pixel_m,
                      SWL_NEW(&r->arena, swl_point, (size_t)r->columns * BLOCK),
                      SWL_NEW(&r->arena, bool, (size_t)r->columns)};
    if (r->arena.failed)
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < places->count; i++)
        finds[i].distance_m = i < places->site_count ? s.most_m : NAN;
    for (int row = 0; row < r->rows; row += BLOCK)
        SWL_TRY(
            search_strip(&s, swl_region_within((swl_region){0, row, r->columns, BLOCK}, r->columns, r->rows), error));
    for (swl_find *find = finds; find < finds + places->count; find++) {
        const swl_region box = swl_region_widened((swl_region){find->column, find->row, 1, 1}, places->box_pixels / 2);
        if (find->distance_m < s.most_m)
            SWL_TRY(add_patch(&s, find, swl_region_within(box, r->columns, r->rows), error));
        else
            find->row = find->patches ? find->patches->region.row : r->rows / 2;
    }
    return SWL_OK;
}
