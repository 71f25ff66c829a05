#include "set_writer.h"

#include "net_set.h"
#include "numbers.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static const char *const ROLE_NAMES[SWL_ROLES] = {"air",         "correction",   "scope",
                                                  "uncertainty", "constituents", "atmosphere"};

/* This must do to a pixel what samples.c and plan.c do to a training sample. */
static const char CHAIN[] =
    "include water_vapour\n"
    "ln_tosa = ln(rho[bands]) - ln_vapour + ozone_absorption[bands] * (ozone / 1000 * (1 / cos_sza + 1 / cos_vza))\n"
    "include smile\n"
    "output rhotosa = exp(ln_tosa)\n\n"
    "sideways = sin_sza * sin_vza * cos_azimuth\n"
    "conditions = [ln(cos_sza), ln(cos_vza), cos_sza * cos_vza + sideways, cos_sza * cos_vza - sideways,\n"
    "              ln(surface_pressure / 1013.25)]\n"
    "excess = max(rhotosa - air_removed * exp(net(air, conditions)), least_excess * rhotosa)\n"
    "ln_excess = ln(excess)\n"
    "features = [conditions, ln_excess]\n"
    "flag out_of_range = [features < input_min(correction), features > input_max(correction)]\n"
    "flag doubtful_input = dubious\n"
    "output oos_index = sqrt(sum((scope_weights * (exp(net(scope, ln_excess)) - excess) / rhotosa) ^ 2) / band_count)\n"
    "flag out_of_scope = oos_index > scope_threshold\n\n"
    "corrected = net(correction, features)\n"
    "ln_rhow = corrected[1:band_count]\n"
    "ln_aot_550 = corrected[band_count + 1]\n"
    "output rhow = exp(ln_rhow)\n"
    "output rhow_uncertainty = uncertainty_factor * exp(net(uncertainty, features, ln_rhow[position_of_560], "
    "ln_aot_550))\n"
    "flag high_aerosol = ln_aot_550 > ln(0.5)\n\n"
    "parameter chl_factor = 1\n"
    "parameter chl_exponent = 1\n"
    "parameter tsm_factor = grams_per_scattering\n"
    "parameter tsm_exponent = 1\n"
    "in_water = net(constituents, conditions, ln_rhow)\n"
    "output chl = chl_factor * exp(chl_exponent * in_water[1])\n"
    "output a_pig = exp(in_water[2])\n"
    "output a_gd = exp(in_water[3])\n"
    "output a_tot = a_pig + a_gd\n"
    "output b_tot = exp(in_water[4])\n"
    "output tsm = tsm_factor * exp(tsm_exponent * in_water[4])\n\n"
    "in_air = exp(net(atmosphere, features))\n"
    "output rhopath = in_air[1:band_count]\n"
    "output tdown = in_air[band_count + 1:2 * band_count]\n"
    "output tup = in_air[2 * band_count + 1:3 * band_count]\n"
    "output net_aot_443 = in_air[3 * band_count + 1]\n"
    "output net_aot_550 = in_air[3 * band_count + 2]\n"
    "output net_aot_778 = in_air[3 * band_count + 3]\n"
    "output net_aot_865 = in_air[3 * band_count + 4]\n"
    "output net_angstrom = ln(net_aot_443 / net_aot_865) / ln(865 / 443)\n"
    "output glint_ratio = max(in_air[3 * band_count + 5], 1)\n";

static void write_record(FILE *stream, const swl_training_bands *bands, const swl_trained_set *set,
                         const char *recipe) {
    for (const char *line = recipe; *line; line += strcspn(line, "\n") + 1)
        fprintf(stream, "# %.*s\n", (int)strcspn(line, "\n"), line);
    fputs("# median errors under held-out atmospheres, with noise and calibration error, in per cent:\n#", stream);
    for (int i = 0; i < bands->count; i++)
        fprintf(stream, "%s rhow_%d %s", i == bands->count / 2 ? "\n#" : "", bands->bands[i].band + 1,
                swl_format_number(100 * set->water_error[i], 3).text);
    fprintf(stream, "\n# chl %s, clean air in the first band %s\n",
            swl_format_number(100 * set->chlorophyll_error, 3).text, swl_format_number(100 * set->air_error, 2).text);
}

static void write_description(FILE *stream, const swl_training_bands *bands, const swl_trained_set *set) {
    const swl_instrument *instrument = bands->instrument;
    fprintf(stream,
            "format %d\ninstrument %s\n\nbands = [%s]\nposition_of_560 = %d\nvapour_ratio = rho[%d] / rho[%d]\n",
            SWL_NET_SET_FORMAT, instrument->name, swl_list_bands(instrument, instrument->water_bands).text,
            bands->green + 1, instrument->roles.water_vapour + 1, instrument->roles.ice_absorption + 1);
    const struct {
        const char *name;
        double value;
    } constants[] = {{"air_removed", SWL_AIR_REMOVED},
                     {"least_excess", SWL_LEAST_EXCESS},
                     {"grams_per_scattering", SWL_GRAMS_PER_SCATTERING},
                     {"scope_threshold", set->scope_threshold},
                     {"uncertainty_factor", set->uncertainty_factor}};
    for (size_t i = 0; i < SWL_COUNT(constants); i++)
        fprintf(stream, "%s = %s\n", constants[i].name, swl_format_number(constants[i].value, 4).text);
    for (int i = 0; i < bands->count; i++)
        fprintf(stream, "%s%s", i ? ", " : "scope_weights = [", swl_format_fixed(set->scope_weights[i], 3).text);
    fprintf(stream, "]\n\n%s", CHAIN);
}

static swl_status make_folder(const char *path, swl_error *error) {
    return mkdir(path, 0777) == 0 || errno == EEXIST
               ? SWL_OK
               : SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot create: %s", path, strerror(errno));
}

swl_status swl_trained_set_write(const char *folder, const swl_training_bands *bands, const swl_trained_set *set,
                                 const char *recipe, swl_error *error) {
    const swl_path description = swl_path_format("%s/" SWL_NET_SET_FILE, folder);
    SWL_TRY(make_folder(folder, error));
    /* Without its description a half-replaced set cannot be run. */
    remove(description.text);
    for (swl_role role = 0; role < SWL_ROLES; role++) {
        const swl_path own = swl_path_format("%s/%s", folder, ROLE_NAMES[role]);
        SWL_TRY(make_folder(own.text, error));
        const swl_path problem = swl_path_format("swathlight %s, the %s net for %s; see " SWL_NET_SET_FILE,
                                                 swl_version(), ROLE_NAMES[role], bands->instrument->label);
        SWL_TRY(swl_net_write(&set->nets[role], problem.text,
                              swl_path_format("%s/%s.net", own.text, ROLE_NAMES[role]).text, error));
    }
    swl_pending_file file;
    FILE *stream;
    SWL_TRY(swl_pending_begin(&file, description.text, true, error));
    swl_status status = swl_pending_open(&file, &stream, error);
    if (status == SWL_OK) {
        write_record(stream, bands, set, recipe);
        write_description(stream, bands, set);
        status = swl_pending_close(&file, stream, SWL_OK, error);
    }
    return swl_pending_end(&file, status, error);
}
