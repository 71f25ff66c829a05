/* A picture of a run: true colour beside each product. It keeps only the pixels that it will show. */
#pragma once
#include "plan.h"

typedef struct swl_quicklook swl_quicklook;

/* Lives in the plan's arena, whose `failed` tells of a lack of memory. */
swl_quicklook *swl_quicklook_create(swl_plan *plan);
/* Thread-safe for different strips. */
void swl_quicklook_take(swl_quicklook *quicklook, swl_region strip, const void *results);
swl_status swl_quicklook_write(swl_quicklook *quicklook, const swl_pending_file *file, swl_error *error);
