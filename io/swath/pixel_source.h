/* A table with one pixel in each row, read as an image whose last row is padded with invalid pixels. */
#pragma once
#include "source.h"
#include "table.h"

/* The table must outlive the source. */
swl_status swl_pixel_source_open(const swl_table *pixels, const swl_sensor *sensor, swl_source **source,
                                 swl_error *error);
