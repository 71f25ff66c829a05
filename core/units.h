/* Units as files state them, in any of the usual spellings. */
#pragma once
#include <stdbool.h>

/* wanted = stated * factor + offset */
typedef struct swl_conversion {
    double factor, offset;
} swl_conversion;

/* False if either unit is unknown, or they measure different things. An empty `stated` is taken to be `wanted`. */
bool swl_convert_unit(const char *stated, const char *wanted, swl_conversion *conversion);
bool swl_is_unit(const char *text);

static inline bool swl_changes_values(swl_conversion conversion) {
    return conversion.factor != 1 || conversion.offset != 0;
}
