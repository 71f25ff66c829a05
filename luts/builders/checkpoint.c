#include "checkpoint.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

swl_status swl_checkpoint_open(const char *output_folder, const char *recipe, swl_path *folder, swl_error *error) {
    *folder = swl_path_format("%s/.resume-%08x", output_folder, swl_checksum(0, recipe, strlen(recipe)));
    if (mkdir(folder->text, 0777) != 0 && errno != EEXIST)
        return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot write: %s", output_folder, strerror(errno));
    return SWL_OK;
}

static swl_path item_path(const swl_path *folder, size_t item) {
    return swl_path_format("%s/%zu", folder->text, item);
}

bool swl_checkpoint_load(const swl_path *folder, size_t item, void *bytes, size_t size) {
    swl_arena arena = {0};
    char *stored;
    size_t stored_size;
    const bool found =
        swl_read_file(&arena, item_path(folder, item).text, size, &stored, &stored_size, NULL) == SWL_OK &&
        stored_size == size;
    if (found)
        memcpy(bytes, stored, size);
    swl_arena_free(&arena);
    return found;
}

swl_status swl_checkpoint_save(const swl_path *folder, size_t item, const void *bytes, size_t size, swl_error *error) {
    swl_pending_file file;
    FILE *stream;
    SWL_TRY(swl_pending_begin(&file, item_path(folder, item).text, true, error));
    swl_status status = swl_pending_open(&file, &stream, error);
    if (status == SWL_OK) {
        fwrite(bytes, 1, size, stream);
        status = swl_pending_close(&file, stream, SWL_OK, error);
    }
    return swl_pending_end(&file, status, error);
}
