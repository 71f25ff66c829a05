#pragma once
#include "files.h"

/* A folder of shipped data, "luts" or "nets": under SWATHLIGHT_DATA if that is set, and otherwise beside the library.
 */
swl_status swl_shipped_folder(const char *name, swl_path *folder, swl_error *error);
/* That beside the library, whatever is set. */
swl_status swl_installed_folder(const char *name, swl_path *folder, swl_error *error);
/* `chosen`, unless that is empty. */
swl_status swl_chosen_or_shipped(const swl_path *chosen, const char *folder, const char *name, swl_path *path,
                                 swl_error *error);
