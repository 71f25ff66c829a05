/* Named polygons in longitude and latitude, from GeoJSON or WKT. One thread at a time may use them. */
#pragma once
#include "bounds.h"

typedef struct swl_areas swl_areas;

#define SWL_ANY_AREA SIZE_MAX

swl_status swl_areas_read(const char *path, swl_notes *notes, swl_areas **areas, swl_error *error);
/* Accepts NULL. */
void swl_areas_destroy(swl_areas *areas);
/* NULL past the last. */
const char *swl_area_name(const swl_areas *areas, size_t index);
swl_point swl_area_centre(const swl_areas *areas, size_t index);
swl_box swl_areas_box(const swl_areas *areas);
/* Quick where points that follow each other lie together, as along a row. */
void swl_areas_contain(const swl_areas *areas, size_t index, const swl_point *points, size_t count, bool *inside);
