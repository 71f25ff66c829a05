/* A CSV table with one pixel in each row, read as an image whose last row is padded with invalid pixels. */
#pragma once
#include "results.h"
#include "source.h"

swl_status swl_pixel_table_open(const char *path, const swl_sensor *sensor, swl_source **source, swl_error *error);
/* The number of real pixels. */
size_t swl_pixel_table_rows(const swl_source *source);
/* The input's columns, then the results, of which `values` holds [pixel][result]. */
void swl_pixel_table_write(const swl_source *source, const swl_result_list *results, const float *values, FILE *stream);
