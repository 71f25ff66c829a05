/* Appendix F of the CF conventions, from EPSG's codes for methods and parameters. */
#include "map_files.h"

#include <stdlib.h>
#include <string.h>

typedef struct method {
    int code;
    const char *name, *latitude, *longitude, *scale;
} method;

#define ORIGIN "latitude_of_projection_origin"
#define MERIDIAN "longitude_of_central_meridian"
#define POLE_MERIDIAN "straight_vertical_longitude_from_pole"
#define SCALE "scale_factor_at_projection_origin"
enum { POLAR_BY_PARALLEL = 9829 };

static const method METHODS[] = {{9807, "transverse_mercator", ORIGIN, MERIDIAN, "scale_factor_at_central_meridian"},
                                 {9820, "lambert_azimuthal_equal_area", ORIGIN, "longitude_of_projection_origin", NULL},
                                 {9810, "polar_stereographic", ORIGIN, POLE_MERIDIAN, SCALE},
                                 {POLAR_BY_PARALLEL, "polar_stereographic", NULL, POLE_MERIDIAN, NULL},
                                 {9802, "lambert_conformal_conic", ORIGIN, MERIDIAN, NULL},
                                 {9822, "albers_conical_equal_area", ORIGIN, MERIDIAN, NULL},
                                 {9804, "mercator", NULL, "longitude_of_projection_origin", SCALE},
                                 {9805, "mercator", NULL, "longitude_of_projection_origin", NULL},
                                 {9835, "lambert_cylindrical_equal_area", NULL, MERIDIAN, NULL}};

static int put_number(int file, int variable, const char *name, double value) {
    return name ? nc_put_att_double(file, variable, name, NC_DOUBLE, 1, &value) : NC_NOERR;
}

static const char *name_of_parameter(const method *m, long code) {
    switch (code) {
    case 8801:
    case 8821:
        return m->latitude;
    case 8802:
    case 8822:
    case 8833:
        return m->longitude;
    case 8805:
        return m->scale;
    case 8806:
    case 8826:
        return "false_easting";
    case 8807:
    case 8827:
        return "false_northing";
    default:
        return NULL;
    }
}

static int define_parameters(int file, int variable, const swl_projection *p, const PJ *conversion, const method *m) {
    double parallels[2];
    size_t parallel_count = 0;
    for (int i = 0; i < proj_coordoperation_get_param_count(p->context, conversion); i++) {
        const char *text = NULL, *kind = NULL;
        double value, in_si;
        if (!proj_coordoperation_get_param(p->context, conversion, i, NULL, NULL, &text, &value, NULL, &in_si, NULL,
                                           NULL, NULL, &kind) ||
            !text)
            continue;
        const long code = strtol(text, NULL, 10);
        const double unit = strcmp(kind, "angular") == 0  ? SWL_RAD_PER_DEG
                            : strcmp(kind, "linear") == 0 ? p->metres_per_unit
                                                          : 1;
        value *= fabs(in_si / unit - 1) < 1e-12 ? 1 : in_si / unit;
        if ((code == 8823 || code == 8824 || code == 8832) && parallel_count < 2)
            parallels[parallel_count++] = value;
        NC_TRY(put_number(file, variable, name_of_parameter(m, code), value));
    }
    if (m->code == POLAR_BY_PARALLEL && parallel_count)
        NC_TRY(put_number(file, variable, ORIGIN, copysign(90, parallels[0])));
    if (parallel_count)
        NC_TRY(nc_put_att_double(file, variable, "standard_parallel", NC_DOUBLE, parallel_count, parallels));
    return swl_put_text(file, variable, "grid_mapping_name", m->name);
}

static int define_method(int file, int variable, const swl_projection *p) {
    if (p->turn > 0)
        return swl_put_text(file, variable, "grid_mapping_name", "latitude_longitude");
    PJ *conversion = proj_crs_get_coordoperation(p->context, p->crs);
    const char *text = NULL;
    int code = NC_NOERR;
    if (conversion && proj_coordoperation_get_method_info(p->context, conversion, NULL, NULL, &text) && text)
        for (const method *m = METHODS; m < METHODS + SWL_COUNT(METHODS); m++)
            if (m->code == strtol(text, NULL, 10))
                code = define_parameters(file, variable, p, conversion, m);
    proj_destroy(conversion);
    return code;
}

int swl_define_grid_mapping(int file, int variable, const swl_map_grid *grid) {
    const swl_projection *p = &grid->projection;
    PJ *ellipsoid = proj_get_ellipsoid(p->context, p->crs);
    double radius_m = 0, inverse_flattening = 0;
    if (ellipsoid)
        proj_ellipsoid_get_parameters(p->context, ellipsoid, &radius_m, NULL, NULL, &inverse_flattening);
    proj_destroy(ellipsoid);
    NC_TRY(define_method(file, variable, p));
    NC_TRY(put_number(file, variable, inverse_flattening > 0 ? "semi_major_axis" : "earth_radius", radius_m));
    NC_TRY(put_number(file, variable, inverse_flattening > 0 ? "inverse_flattening" : NULL, inverse_flattening));
    NC_TRY(swl_put_text(file, variable, "long_name", p->name));
    return swl_put_text(file, variable, "crs_wkt",
                        proj_as_wkt(p->context, p->crs, PJ_WKT2_2019, (const char *[]){"MULTILINE=NO", NULL}));
}
