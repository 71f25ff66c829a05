#include "cloud_column.h"
#include "cloud_table.h"

#include <math.h>
#include <string.h>

/* Crystal shapes give asymmetries from about 0.73 to 0.82; only one shape's phase function is at hand. */
#define ICE_LN_PHASE_SIGMA 0.25f
#define ICE_LN_CO_ASYMMETRY_SIGMA (-0.12f)

static swl_cloud_state state_at(size_t slab) {
    /* A cloud of nothing, placed so that its layers resolve the haze. */
    if (slab == SWL_CLEAR_SLAB)
        return (swl_cloud_state){0, 0, 600, 900, SWL_STANDARD_PRESSURE_HPA};
    const size_t depth = slab % SWL_DEPTH_NODES, top = slab / SWL_DEPTH_NODES % SWL_TOP_NODES;
    const size_t column = slab / SWL_DEPTH_NODES / SWL_TOP_NODES;
    const double top_hpa = (SWL_TOP_FIRST + SWL_TOP_STEP * (double)top) * SWL_STANDARD_PRESSURE_HPA;
    return (swl_cloud_state){
        .model = (int)(column / SWL_COT_NODES),
        .optical_thickness = exp(SWL_LN_COT_FIRST + SWL_LN_COT_STEP * (double)(column % SWL_COT_NODES)),
        .top_hpa = top_hpa,
        .base_hpa = top_hpa + pow((double)(depth + 1) / SWL_DEPTH_NODES, 2) * (SWL_STANDARD_PRESSURE_HPA - top_hpa),
        .surface_hpa = SWL_STANDARD_PRESSURE_HPA};
}

static size_t column_at(const void *optics, size_t slab, const double *gas_depth,
                        swl_rt_layer layers[SWL_COLUMN_LAYERS]) {
    const swl_cloud_state state = state_at(slab);
    swl_cloud_column(optics, &state, gas_depth, layers);
    return (size_t)state.model / SWL_CLOUD_PROFILES;
}

static void fill_phase_grid(const swl_cloud_optics *optics, swl_grid *grid) {
    const swl_scatterer *droplets = &optics->scatterers[SWL_CLOUD_LIQUID], *larger = &optics->other_droplets;
    for (size_t node = 0; node < SWL_PHASE_NODES; node++) {
        const double cosine = cos((double)node * SWL_PHASE_STEP_DEG * SWL_RAD_PER_DEG),
                     phase = swl_phase_function(droplets, cosine);
        const float texels[SWL_CLOUD_PHASES][SWL_TEXEL_COMPONENTS] = {
            {(float)phase, (float)log(swl_phase_function(larger, cosine) / phase),
             (float)log((3 - larger->moments[1]) / (3 - droplets->moments[1]))},
            {(float)swl_phase_function(&optics->scatterers[SWL_CLOUD_ICE], cosine), ICE_LN_PHASE_SIGMA,
             ICE_LN_CO_ASYMMETRY_SIGMA}};
        memcpy(grid->texels + node * SWL_CLOUD_PHASES * SWL_TEXEL_COMPONENTS, texels, sizeof texels);
    }
}

swl_status swl_build_cloud_tables(swl_build *build, swl_error *error) {
    swl_a_band *a_band;
    swl_cloud_optics optics;
    SWL_TRY(swl_a_band_load(&build->arena, &build->inputs, false, &a_band, error));
    SWL_TRY(swl_cloud_optics_load(&build->arena, &build->inputs, build->cloud_profiles_path, &optics, error));
    swl_contribution_model model = swl_cloud_contribution_model(a_band, &optics);
    model.column = column_at;
    /* Depth is nearly linear as it is, and is not balanced. */
    model.state_stride = SWL_DEPTH_NODES;
    model.state_nodes[0] = SWL_TOP_NODES;
    model.state_nodes[1] = SWL_COT_NODES;
    swl_grid grids[SWL_A_BAND_INSTRUMENTS][SWL_CLOUD_GRIDS];
    swl_grid_file files[SWL_A_BAND_INSTRUMENTS];
    for (size_t i = 0; i < a_band->count; i++) {
        files[i] = swl_cloud_file(a_band->instruments[i].instrument, grids[i]);
        if (!swl_grid_file_allocate(&build->arena, &files[i]))
            return SWL_NO_MEMORY(error);
        fill_phase_grid(&optics, &grids[i][SWL_GRID_PHASE]);
        model.contributions[i] = &grids[i][SWL_GRID_MULTIPLE];
    }
    const char *recipe = swl_build_recipe(
        build,
        swl_path_format("%s%d absorption terms, largest transmittance error %.1e\ncloud profiles %08x",
                        SWL_CLOUD_COLUMN_SETTINGS, SWL_K_TERMS, a_band->terms.largest_error, optics.profiles_checksum)
            .text);
    swl_path checkpoints;
    SWL_TRY(swl_build_contributions(build, &model, recipe, &checkpoints, error));
    for (size_t i = 0; i < a_band->count; i++)
        SWL_TRY(swl_grid_file_write(&files[i], build->output_folder, recipe, error));
    swl_remove_folder(checkpoints.text);
    return SWL_OK;
}
