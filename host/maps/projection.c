#include "projection.h"

#include "product_reader.h"
#include "shipped_data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void keep_complaint(void *context, int level, const char *message) {
    swl_projection *p = context;
    if (level == PJ_LOG_ERROR && !*p->complaint)
        snprintf(p->complaint, sizeof p->complaint, "%s", message);
}

static swl_status open_context(swl_projection *p, swl_error *error) {
    swl_path carried;
    if (!(p->context = proj_context_create()))
        return SWL_NO_MEMORY(error);
    proj_log_func(p->context, p, keep_complaint);
    proj_context_set_enable_network(p->context, false);
    /* A wheel carries the database that suits its PROJ, whatever PROJ_DATA says of another. */
    if (swl_installed_folder("proj", &carried, NULL) == SWL_OK)
        proj_context_set_search_paths(p->context, 1, (const char *[]){carried.text});
    return SWL_OK;
}

/* A number alone is EPSG's, and a PROJ string need not say that it is a system. */
static swl_path in_full(const char *definition) {
    if (!definition[strspn(definition, "0123456789")])
        return swl_path_format("EPSG:%s", definition);
    if (strncasecmp(definition, "epsg:", 5) == 0)
        return swl_path_format("EPSG:%s", definition + 5);
    return swl_path_format("%s%s", definition,
                           strstr(definition, "proj=") && !strstr(definition, "type=crs") ? " +type=crs" : "");
}

static bool describe(swl_projection *p) {
    PJ *base = proj_get_type(p->crs) == PJ_TYPE_BOUND_CRS ? proj_get_source_crs(p->context, p->crs) : NULL;
    const PJ_TYPE type = proj_get_type(base ? base : p->crs);
    const bool is_geographic = type == PJ_TYPE_GEOGRAPHIC_2D_CRS;
    PJ *axes = is_geographic || type == PJ_TYPE_PROJECTED_CRS
                   ? proj_crs_get_coordinate_system(p->context, base ? base : p->crs)
                   : NULL;
    const char *unit = NULL, *authority = proj_get_id_auth_name(p->crs, 0);
    double in_si = 0;
    const bool is_flat =
        axes && proj_cs_get_axis_info(p->context, axes, 0, NULL, NULL, NULL, &in_si, &unit, NULL, NULL);
    if (is_flat) {
        const long code =
            authority && strcmp(authority, "EPSG") == 0 ? strtol(proj_get_id_code(p->crs, 0), NULL, 10) : 0;
        p->epsg = code < 32767 ? (int)code : 0;
        p->name = proj_get_name(p->crs);
        snprintf(p->unit, sizeof p->unit, "%s", strcmp(unit, "metre") == 0 ? "m" : unit);
        p->turn = is_geographic ? round(2 * SWL_PI / in_si * 1e9) / 1e9 : 0;
        p->metres_per_unit = is_geographic ? SWL_METRES_PER_DEGREE * 360 / p->turn : in_si;
    }
    proj_destroy(axes);
    proj_destroy(base);
    return is_flat;
}

swl_status swl_projection_open(const char *definition, swl_projection *p, swl_error *error) {
    *p = (swl_projection){0};
    SWL_TRY(open_context(p, error));
    if (!(p->crs = proj_create(p->context, in_full(definition).text)))
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--crs: PROJ does not know '%.200s' (%s)", definition, p->complaint);
    if (!describe(p))
        return SWL_FAIL(error, SWL_ERROR_USAGE, "--crs: '%.200s' is not a system of two dimensions, as a map needs",
                        definition);
    PJ *degrees = proj_create(p->context, "EPSG:4326"),
       *as_stated = degrees ? proj_create_crs_to_crs_from_pj(p->context, degrees, p->crs, NULL, NULL) : NULL;
    p->from_degrees = as_stated ? proj_normalize_for_visualization(p->context, as_stated) : NULL;
    proj_destroy(as_stated);
    proj_destroy(degrees);
    return p->from_degrees ? SWL_OK
                           : SWL_FAIL(error, SWL_ERROR_USAGE, "--crs: PROJ finds no way from WGS 84 to '%.200s' (%s)",
                                      definition, p->complaint);
}

void swl_projection_close(swl_projection *p) {
    proj_destroy(p->from_degrees);
    proj_destroy(p->crs);
    if (p->context)
        proj_context_destroy(p->context);
    *p = (swl_projection){0};
}

void swl_project(const swl_projection *p, PJ_DIRECTION direction, swl_point *points, size_t count) {
    for (swl_point *point = points; point < points + count && p->epsg != 4326; point++) {
        if (isnan(point->x))
            continue;
        const PJ_XY moved = proj_trans(p->from_degrees, direction, proj_coord(point->x, point->y, 0, HUGE_VAL)).xy;
        *point = isfinite(moved.x + moved.y) ? (swl_point){moved.x, moved.y} : (swl_point){NAN, NAN};
    }
}
