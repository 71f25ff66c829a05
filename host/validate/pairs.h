/* Pairs of a station's measurement and the 5 x 5 pixels around it in a product. */
#pragma once
#include "stations.h"

enum { SWL_LEAST_VALID_PIXELS = 13 };

typedef struct swl_pair {
    struct swl_pair *next;
    const char *site, *product, *platform;
    bool is_final; /* its input was the non-time-critical issue */
    char quantity[32];
    double unix_s, latitude, longitude, minutes_apart, nm_apart;
    int row, column, records, valid_pixels;
    double station, satellite, dispersion; /* two means, and the pixels' standard deviation */
} swl_pair;

static inline bool swl_pair_counts(const swl_pair *pair) {
    return pair->valid_pixels >= SWL_LEAST_VALID_PIXELS;
}

/* Appends to the list, with one pair for each pixel, quantity and overpass. Adds to the notes of the stations' records.
 */
swl_status swl_find_pairs(swl_arena *arena, const swl_stations *stations, const char *product, double most_minutes,
                          swl_pair **pairs, swl_error *error);
