#include "aerosol_models.h"
#include "aerosol_table.h"

#include <math.h>

enum { STREAMS = 20 };

static size_t column_at(const void *context, size_t slab, const double *gas_depth,
                        swl_rt_layer layers[SWL_COLUMN_LAYERS]) {
    (void)context;
    const size_t aot = slab % SWL_PLUME_AOT_NODES, height = slab / SWL_PLUME_AOT_NODES % SWL_PLUME_HEIGHT_NODES;
    const size_t model = slab / SWL_PLUME_AOT_NODES / SWL_PLUME_HEIGHT_NODES;
    swl_plume_column(
        &(swl_plume_state){(int)model, exp(SWL_PLUME_LN_AOT_FIRST + SWL_PLUME_LN_AOT_STEP * (double)aot),
                           swl_standard_height_m(SWL_PLUME_PRESSURE_FIRST + SWL_PLUME_PRESSURE_STEP * (double)height),
                           1000},
        gas_depth, layers);
    return model;
}

static double albedo_at(size_t node) {
    return SWL_PLUME_ALBEDO_STEP * (double)node;
}

static void fill_phase_grid(const swl_scatterer *models, float (*texels)[SWL_TEXEL_COMPONENTS]) {
    for (size_t node = 0; node < SWL_PHASE_NODES; node++)
        for (const swl_scatterer *model = models; model < models + SWL_PLUME_MODELS; model++, texels++) {
            (*texels)[0] = (float)swl_phase_function(model, cos((double)node * SWL_PHASE_STEP_DEG * SWL_RAD_PER_DEG));
            (*texels)[1] = (float)(1 - model->single_scattering_albedo * swl_peak_fraction(model, STREAMS));
        }
}

swl_status swl_build_plume_tables(swl_build *build, swl_error *error) {
    swl_a_band *a_band;
    swl_scatterer scatterers[SWL_PLUME_SCATTERERS];
    SWL_TRY(swl_a_band_load(&build->arena, &build->inputs, true, &a_band, error));
    SWL_TRY(swl_plume_scatterers(&build->arena, scatterers, error));
    swl_contribution_model model = {.a_band = a_band,
                                    .streams = STREAMS,
                                    .scatterers = scatterers,
                                    .scatterer_count = SWL_PLUME_SCATTERERS,
                                    .first_background = SWL_PLUME_AIR,
                                    .albedo_at = albedo_at,
                                    .column = column_at,
                                    .state_stride = 1,
                                    .state_nodes = {SWL_PLUME_AOT_NODES, SWL_PLUME_HEIGHT_NODES}};
    swl_grid grids[SWL_A_BAND_INSTRUMENTS][SWL_GRIDS];
    swl_grid_file files[SWL_A_BAND_INSTRUMENTS];
    for (size_t i = 0; i < a_band->count; i++) {
        files[i] = swl_plume_file(a_band->instruments[i].instrument, grids[i]);
        if (!swl_grid_file_allocate(&build->arena, &files[i]))
            return SWL_NO_MEMORY(error);
        fill_phase_grid(scatterers, (float(*)[SWL_TEXEL_COMPONENTS])grids[i][SWL_GRID_PLUME_PHASE].texels);
        model.contributions[i] = &grids[i][SWL_GRID_PLUME_MULTIPLE];
    }
    const char *recipe = swl_build_recipe(
        build,
        swl_path_format(
            "bimodal Mie models in a layer of 1 km; %d layers, %d streams; Lambertian surface or a sea at 7 m/s\n"
            "%d absorption terms, largest transmittance error %.1e",
            SWL_COLUMN_LAYERS, STREAMS, SWL_K_TERMS, a_band->terms.largest_error)
            .text);
    swl_path checkpoints;
    SWL_TRY(swl_build_contributions(build, &model, recipe, &checkpoints, error));
    for (size_t i = 0; i < a_band->count; i++)
        SWL_TRY(swl_grid_file_write(&files[i], build->output_folder, recipe, error));
    swl_remove_folder(checkpoints.text);
    return SWL_OK;
}
