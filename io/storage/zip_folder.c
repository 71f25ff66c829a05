#include "zip_folder.h"

#include "files.h"

#include <string.h>
#include <zip.h>

/* A granule's largest file has under 100 MiB, and all of an orbit at reduced resolution under 1 GiB. */
#define MOST_FILE_BYTES ((zip_uint64_t)1 << 30)
#define MOST_TOTAL_BYTES ((zip_uint64_t)8 << 30)

struct swl_zip_folder {
    swl_arena arena;
    swl_path path, prefix;
    zip_t *archive;
    zip_uint64_t unpacked_bytes;
};

swl_status swl_zip_folder_open(const char *path, const char *key_file, swl_zip_folder **opened, swl_error *error) {
    swl_arena arena = {0};
    swl_zip_folder *folder = *opened = SWL_NEW(&arena, swl_zip_folder, 1);
    int code = 0, found = 0;
    if (!folder)
        return SWL_NO_MEMORY(error);
    *folder = (swl_zip_folder){
        .arena = arena, .path = swl_path_format("%s", path), .archive = zip_open(path, ZIP_RDONLY, &code)};
    if (!folder->archive)
        return SWL_BAD_INPUT(error, "%s: not a readable zip archive; it may be cut short or damaged", path);
    for (zip_int64_t i = 0; i < zip_get_num_entries(folder->archive, 0); i++) {
        const char *name = zip_get_name(folder->archive, (zip_uint64_t)i, ZIP_FL_ENC_RAW);
        if (!name)
            continue;
        /* Some archivers on Windows write backslashes. */
        size_t start = strlen(name);
        while (start > 0 && !strchr("/\\", name[start - 1]))
            start--;
        if (strcmp(name + start, key_file) == 0 && found++ == 0)
            folder->prefix = swl_path_format("%.*s", (int)start, name);
    }
    return found == 1 ? SWL_OK
                      : SWL_BAD_INPUT(error, "%s: holds %d files named %s, where a zipped SEN3 product has one", path,
                                      found, key_file);
}

static zip_int64_t find(const swl_zip_folder *folder, const char *name) {
    return zip_name_locate(folder->archive, swl_path_format("%s%s", folder->prefix.text, name).text, ZIP_FL_ENC_RAW);
}

bool swl_zip_folder_has(const swl_zip_folder *folder, const char *name) {
    return find(folder, name) >= 0;
}

swl_status swl_zip_folder_read(swl_zip_folder *folder, const char *name, void **bytes, size_t *size, swl_error *error) {
    zip_stat_t about;
    if (zip_stat_index(folder->archive, (zip_uint64_t)find(folder, name), 0, &about) != 0)
        return SWL_BAD_INPUT(error, "%s: has no %s", folder->path.text, name);
    if (about.size > MOST_FILE_BYTES || (folder->unpacked_bytes += about.size) > MOST_TOTAL_BYTES)
        return SWL_BAD_INPUT(error, "%s: %s unpacks to more than the limit of 1 GiB for a file or 8 GiB in all",
                             folder->path.text, name);
    *size = about.size;
    if (!(*bytes = SWL_NEW(&folder->arena, char, *size + 1)))
        return SWL_FAIL(error, SWL_ERROR_MEMORY, "%s: out of memory for %s", folder->path.text, name);
    zip_file_t *file = zip_fopen_index(folder->archive, about.index, 0);
    if (!file)
        return SWL_BAD_INPUT(error, "%s: %s cannot be unpacked (%s)", folder->path.text, name,
                             zip_strerror(folder->archive));
    /* Reading past the end makes libzip compare the checksum. */
    char beyond;
    const bool whole = zip_fread(file, *bytes, *size) == (zip_int64_t)*size && zip_fread(file, &beyond, 1) == 0;
    zip_fclose(file);
    return whole ? SWL_OK : SWL_BAD_INPUT(error, "%s: %s is damaged", folder->path.text, name);
}

void swl_zip_folder_close(swl_zip_folder *folder) {
    if (!folder)
        return;
    if (folder->archive)
        zip_discard(folder->archive);
    swl_arena_free(&folder->arena);
}
