#include "shipped_data.h"

#include <dlfcn.h>
#include <stdlib.h>

swl_status swl_shipped_folder(const char *name, swl_path *folder, swl_error *error) {
    const char *chosen = getenv("SWATHLIGHT_DATA");
    if (chosen && *chosen) {
        *folder = swl_path_format("%s/%s", chosen, name);
        return swl_is_folder(folder->text)
                   ? SWL_OK
                   : SWL_BAD_INPUT(error, "%s: no such folder; check SWATHLIGHT_DATA", folder->text);
    }
    return swl_installed_folder(name, folder, error);
}

swl_status swl_installed_folder(const char *name, swl_path *folder, swl_error *error) {
    /* The first place is the build tree's, the second an installation's. */
    static const char *const places[] = {"share/swathlight", "../share/swathlight"};
    Dl_info library;
    swl_path binaries[2] = {{""}, {""}};
    if (!dladdr(places, &library) || !realpath(library.dli_fname, binaries[0].text))
        binaries[0].text[0] = '\0';
    if (!realpath("/proc/self/exe", binaries[1].text))
        binaries[1].text[0] = '\0';
    for (size_t i = 0; i < SWL_COUNT(binaries) * SWL_COUNT(places); i++) {
        const char *binary = binaries[i / SWL_COUNT(places)].text;
        *folder = swl_path_format("%s/%s/%s", swl_path_folder(binary).text, places[i % SWL_COUNT(places)], name);
        if (*binary && swl_is_folder(folder->text))
            return SWL_OK;
    }
    return SWL_BAD_INPUT(error, "share/swathlight/%s: not found beside %s; set SWATHLIGHT_DATA", name,
                         binaries[0].text);
}

swl_status swl_chosen_or_shipped(const swl_path *chosen, const char *folder, const char *name, swl_path *path,
                                 swl_error *error) {
    *path = *chosen;
    if (chosen->text[0])
        return SWL_OK;
    SWL_TRY(swl_shipped_folder(folder, path, error));
    *path = swl_path_format("%s/%s", path->text, name);
    return SWL_OK;
}
