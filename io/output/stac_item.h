/* A STAC 1.1 item that describes a product. */
#pragma once
#include "product.h"

/* Positions along the four sides of a window. */
enum { SWL_OUTLINE_STEPS = 8 };
typedef struct swl_outline {
    swl_point lattice[SWL_OUTLINE_STEPS + 1][SWL_OUTLINE_STEPS + 1];
} swl_outline;

/* Threads may do this for different strips at once. */
void swl_outline_take(swl_outline *outline, swl_region window, swl_region strip, const swl_positions *positions);
/* The item's own name, beside the product. */
swl_path swl_stac_path(const char *product);
bool swl_is_own_stac_item(const char *path);
/* The swath must have times. `cloud_share` is of the valid pixels, or NaN. */
swl_status swl_stac_write(const swl_pending_file *file, const char *product, const swl_product_record *record,
                          const swl_outline *outline, double cloud_share, swl_error *error);
