#include "inputs.h"

#include <string.h>

swl_path swl_input(swl_inputs *inputs, const char *name) {
    const swl_path path = swl_path_format("%s/%s", inputs->folder, name);
    swl_arena arena = {0};
    char *text;
    size_t size;
    /* A file that cannot be read is reported by whoever parses it. */
    if (!strstr(inputs->record, name) && swl_read_file(&arena, path.text, SIZE_MAX, &text, &size, NULL) == SWL_OK) {
        const size_t used = strlen(inputs->record);
        snprintf(inputs->record + used, sizeof inputs->record - used, "%s %08x\n", name, swl_checksum(0, text, size));
    }
    swl_arena_free(&arena);
    return path;
}
