/* How a product agrees with stations, in figures and as a scatter plot. */
#pragma once
#include "files.h"
#include "pairs.h"

enum { SWL_MOST_AGREEMENTS = 48 };

/* Of one quantity. Bias is satellite less station, and the line gives the satellite from the station. */
typedef struct swl_agreement {
    const char *quantity;
    int count;
    double bias, rms, slope, intercept, correlation, dispersion, least, most;
} swl_agreement;

/* Returns how many quantities have pairs that count. */
size_t swl_agreements_of(const swl_pair *pairs, swl_agreement agreements[SWL_MOST_AGREEMENTS]);
swl_status swl_draw_agreements(swl_arena *arena, const swl_pair *pairs, const swl_agreement *agreements, size_t count,
                               const swl_pending_file *file, swl_error *error);
