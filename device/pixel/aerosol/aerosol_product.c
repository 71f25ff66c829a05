#include "aerosol_table.h"
#include "product_kind.h"

/* With a thickness from the input, the O2 bands alone give a height. */
static swl_band_set needed_bands(const swl_product_input *input) {
    const swl_band_roles *roles = &input->instrument->roles;
    return input->gives_aot && !(swl_cloud_bands(roles) & ~input->bands) ? 0 : swl_aerosol_bands(roles);
}

static swl_band_set water_bands(const swl_band_roles *roles) {
    return 1U << roles->window_above | 1U << roles->near_infrared | 1U << roles->red_edge;
}

static void ask(const swl_product_input *input, const swl_result_list *results, swl_provisions *provisions) {
    const swl_band_roles *roles = &input->instrument->roles;
    provisions->bands |= swl_aerosol_bands(roles);

    provisions->tables[provisions->table_count++] = swl_aerosol_file(input->aerosol_family, provisions->grids);
    provisions->list_classes[SWL_AEROSOL_LIST] = 1 << SWL_CLASS_WATER;
    for (int band = 0; band < SWL_MAX_BANDS; band++)
        if (swl_result_find(results, SWL_RHOAER + band))
            provisions->bands |= swl_red_edge_bands(roles);
    if (!swl_result_find(results, SWL_AEROSOL_HEIGHT))
        return;
    provisions->bands |= swl_cloud_bands(roles);
    provisions->o2_absorption = true;
    provisions->tables[provisions->table_count++] = swl_plume_file(input->instrument, provisions->grids);
}

const swl_product_kind swl_aerosol_product = {SWL_CLASS_WATER, NULL, needed_bands, water_bands, ask};
