#include "cloud_table.h"

swl_grid_file swl_absorption_file(const swl_instrument *instrument, swl_grid *grids) {
    grids[SWL_GRID_ABSORPTION] = (swl_grid){
        "absorption", {SWL_POSITION_NODES, SWL_AIR_MASS_NODES, SWL_WIDTH_NODES}, 2 * SWL_MAX_O2_BANDS, {0}, NULL};
    return swl_grid_file_of("absorption", instrument->name, SWL_CLOUD_TABLE_FORMAT, grids + SWL_GRID_ABSORPTION, 1);
}

/* Steps of 0.05 % in reflectance and 0.2 hPa in apparent pressure, and coarser for light from the surface. */
#define SCATTERING_STEPS                                                                                               \
    { 5e-4f, 2e-4f, 2e-4f, 2e-4f }
#define SURFACE_STEPS                                                                                                  \
    { 2e-3f, 5e-4f, 5e-4f, 5e-4f }

_Static_assert(SWL_ALBEDO_NODES == SWL_SEA_AZIMUTH_NODES, "one cursor serves both surfaces");

static void shape_contributions(swl_grid grids[4], int states) {
    grids[0] =
        (swl_grid){"multiple", {SWL_AZIMUTH_NODES, SWL_SUN_NODES, SWL_VIEW_NODES}, states, SCATTERING_STEPS, NULL};
    grids[1] = (swl_grid){"single", {SWL_AIR_MASS_NODES, 1, 1}, states, SCATTERING_STEPS, NULL};
    grids[2] = (swl_grid){"surface", {SWL_ALBEDO_NODES, SWL_SUN_NODES, SWL_VIEW_NODES}, states, SURFACE_STEPS, NULL};
    grids[3] = (swl_grid){"sea", {SWL_SEA_AZIMUTH_NODES, SWL_SUN_NODES, SWL_VIEW_NODES}, states, SURFACE_STEPS, NULL};
}

swl_grid_file swl_cloud_file(const swl_instrument *instrument, swl_grid *grids) {
    grids[SWL_GRID_PHASE] = (swl_grid){"phase", {SWL_PHASE_NODES, 1, 1}, SWL_CLOUD_PHASES, {0}, NULL};
    shape_contributions(grids + SWL_GRID_MULTIPLE, SWL_CLOUD_STATES);
    return swl_grid_file_of("cloud", instrument->name, SWL_CLOUD_TABLE_FORMAT, grids + SWL_GRID_PHASE,
                            SWL_GRID_HAZE_MULTIPLE - SWL_GRID_PHASE);
}

swl_grid_file swl_haze_file(const swl_instrument *instrument, swl_grid *grids) {
    shape_contributions(grids + SWL_GRID_HAZE_MULTIPLE, SWL_HAZE_STATES);
    swl_grid_file file = swl_grid_file_of("haze", instrument->name, SWL_CLOUD_TABLE_FORMAT,
                                          grids + SWL_GRID_HAZE_MULTIPLE, SWL_CLOUD_GRIDS - SWL_GRID_HAZE_MULTIPLE);
    file.is_newer = true;
    return file;
}
