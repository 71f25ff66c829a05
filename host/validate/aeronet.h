/* The measurements of an AERONET version 3 file, under the names of results. */
#pragma once
#include "csv.h"
#include "table.h"

swl_status swl_aeronet_read(const swl_csv *text, swl_table *records, swl_error *error);
