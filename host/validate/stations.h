/* Ground measurements, from an AERONET version 3 file, a SeaBASS file or a station table. */
#pragma once
#include "station_columns.h"

typedef struct swl_stations {
    /* Latitude, longitude and time in Unix seconds, which is NaN in a record that is passed over; then the
     * measurements, under the names of results. */
    swl_table *records;
    const char **sites;
} swl_stations;

enum { SWL_STATION_LATITUDE, SWL_STATION_LONGITUDE, SWL_STATION_TIME, SWL_FIRST_MEASUREMENT };

/* The caller destroys stations->records, also after a failure. */
swl_status swl_stations_read(const char *path, swl_stations *stations, swl_error *error);
