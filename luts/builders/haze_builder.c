/* The tables that tell what more or less aerosol does to a cloud's signal. */
#include "cloud_column.h"
#include "cloud_table.h"

#include <math.h>

static size_t column_at(const void *usual, size_t slab, const double *gas_depth,
                        swl_rt_layer layers[SWL_COLUMN_LAYERS]) {
    const size_t top = slab % SWL_TOP_NODES, cot = slab / SWL_TOP_NODES % SWL_HAZE_COT_NODES;
    const double top_hpa = (SWL_TOP_FIRST + SWL_TOP_STEP * (double)top) * SWL_STANDARD_PRESSURE_HPA;
    const swl_cloud_state state = {.optical_thickness =
                                       SWL_HAZE_LEAST_COT + (exp(SWL_HAZE_LN_COT_STEP * (double)cot) - 1) / 2,
                                   .top_hpa = top_hpa,
                                   .base_hpa = top_hpa + SWL_HAZE_CLOUD_DEPTH * (SWL_STANDARD_PRESSURE_HPA - top_hpa),
                                   .surface_hpa = SWL_STANDARD_PRESSURE_HPA};
    swl_cloud_optics optics = *(const swl_cloud_optics *)usual;
    if (slab >= SWL_HAZE_STATES / SWL_HAZES)
        optics.aerosol_thickness = SWL_THICK_HAZE_AOT;
    swl_cloud_column(&optics, &state, gas_depth, layers);
    return SWL_CLOUD_LIQUID;
}

swl_status swl_build_haze_tables(swl_build *build, swl_error *error) {
    swl_a_band *a_band;
    swl_cloud_optics optics;
    SWL_TRY(swl_a_band_load(&build->arena, &build->inputs, false, &a_band, error));
    SWL_TRY(swl_cloud_optics_load(&build->arena, &build->inputs, build->cloud_profiles_path, &optics, error));
    swl_contribution_model model = swl_cloud_contribution_model(a_band, &optics);
    model.column = column_at;
    /* Only differences are used, so the state is not balanced. */
    model.state_stride = model.state_nodes[0] = model.state_nodes[1] = 1;
    swl_grid grids[SWL_A_BAND_INSTRUMENTS][SWL_CLOUD_GRIDS];
    swl_grid_file files[SWL_A_BAND_INSTRUMENTS];
    for (size_t i = 0; i < a_band->count; i++) {
        files[i] = swl_haze_file(a_band->instruments[i].instrument, grids[i]);
        if (!swl_grid_file_allocate(&build->arena, &files[i]))
            return SWL_NO_MEMORY(error);
        model.contributions[i] = &grids[i][SWL_GRID_HAZE_MULTIPLE];
    }
    const char *recipe = swl_build_recipe(
        build, swl_path_format("%shaze of %.4f and %.4f at 765 nm; %d absorption terms\ncloud profiles %08x",
                               SWL_CLOUD_COLUMN_SETTINGS, optics.aerosol_thickness, SWL_THICK_HAZE_AOT, SWL_K_TERMS,
                               optics.profiles_checksum)
                   .text);
    swl_path checkpoints;
    SWL_TRY(swl_build_contributions(build, &model, recipe, &checkpoints, error));
    for (size_t i = 0; i < a_band->count; i++)
        SWL_TRY(swl_grid_file_write(&files[i], build->output_folder, recipe, error));
    swl_remove_folder(checkpoints.text);
    return SWL_OK;
}
