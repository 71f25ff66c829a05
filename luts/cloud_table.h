#pragma once
#include "cloud_axes.h"
#include "grid.h"
#include "sensor.h"

typedef struct swl_cloud_table {
    swl_grid grids[SWL_CLOUD_GRIDS];
    uint32_t identity;
} swl_cloud_table;

/* Names and shapes, with no texels yet. */
swl_cloud_table swl_cloud_table_layout(void);
/* With `absorption_only`, just the small grid that pixel classification needs; the others keep NULL texels. */
swl_status swl_cloud_table_read(swl_arena *arena, const char *folder, const swl_instrument *instrument,
                                bool absorption_only, swl_cloud_table *table, swl_error *error);
swl_status swl_cloud_table_write(swl_cloud_table *table, const char *folder, const swl_instrument *instrument,
                                 const char *recipe, swl_error *error);
