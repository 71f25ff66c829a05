#include "aerosol_table.h"

const swl_named_family SWL_FAMILY[SWL_FAMILIES] = {{"standard", {12, 2, 12}}, {"continuous", {6, 6, 7}}};

#define AEROSOL_NODES                                                                                                  \
    { SWL_AEROSOL_AZIMUTH_NODES, SWL_AEROSOL_SUN_NODES, SWL_AEROSOL_VIEW_NODES }

swl_grid_file swl_aerosol_file(int family, swl_grid grids[SWL_GRIDS]) {
    const int models = SWL_FAMILY[family].shape.stored;
    grids[SWL_GRID_RAYLEIGH] = (swl_grid){"rayleigh", AEROSOL_NODES, 2 * SWL_WIND_NODES, {0}, NULL};
    grids[SWL_GRID_AEROSOL] = (swl_grid){
        "haze", AEROSOL_NODES, models * SWL_WIND_NODES * SWL_AOT_NODES, {1.6e-5f, 1.6e-5f, 8e-6f, 8e-6f}, NULL};
    grids[SWL_GRID_AEROSOL_PHASE] = (swl_grid){"phase", {SWL_PHASE_NODES, 1, 1}, models, {0}, NULL};
    grids[SWL_GRID_AEROSOL_SPECTRA] = (swl_grid){"spectra", {1, 1, 1}, 2 * (models + SWL_UPPER_LAYERS), {0}, NULL};
    return swl_grid_file_of("aerosol", SWL_FAMILY[family].name, SWL_AEROSOL_TABLE_FORMAT, grids + SWL_GRID_RAYLEIGH,
                            SWL_GRID_PLUME_PHASE - SWL_GRID_RAYLEIGH);
}

static swl_grid plume_contribution(const char *name, int first_nodes, bool by_zeniths) {
    return (swl_grid){name,
                      {first_nodes, by_zeniths ? SWL_SUN_NODES : 1, by_zeniths ? SWL_PLUME_VIEW_NODES : 1},
                      SWL_PLUME_STATES,
                      {5e-4f, 2e-4f, 2e-4f, 2e-4f},
                      NULL};
}

swl_grid_file swl_plume_file(const swl_instrument *instrument, swl_grid grids[SWL_GRIDS]) {
    grids[SWL_GRID_PLUME_PHASE] = (swl_grid){"phase", {SWL_PHASE_NODES, 1, 1}, SWL_PLUME_MODELS, {0}, NULL};
    grids[SWL_GRID_PLUME_MULTIPLE] = plume_contribution("multiple", SWL_AZIMUTH_NODES, true);
    grids[SWL_GRID_PLUME_SINGLE] = plume_contribution("single", SWL_AIR_MASS_NODES, false);
    grids[SWL_GRID_PLUME_SURFACE] = plume_contribution("surface", SWL_PLUME_ALBEDO_NODES, true);
    grids[SWL_GRID_PLUME_SEA] = plume_contribution("sea", SWL_SEA_AZIMUTH_NODES, true);
    return swl_grid_file_of("plume", instrument->name, SWL_PLUME_TABLE_FORMAT, grids + SWL_GRID_PLUME_PHASE,
                            SWL_GRIDS - SWL_GRID_PLUME_PHASE);
}
