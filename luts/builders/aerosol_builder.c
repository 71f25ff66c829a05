#include "aerosol_column.h"
#include "aerosol_table.h"
#include "node_balance.h"
#include "rayleigh.h"

#include <math.h>

enum { NODES = SWL_AEROSOL_AZIMUTH_NODES * SWL_AEROSOL_SUN_NODES * SWL_AEROSOL_VIEW_NODES };

typedef struct node {
    size_t sun, view;
    double azimuth_rad, scattering_cosine, cosines;
} node;

typedef struct builder {
    swl_particle_tables tables;
    double cosines[SWL_AEROSOL_SUN_NODES];
    node nodes[NODES];
    swl_sea_modes seas[SWL_WIND_NODES];
    swl_scatterer air[SWL_SPECTRUM_WAVELENGTHS];
    swl_rayleigh_moments air_moments[SWL_SPECTRUM_WAVELENGTHS];
    swl_aerosol_spectrum upper[SWL_UPPER_LAYERS];
    double rayleigh[SWL_WIND_NODES][SWL_SPECTRUM_WAVELENGTHS][NODES]; /* at 1013.25 hPa */
    int family;
    swl_grid grids[SWL_GRIDS];
} builder;

static float *texel_at(const builder *b, int grid, size_t place, size_t slab) {
    return b->grids[grid].texels + (place * (size_t)b->grids[grid].slabs + slab) * SWL_TEXEL_COMPONENTS;
}

static swl_status set_up(swl_build *build, builder *b, swl_error *error) {
    const double wavelength_nm[] = SWL_SPECTRUM_NM;
    SWL_TRY(swl_particle_tables_read(&build->arena, &build->inputs, &b->tables, error));
    for (int k = 0; k < SWL_UPPER_LAYERS; k++)
        SWL_TRY(swl_aerosol_spectrum_of(&build->arena, &b->tables, &SWL_UPPER_LAYER[k].mixture, SWL_AT_550,
                                        SWL_UPPER_LAYER[k].thickness_550, &b->upper[k], error));
    for (int i = 0; i < SWL_SPECTRUM_WAVELENGTHS; i++)
        b->air[i] = swl_rayleigh_scatterer(swl_rayleigh_depolarisation(wavelength_nm[i]), &b->air_moments[i]);
    for (int i = 0; i < SWL_AEROSOL_SUN_NODES; i++)
        b->cosines[i] = cos(i * (double)SWL_AEROSOL_ZENITH_STEP_DEG * SWL_RAD_PER_DEG);
    for (size_t i = 0; i < NODES; i++) {
        const size_t sun = i / SWL_AEROSOL_AZIMUTH_NODES % SWL_AEROSOL_SUN_NODES,
                     view = i / SWL_AEROSOL_AZIMUTH_NODES / SWL_AEROSOL_SUN_NODES;
        const double azimuth =
            (pow(SWL_AEROSOL_AZIMUTH_FIRST + SWL_AEROSOL_AZIMUTH_STEP * (double)(i % SWL_AEROSOL_AZIMUTH_NODES), 2) -
             SWL_AEROSOL_AZIMUTH_SHIFT_DEG) *
            SWL_RAD_PER_DEG;
        b->nodes[i] =
            (node){sun, view, azimuth, swl_rt_scattering_cosine(SWL_RT_UP, b->cosines[view], b->cosines[sun], azimuth),
                   b->cosines[sun] * b->cosines[view]};
    }
    const swl_ordinates ordinates =
        swl_ordinates_create(&build->arena, SWL_AEROSOL_STREAMS, true, b->cosines, SWL_AEROSOL_SUN_NODES);
    for (int wind = 0; wind < SWL_WIND_NODES && !build->arena.failed; wind++)
        b->seas[wind] =
            swl_sea_expand(&build->arena, &(swl_sea){pow(SWL_ROOT_WIND_STEP * (wind + 1.0), 2), SWL_SEA_INDEX_F, true},
                           &ordinates, SWL_AEROSOL_STREAMS);
    return build->arena.failed ? SWL_NO_MEMORY(error) : SWL_OK;
}

