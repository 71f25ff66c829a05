#include "aerosol_column.h"
#include "aerosol_table.h"
#include "paper_cell.h"
#include "paper_tables.h"

#include <math.h>

/* With the paper's sign: negative for small particles. */
static double slope(double at_709, double at_865) {
    return log(at_709 / at_865) / log((double)SWL_RED_EDGE_NM / SWL_LONG_NM);
}

swl_status swl_santer_tables(swl_build *build, FILE *out, swl_error *error) {
    static const struct {
        const char *name, *printed;
        int model;
    } rows[] = {{"maritime 90", "-0.36 -0.27 -0.22 -0.17", 2},
                {"coastal 50", "-0.81 -0.76 -0.73 -0.70", 4},
                {"rural 99", "-1.31 -1.32 -1.32 -1.32", 11}};
    static const double lowest_550[] = {0.1, 0.2, 0.5, 1e9};
    swl_particle_tables tables;
    swl_aerosol_spectrum upper[SWL_UPPER_LAYERS + 1] = {0}, *total = &upper[SWL_UPPER_LAYERS], lowest;
    SWL_TRY(swl_particle_tables_read(&build->arena, &build->inputs, &tables, error));
    for (int k = 0; k < SWL_UPPER_LAYERS; k++) {
        SWL_TRY(swl_aerosol_spectrum_of(&build->arena, &tables, &SWL_UPPER_LAYER[k].mixture, SWL_AT_550,
                                        SWL_UPPER_LAYER[k].thickness_550, &upper[k], error));
        for (int i = 0; i < SWL_SPECTRUM_WAVELENGTHS; i++)
            total->thickness[i] += upper[k].thickness[i];
    }
    fputs("\nSanter, Table 1: slope of ln(thickness) from 709 to 865 nm, by the lowest layer's thickness at 550 nm\n"
          "                 0.1               0.2               0.5               that layer alone\n",
          out);
    for (size_t row = 0; row < SWL_COUNT(rows); row++) {
        const swl_mixture mixture = swl_aerosol_model(SWL_STANDARD_FAMILY, rows[row].model);
        const char *printed = rows[row].printed;
        SWL_TRY(swl_aerosol_spectrum_of(&build->arena, &tables, &mixture, SWL_AT_550, 1, &lowest, error));
        fprintf(out, "%-13s", rows[row].name);
        for (size_t i = 0; i < SWL_COUNT(lowest_550); i++)
            swl_print_cell(out,
                           slope(total->thickness[SWL_AT_709] + lowest_550[i] * lowest.thickness[SWL_AT_709],
                                 total->thickness[SWL_AT_865] + lowest_550[i] * lowest.thickness[SWL_AT_865]),
                           2, &printed);
        fputc('\n', out);
    }
    const char *printed = "0.0141 0.0118 -1.72 0.0047 0.0047 -0.16 0.0188 0.0163 -1.34", *const names[] = {
                                                                                             "continental",
                                                                                             "stratosphere", "total"};
    fputs("\nSanter, Table 4: the upper layers\n               779 nm            865 nm             slope\n", out);
    for (int k = 0; k <= SWL_UPPER_LAYERS; k++) {
        const double *thickness = upper[k].thickness;
        fprintf(out, "%-13s", names[k]);
        swl_print_cell(out, thickness[SWL_AT_779], 4, &printed);
        swl_print_cell(out, thickness[SWL_AT_865], 4, &printed);
        swl_print_cell(out,
                       log(thickness[SWL_AT_779] / thickness[SWL_AT_865]) / log((double)SWL_SHORT_NM / SWL_LONG_NM), 2,
                       &printed);
        fputc('\n', out);
    }
    return SWL_OK;
}
