#include "cloud_table.h"

#include "files.h"

/* Steps of 0.05 % in reflectance and 0.2 hPa in apparent pressure. */
#define PART_STEPS                                                                                                     \
    { 5e-4f, 2e-4f, 2e-4f, 2e-4f }

swl_cloud_table swl_cloud_table_layout(void) {
    return (swl_cloud_table){
        .grids = {
            [SWL_GRID_ABSORPTION] = {"absorption",
                                     {SWL_POSITION_NODES, SWL_AIR_MASS_NODES, SWL_WIDTH_NODES},
                                     SWL_ATMOSPHERES * SWL_MAX_O2_BANDS,
                                     {0},
                                     NULL},
            [SWL_GRID_PHASE] = {"phase", {SWL_PHASE_NODES, 1, 1}, SWL_CLOUD_MODELS, {0}, NULL},
            [SWL_GRID_MULTIPLE] =
                {"multiple", {SWL_AZIMUTH_NODES, SWL_SUN_NODES, SWL_VIEW_NODES}, SWL_CLOUD_STATES, PART_STEPS, NULL},
            [SWL_GRID_SINGLE] = {"single", {SWL_AIR_MASS_NODES, 1, 1}, SWL_CLOUD_STATES, PART_STEPS, NULL},
            [SWL_GRID_SURFACE] =
                {"surface", {SWL_ALBEDO_NODES, SWL_SUN_NODES, SWL_VIEW_NODES}, SWL_CLOUD_STATES, PART_STEPS, NULL},
        }};
}

static swl_path contents_of(const swl_instrument *instrument) {
    return swl_path_format("%s clouds", instrument->label);
}

static swl_path path_of(const char *folder, const swl_instrument *instrument) {
    return swl_path_format("%s/cloud_%s.nc", folder, instrument->name);
}

swl_status swl_cloud_table_read(swl_arena *arena, const char *folder, const swl_instrument *instrument,
                                bool absorption_only, swl_cloud_table *table, swl_error *error) {
    *table = swl_cloud_table_layout();
    const swl_path contents = contents_of(instrument);
    const swl_grid_file file = {contents.text, SWL_CLOUD_TABLE_FORMAT, table->grids,
                                absorption_only ? 1 : SWL_CLOUD_GRIDS};
    return swl_grid_file_read(arena, &file, path_of(folder, instrument).text, &table->identity, error);
}

swl_status swl_cloud_table_write(swl_cloud_table *table, const char *folder, const swl_instrument *instrument,
                                 const char *recipe, swl_error *error) {
    const swl_path contents = contents_of(instrument);
    const swl_grid_file file = {contents.text, SWL_CLOUD_TABLE_FORMAT, table->grids, SWL_CLOUD_GRIDS};
    return swl_grid_file_write(&file, path_of(folder, instrument).text, recipe, error);
}
