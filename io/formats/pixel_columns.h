/* The columns that a pixel table can have, apart from those of bands and levels. */
#pragma once
#include <math.h>
#include <stdbool.h>

typedef enum swl_pixel_column {
    SWL_COLUMN_SZA,
    SWL_COLUMN_SAA,
    SWL_COLUMN_VZA,
    SWL_COLUMN_VAA,
    SWL_FIRST_OPTIONAL_COLUMN,
    SWL_COLUMN_DETECTOR = SWL_FIRST_OPTIONAL_COLUMN,
    SWL_COLUMN_ORBIT,
    SWL_COLUMN_PRESSURE,
    SWL_COLUMN_OZONE,
    SWL_COLUMN_WIND,
    SWL_COLUMN_EAST_WIND,
    SWL_COLUMN_NORTH_WIND,
    SWL_COLUMN_ALTITUDE,
    SWL_COLUMN_LAND,
    SWL_COLUMN_INLAND_WATER,
    SWL_COLUMN_BRIGHT,
    SWL_COLUMN_INVALID,
    SWL_COLUMN_DUBIOUS,
    SWL_COLUMN_ALBEDO,
    SWL_COLUMN_ALBEDO_SIGMA,
    SWL_COLUMN_T2M,
    SWL_COLUMN_TEMPERATURE,
    SWL_COLUMN_SALINITY,
    SWL_COLUMN_AOT_765,
    SWL_PIXEL_COLUMNS
} swl_pixel_column;

/* Beyond these bounds a value is surely in another unit. */
typedef struct swl_column_rule {
    const char *name;
    double least, most;
    const char *unit; /* for messages, after a blank; empty for a plain number */
} swl_column_rule;

#define SWL_ANY_VALUE -INFINITY, INFINITY

extern const swl_column_rule SWL_COLUMN_RULES[SWL_PIXEL_COLUMNS];

/* The number after "prefix_", or NaN. */
double swl_number_after(const char *name, const char *prefix);
/* The unit that a column of this name is read in, or NULL if it would not be read. */
const char *swl_pixel_column_unit(const char *name);
