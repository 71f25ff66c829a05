/* One folder inside a zip archive. Its files are unpacked into memory, so no name in the archive reaches the disk. */
#pragma once
#include "status.h"

typedef struct swl_zip_folder swl_zip_folder;

/* The folder that holds `key_file`, of which there must be just one. The caller closes *folder, also after a failure.
 */
swl_status swl_zip_folder_open(const char *path, const char *key_file, swl_zip_folder **folder, swl_error *error);
bool swl_zip_folder_has(const swl_zip_folder *folder, const char *name);
/* The bytes live as long as the folder. */
swl_status swl_zip_folder_read(swl_zip_folder *folder, const char *name, void **bytes, size_t *size, swl_error *error);
/* Accepts NULL. */
void swl_zip_folder_close(swl_zip_folder *folder);
