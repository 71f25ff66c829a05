/* Files and folders, on disk or in an archive. Inside one, a path is the archive's own followed by the member's, as in
 * "A.zip/A.SEN3/tie_meteo.nc". No name from an archive ever reaches the disk. */
#pragma once
#include "extent.h"
#include "files.h"

/* NULL stands for the disk. */
typedef struct swl_archive swl_archive;

/* By a file's first 512 bytes: a zip, a tar or a compressed stream. */
bool swl_is_archive(const char *head);
/* The caller closes *archive, also after a failure. A compressed stream that holds no tar has one member. */
swl_status swl_archive_open(const char *path, swl_archive **archive, swl_error *error);
void swl_archive_close(swl_archive *archive);

/* The rest are thread-safe. */
bool swl_stored_exists(const swl_archive *archive, const char *path);
bool swl_stored_is_folder(const swl_archive *archive, const char *path);
/* As swl_list_folder, of all names. */
size_t swl_stored_list(const swl_archive *archive, const char *folder, swl_path *paths, size_t most);
/* Up to `room` bytes from a file's start. */
swl_status swl_stored_head(swl_archive *archive, const char *path, char *head, size_t room, swl_error *error);
/* As swl_read_file. */
swl_status swl_stored_read(swl_archive *archive, swl_arena *arena, const char *path, size_t limit_bytes, char **bytes,
                           size_t *size, swl_error *error);
/* For reading at any place. The caller closes *extent, also after a failure. */
swl_status swl_stored_open(swl_archive *archive, const char *path, swl_extent *extent, swl_error *error);
swl_status swl_stored_map(swl_archive *archive, const char *path, swl_mapping *mapping, swl_error *error);
