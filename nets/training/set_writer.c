#include "set_writer.h"

#include "net_set.h"
#include "numbers.h"
#include "shipped_data.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static const char *const ROLE_NAMES[SWL_ROLES] = {"air",          "correction",  "scope",
                                                  "constituents", "uncertainty", "atmosphere"};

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

/* A set gets its own copy, and so stays as it was trained. */
swl_status swl_trained_chain_read(swl_arena *arena, char **chain, swl_error *error) {
    swl_path folder;
    size_t size;
    if (swl_installed_folder("nets", &folder, NULL) != SWL_OK)
        SWL_TRY(swl_shipped_folder("nets", &folder, error));
    return swl_read_file(arena, swl_path_format("%s/descriptions/trained.part", folder.text).text, 1 << 20, chain,
                         &size, error);
}

static void write_description(FILE *stream, const swl_training_bands *bands, const swl_trained_set *set,
                              const char *chain) {
    const swl_instrument *instrument = bands->instrument;
    fprintf(stream,
            "format %d\ninstrument %s\n\nbands = [%s]\nposition_of_560 = %d\nposition_of_665 = %d\nvapour_ratio = "
            "rho[%d] / rho[%d]\n",
            SWL_NET_SET_FORMAT, instrument->name, swl_list_bands(instrument, instrument->water_bands).text,
            bands->green + 1, bands->green + 3, instrument->roles.water_vapour + 1,
            instrument->roles.ice_absorption + 1);
    const struct {
        const char *name;
        double value;
    } constants[] = {{"air_removed", SWL_AIR_REMOVED},
                     {"least_excess", SWL_LEAST_EXCESS},
                     {"grams_per_scattering", SWL_GRAMS_PER_SCATTERING},
                     {"land_share_floor", SWL_LAND_SHARE_FLOOR},
                     {"scope_threshold", set->scope_threshold}};
    for (size_t i = 0; i < SWL_COUNT(constants); i++)
        fprintf(stream, "%s = %s\n", constants[i].name, swl_format_number(constants[i].value, 4).text);
    for (int i = 0; i < bands->count; i++)
        fprintf(stream, "%s%s", i ? ", " : "scope_weights = [", swl_format_fixed(set->scope_weights[i], 3).text);
    for (int i = 0; i < bands->count + SWL_UNSURE_EXTRAS; i++)
        fprintf(stream, "%s%s", i ? ", " : "]\nuncertainty_factors = [",
                swl_format_fixed(set->uncertainty_factors[i], 2).text);
    fprintf(stream, "]\n\n%s", chain);
}

static swl_status make_folder(const char *path, swl_error *error) {
    return mkdir(path, 0777) == 0 || errno == EEXIST
               ? SWL_OK
               : SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot create: %s", path, strerror(errno));
}

swl_status swl_trained_set_write(const char *folder, const swl_training_bands *bands, const swl_trained_set *set,
                                 const char *recipe, const char *chain, swl_error *error) {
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
        write_description(stream, bands, set, chain);
        status = swl_pending_close(&file, stream, SWL_OK, error);
    }
    return swl_pending_end(&file, status, error);
}
