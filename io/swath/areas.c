#include "area_list.h"

#include <math.h>
#include <string.h>

const char *swl_area_name(const swl_areas *areas, size_t index) {
    return index < areas->count ? areas->list[index].name : NULL;
}

static swl_box box_of(const swl_areas *areas, size_t first, size_t end) {
    enum { STEPS = 8 };
    swl_bounds bounds = SWL_NO_BOUNDS;
    bool goes_round = false;
    /* Part by part, since one that is cut at the date line has an envelope around the world. */
    for (const swl_area *area = areas->list + first; area < areas->list + end; area++)
        for (int part = 0; part < GEOSGetNumGeometries_r(areas->geos, area->geometry); part++) {
            swl_envelope e;
            if (!GEOSGeom_getExtent_r(areas->geos, GEOSGetGeometryN_r(areas->geos, area->geometry, part), &e.west,
                                      &e.south, &e.east, &e.north))
                continue;
            goes_round |= e.east - e.west >= 180;
            for (int i = 0; i <= STEPS; i++)
                swl_bounds_add(&bounds, (swl_point){e.west + (e.east - e.west) * i / STEPS, i ? e.north : e.south});
        }
    const swl_box box = swl_bounds_box(&bounds);
    return goes_round || swl_box_width_deg(box) >= 180 ? (swl_box){box.south, -180, box.north, 180, true} : box;
}

swl_box swl_areas_box(const swl_areas *areas) {
    return box_of(areas, 0, areas->count);
}

swl_point swl_area_centre(const swl_areas *areas, size_t index) {
    const swl_box box = box_of(areas, index, index + 1);
    return (swl_point){remainder(box.west + swl_box_width_deg(box) / 2, 360), (box.south + box.north) / 2};
}

static swl_envelope envelope_of(const swl_point *points, size_t count, double shift_deg) {
    swl_envelope e = {INFINITY, INFINITY, -INFINITY, -INFINITY};
    for (const swl_point *p = points; p < points + count; p++)
        if (!isnan(p->x + p->y))
            e = (swl_envelope){SWL_MIN(e.west, p->x), SWL_MIN(e.south, p->y), SWL_MAX(e.east, p->x),
                               SWL_MAX(e.north, p->y)};
    return (swl_envelope){e.west + shift_deg, e.south, e.east + shift_deg, e.north};
}

/* A run of points is halved until the rectangle around it is all inside or all outside. */
static void mark(const swl_areas *areas, const swl_area *area, double shift_deg, const swl_point *points, size_t count,
                 bool *inside) {
    const swl_envelope e = envelope_of(points, count, shift_deg), *own = &area->envelope;
    if (e.west > own->east || e.east < own->west || e.south > own->north || e.north < own->south)
        return;
    const double pad_deg = 1e-9;
    GEOSGeometry *shape = count == 1 ? GEOSGeom_createPointFromXY_r(areas->geos, e.west, e.south)
                                     : GEOSGeom_createRectangle_r(areas->geos, e.west - pad_deg, e.south - pad_deg,
                                                                  e.east + pad_deg, e.north + pad_deg);
    const bool touches = shape && GEOSPreparedIntersects_r(areas->geos, area->prepared, shape) == 1,
               is_within =
                   touches && (count == 1 || GEOSPreparedContainsProperly_r(areas->geos, area->prepared, shape) == 1);
    GEOSGeom_destroy_r(areas->geos, shape);
    for (size_t i = 0; i < count && is_within; i++)
        inside[i] |= !isnan(points[i].x + points[i].y);
    if (is_within || !touches)
        return;
    mark(areas, area, shift_deg, points, count / 2, inside);
    mark(areas, area, shift_deg, points + count / 2, count - count / 2, inside + count / 2);
}

void swl_areas_contain(const swl_areas *areas, size_t index, const swl_point *points, size_t count, bool *inside) {
    memset(inside, 0, count * sizeof *inside);
    const swl_envelope e = envelope_of(points, count, 0);
    const size_t first = index == SWL_ANY_AREA ? 0 : index, end = index == SWL_ANY_AREA ? areas->count : index + 1;
    for (const swl_area *area = areas->list + first; area < areas->list + end; area++)
        for (int turns = -1; turns <= 1 && e.south <= area->envelope.north && e.north >= area->envelope.south; turns++)
            if (e.west + 360 * turns <= area->envelope.east && e.east + 360 * turns >= area->envelope.west)
                mark(areas, area, 360 * turns, points, count, inside);
}
