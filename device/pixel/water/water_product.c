/* All else follows from the net set. */
#include "product_kind.h"

static bool suits(const swl_instrument *instrument) {
    return instrument->water_bands != 0;
}

const swl_product_kind swl_water_product = {.pixel_class = SWL_CLASS_WATER, .suits = suits};
