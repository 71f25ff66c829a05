/* All else follows from the net set. */
#include "product_kind.h"

static bool suits(const swl_instrument *instrument) {
    return instrument->water_bands != 0;
}

static void ask(const swl_product_input *input, const swl_result_list *results, swl_provisions *provisions) {
    (void)input, (void)results;
    provisions->list_classes[SWL_GRADE_LIST] = 1 << SWL_CLASS_WATER;
}

const swl_product_kind swl_water_product = {.pixel_class = SWL_CLASS_WATER, .suits = suits, .ask = ask};
