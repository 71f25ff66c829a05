#pragma once
#include "arena.h"
#include "status.h"

#include <stdio.h>

enum { SWL_PATH_SIZE = 4096 };
typedef struct swl_path {
    char text[SWL_PATH_SIZE];
} swl_path;

/* A path too long to hold comes back empty, which nothing can open. */
__attribute__((format(printf, 1, 2))) swl_path swl_path_format(const char *format, ...);
swl_path swl_path_folder(const char *path);
/* The last component, without trailing slashes. */
swl_path swl_path_name(const char *path);
/* In any letter case. */
bool swl_has_ending(const char *name, const char *ending);
bool swl_is_folder(const char *path);
bool swl_is_regular_file(const char *path);
bool swl_exists(const char *path);
/* Entries ending in `suffix`, hidden ones apart. Returns how many there are; `paths` takes the first `most`, sorted. */
size_t swl_list_folder(const char *folder, const char *suffix, swl_path *paths, size_t most);
/* Removes a folder that holds only files. */
void swl_remove_folder(const char *folder);

/* Opens a regular file for reading. */
swl_status swl_open_file(const char *path, int *descriptor, size_t *size, swl_error *error);
/* The whole file, followed by a NUL. */
swl_status swl_read_file(swl_arena *arena, const char *path, size_t limit_bytes, char **text, size_t *size,
                         swl_error *error);
uint32_t swl_checksum(uint32_t running, const void *bytes, size_t size);

/* Refuses an output that would replace the input, or a file inside it. */
swl_status swl_check_not_input(const char *output, const char *input, swl_error *error);
/* Whether two outputs would be one file. */
bool swl_is_same_place(const char *first, const char *second);
typedef enum swl_output_format { SWL_AS_NETCDF, SWL_AS_PNG, SWL_AS_CSV, SWL_AS_GEOTIFF } swl_output_format;
/* Refuses a name whose ending promises another format. */
swl_status swl_check_output_name(const char *path, swl_output_format format, swl_error *error);
/* A hidden name beside `path` that no other run will pick. */
swl_status swl_temporary_name(const char *path, swl_path *temporary, swl_error *error);

/* An output that is written under a temporary name, and gets its real one only when complete. */
typedef struct swl_pending_file {
    swl_path temporary, final;
    bool overwrite;
} swl_pending_file;

swl_status swl_pending_begin(swl_pending_file *file, const char *path, bool overwrite, swl_error *error);
/* Publishes the file if `status` is SWL_OK, and removes it otherwise. Harmless on a zeroed `file`. */
swl_status swl_pending_end(swl_pending_file *file, swl_status status, swl_error *error);
swl_status swl_pending_open(const swl_pending_file *file, FILE **stream, swl_error *error);
/* Closes the stream. Passes on a failed `status`, or else reports any write that failed. */
swl_status swl_pending_close(const swl_pending_file *file, FILE *stream, swl_status status, swl_error *error);
/* Into a file that is closed. What follows `offset` moves back. */
swl_status swl_pending_insert(const swl_pending_file *file, size_t offset, const void *bytes, size_t size,
                              swl_error *error);