static swl_rt_solver *solver_for(swl_arena *arena, const builder *b, size_t wind, const swl_scatterer *scatterers,
                                 size_t count) {
    return swl_rt_create(arena, &(swl_rt_setup){SWL_AEROSOL_STREAMS, b->cosines, SWL_AEROSOL_SUN_NODES, scatterers,
                                                count, true, &b->seas[wind]});
}

static double without_glint(const swl_rt_solver *solver, const node *n) {
    return (swl_rt_radiance(solver, SWL_RT_UP, n->view, n->sun, n->azimuth_rad) -
            swl_rt_glint(solver, n->view, n->sun, n->azimuth_rad)) *
           n->cosines;
}

static swl_status fill_rayleigh(swl_arena *arena, builder *b, swl_error *error) {
    const double wavelength_nm[] = SWL_SPECTRUM_NM, shares[] = {SWL_RAYLEIGH_LOW_HPA / SWL_STANDARD_PRESSURE_HPA, 1};
    for (size_t wind = 0; wind < SWL_WIND_NODES; wind++)
        for (size_t at = SWL_AT_709; at <= SWL_AT_865; at++) {
            swl_rt_solver *solver = solver_for(arena, b, wind, &b->air[at], 1);
            if (!solver)
                return SWL_NO_MEMORY(error);
            for (size_t pressure = 0; pressure < 2; pressure++) {
                const swl_rt_layer layer = {
                    .extinction = {swl_rayleigh_optical_thickness(wavelength_nm[at]) * shares[pressure]}};
                swl_rt_solve(solver, &(swl_rt_scene){&layer, 1, 0, 0});
                for (size_t i = 0; i < NODES; i++) {
                    b->rayleigh[wind][at][i] = without_glint(solver, &b->nodes[i]) / shares[pressure];
                    texel_at(b, SWL_GRID_RAYLEIGH, i, 2 * wind + pressure)[at - SWL_AT_709] =
                        (float)b->rayleigh[wind][at][i];
                }
            }
        }
    return SWL_OK;
}

static void fill_spectrum(const builder *b, size_t entry, const swl_aerosol_spectrum *spectrum) {
    float *components = texel_at(b, SWL_GRID_AEROSOL_SPECTRA, 0, 2 * entry);
    const swl_scatterer *at_865 = &spectrum->scatterers[SWL_AT_865];
    for (int i = 0; i < SWL_SPECTRUM_WAVELENGTHS; i++)
        components[i] = (float)spectrum->thickness[i];
    components[SWL_BEAM_SHARE] =
        (float)(1 - at_865->single_scattering_albedo * swl_peak_fraction(at_865, SWL_AEROSOL_STREAMS));
}

