#include "aerosol_column.h"

#include "rayleigh.h"

#include <math.h>

static const double WAVELENGTH_NM[SWL_SPECTRUM_WAVELENGTHS] = SWL_SPECTRUM_NM;

swl_status swl_aerosol_spectrum_of(swl_arena *arena, const swl_particle_tables *tables, const swl_mixture *mixture,
                                   swl_spectrum_component at, double thickness, swl_aerosol_spectrum *spectrum,
                                   swl_error *error) {
    for (int i = 0; i < SWL_SPECTRUM_WAVELENGTHS; i++)
        SWL_TRY(swl_mixture_optics_at(arena, tables, mixture, WAVELENGTH_NM[i], &spectrum->scatterers[i],
                                      &spectrum->thickness[i], error));
    const double scale = thickness / spectrum->thickness[at];
    for (int i = 0; i < SWL_SPECTRUM_WAVELENGTHS; i++)
        spectrum->thickness[i] *= scale;
    return SWL_OK;
}

void swl_aerosol_column(swl_spectrum_component at, double lowest_thickness, const swl_aerosol_spectrum *upper,
                        swl_rt_layer layers[SWL_AEROSOL_LAYERS]) {
    /* As shares of the surface pressure; the first are at 20, 12 and 2 km. */
    static const double edges[2][SWL_AEROSOL_LAYERS + 1] = {{0, 0.055, 0.191, 0.785, 1}, {0, 0.35, 0.6, 0.8, 1}};
    const double *edge = edges[!upper];
    for (int i = 0; i < SWL_AEROSOL_LAYERS; i++) {
        const double share = upper ? i == SWL_AEROSOL_LAYERS - 1 : pow(edge[i + 1], 4) - pow(edge[i], 4);
        layers[i] =
            (swl_rt_layer){.extinction = {[SWL_AEROSOL_AIR] = swl_rayleigh_optical_thickness(WAVELENGTH_NM[at]) *
                                                              (edge[i + 1] - edge[i]),
                                          [SWL_AEROSOL_LOWEST] = lowest_thickness * share}};
    }
    for (int k = 0; upper && k < SWL_UPPER_LAYERS; k++)
        layers[SWL_AEROSOL_LAYERS - 2 - k].extinction[SWL_AEROSOL_UPPER + k] = upper[k].thickness[at];
}
