/* Pairs of a station's measurement and the 5 x 5 pixels around it in a product. */
#pragma once
#include "stations.h"

enum { SWL_LEAST_VALID_PIXELS = 13 };

typedef struct swl_pair {
    struct swl_pair *next;
    const char *site, *product;
    char quantity[32];
    double unix_s, latitude, longitude, minutes_apart;
    int row, column, records, valid_pixels;
    double station, satellite, dispersion; /* two means, and the pixels' standard deviation */
} swl_pair;

static inline bool swl_pair_counts(const swl_pair *pair) {
    return pair->valid_pixels >= SWL_LEAST_VALID_PIXELS;
}

/* Appends at **end, and moves it on. */
swl_status swl_find_pairs(swl_arena *arena, const swl_stations *stations, const char *product, double most_minutes,
                          swl_pair ***end, swl_error *error);