static swl_status fill_band(swl_arena *arena, const builder *b, size_t model, const swl_aerosol_spectrum *spectrum,
                            swl_spectrum_component at, swl_error *error) {
    const swl_aerosol_spectrum *upper = b->family == SWL_STANDARD_FAMILY ? b->upper : NULL;
    const swl_scatterer scatterers[SWL_AEROSOL_SCATTERERS] = {b->air[at], spectrum->scatterers[at],
                                                              b->upper[0].scatterers[at], b->upper[1].scatterers[at]};
    const size_t component = at - SWL_AT_779;
    for (size_t i = 0; i < SWL_PHASE_NODES; i++)
        texel_at(b, SWL_GRID_AEROSOL_PHASE, i, model)[component] = (float)swl_phase_function(
            &scatterers[SWL_AEROSOL_LOWEST], cos((double)i * SWL_PHASE_STEP_DEG * SWL_RAD_PER_DEG));
    for (size_t wind = 0; wind < SWL_WIND_NODES; wind++) {
        swl_rt_solver *solver =
            solver_for(arena, b, wind, scatterers, upper ? SWL_AEROSOL_SCATTERERS : SWL_AEROSOL_UPPER);
        if (!solver)
            return SWL_NO_MEMORY(error);
        for (size_t aot = 0; aot < SWL_AOT_NODES; aot++) {
            swl_rt_layer layers[SWL_AEROSOL_LAYERS];
            swl_aerosol_column(at, SWL_AOT_NODE((float)aot) * spectrum->thickness[at], upper, layers);
            swl_rt_solve(solver, &(swl_rt_scene){layers, SWL_AEROSOL_LAYERS, 0, 0});
            for (size_t i = 0; i < NODES; i++) {
                const node *n = &b->nodes[i];
                const double single =
                    swl_rt_single(solver, SWL_RT_UP, SWL_AEROSOL_LOWEST, b->cosines[n->view], b->cosines[n->sun]) *
                    n->cosines;
                float *texel = texel_at(b, SWL_GRID_AEROSOL, i, (model * SWL_WIND_NODES + wind) * SWL_AOT_NODES + aot);
                texel[component] =
                    (float)(without_glint(solver, n) - b->rayleigh[wind][at][i] -
                            single * swl_phase_function(&scatterers[SWL_AEROSOL_LOWEST], n->scattering_cosine));
                texel[2 + component] = (float)single;
            }
        }
    }
    return SWL_OK;
}

static swl_status build_model(void *context, size_t model, size_t worker, swl_error *error) {
    (void)worker;
    const builder *b = context;
    const swl_mixture mixture = swl_aerosol_model(b->family, (int)model);
    swl_arena arena = {0};
    swl_aerosol_spectrum spectrum;
    swl_status status = swl_aerosol_spectrum_of(&arena, &b->tables, &mixture, SWL_AT_865, 1, &spectrum, error);
    if (status == SWL_OK)
        fill_spectrum(b, model, &spectrum);
    for (swl_spectrum_component at = SWL_AT_779; at <= SWL_AT_865 && status == SWL_OK; at++)
        status = fill_band(&arena, b, model, &spectrum, at, error);
    swl_arena_free(&arena);
    return status;
}

static void balance_angles(const swl_grid *grid) {
    for (size_t axis = 0, apart = (size_t)grid->slabs * SWL_TEXEL_COMPONENTS; axis < 3;
         apart *= (size_t)grid->nodes[axis++])
        swl_balance_nodes(grid->texels, swl_grid_texels(grid) * SWL_TEXEL_COMPONENTS, apart, (size_t)grid->nodes[axis]);
}

swl_status swl_build_aerosol_tables(swl_build *build, swl_error *error) {
    builder *b = SWL_NEW(&build->arena, builder, 1);
    if (!b)
        return SWL_NO_MEMORY(error);
    SWL_TRY(set_up(build, b, error));
    const char *recipe =
        swl_build_recipe(build, "Mie models over a Cox-Munk sea of index 1.334; polarised; 4 layers, 24 streams");
    for (b->family = 0; b->family < SWL_FAMILIES; b->family++) {
        const swl_grid_file file = swl_aerosol_file(b->family, b->grids);
        const size_t models = (size_t)SWL_FAMILY[b->family].shape.stored;
        if (!recipe || !swl_grid_file_allocate(&build->arena, &file))
            return SWL_NO_MEMORY(error);
        SWL_TRY(fill_rayleigh(&build->arena, b, error));
        for (size_t k = 0; k < SWL_UPPER_LAYERS && b->family == SWL_STANDARD_FAMILY; k++)
            fill_spectrum(b, models + k, &b->upper[k]);
        SWL_TRY(swl_parallel_for(&build->workers, models, build_model, b, error));
        balance_angles(&b->grids[SWL_GRID_RAYLEIGH]);
        balance_angles(&b->grids[SWL_GRID_AEROSOL]);
        SWL_TRY(swl_grid_file_write(&file, build->output_folder, recipe, error));
    }
    return SWL_OK;
}
