#pragma once
#include "files.h"

/* A folder of shipped data, "luts" or "nets": under SWATHLIGHT_DATA if that is set, and otherwise beside the library.
 */
swl_status swl_shipped_folder(const char *name, swl_path *folder, swl_error *error);
