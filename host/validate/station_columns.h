/* Columns of ground measurements, in which -999 and below are missing. */
#pragma once
#include "csv.h"
#include "table.h"

/* Followed by nanometres: water reflectance that is still to be matched to a band. */
#define SWL_RHOW_AT "rhow_at_"

/* The first of several names, with '|' between them. A column's unit is no part of its name. */
size_t swl_station_column(const swl_csv *text, const char *names);
/* NaN for SWL_NO_COLUMN. */
swl_status swl_station_number(const swl_csv *text, size_t row, size_t column, double *value, swl_error *error);
swl_status swl_station_take(const swl_csv *text, size_t from, const char *name, double factor, swl_table *records,
                            swl_error *error);
