#include "cloud_table.h"
#include "product_kind.h"

static bool suits(const swl_instrument *instrument) {
    return instrument->has_cloud_tables;
}

static swl_band_set needed_bands(const swl_product_input *input) {
    return swl_cloud_bands(&input->instrument->roles);
}

static void ask(const swl_product_input *input, const swl_result_list *results, swl_provisions *provisions) {
    /* The colours tell of vegetation. */
    provisions->bands |= needed_bands(input) | swl_classification_bands(&input->instrument->roles);
    provisions->o2_absorption = true;
    provisions->tables[provisions->table_count++] = swl_cloud_file(input->instrument, provisions->grids);
    if ((provisions->haze = input->knows_haze))
        provisions->tables[provisions->table_count++] = swl_haze_file(input->instrument, provisions->grids);
    provisions->list_classes[SWL_CLOUD_LIST] = 1 << SWL_CLASS_CLOUD;
    if (swl_result_find(results, SWL_O2_SURFACE_PRESSURE))
        provisions->list_classes[SWL_GROUND_LIST] = 1 << SWL_CLASS_LAND | 1 << SWL_CLASS_SNOW;
}

const swl_product_kind swl_cloud_product = {SWL_CLASS_CLOUD, suits, needed_bands, NULL, ask};
