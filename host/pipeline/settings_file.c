#include "csv.h"
#include "options.h"

#include <string.h>

enum { SETTINGS_FORMAT = 1, LIMIT_BYTES = 1 << 20 };

/* Cuts blanks and a pair of quotes off, in place. */
static char *trim(char *text) {
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && strchr(" \t\r", text[length - 1]))
        length--;
    const bool quoted = length >= 2 && text[0] == '"' && text[length - 1] == '"';
    text[length - quoted] = '\0';
    return text + quoted;
}

static swl_status apply_line(swl_options *options, char *line, swl_error *error) {
    char *equals = strchr(line, '=');
    if (!equals)
        return SWL_BAD_INPUT(error, "'%.80s' is not of the form name = value", line);
    *equals = '\0';
    const char *name = trim(line), *value = trim(equals + 1);
    if (strcmp(name, "format") != 0)
        return swl_options_set(options, name, value, error);
    return strcmp(value, "1") == 0
               ? SWL_OK
               : SWL_BAD_INPUT(error, "format %.20s, but this release reads format %d", value, SETTINGS_FORMAT);
}

static swl_status apply_file(swl_arena *arena, swl_options *options, const char *path, swl_error *error) {
    char *text;
    size_t size;
    SWL_TRY(swl_read_file(arena, path, LIMIT_BYTES, &text, &size, error));
    SWL_TRY(swl_decode_text(arena, path, &text, size, error));
    for (size_t number = 1; text; number++) {
        char *line = trim(strsep(&text, "\n"));
        swl_error cause;
        if (*line && *line != '#' && apply_line(options, line, &cause) != SWL_OK)
            return SWL_BAD_INPUT(error, "%s: line %zu: %s", path, number, cause.message);
    }
    return SWL_OK;
}

swl_status swl_options_read(swl_options *options, const char *path, swl_error *error) {
    if (!options || !path)
        return SWL_FAIL(error, SWL_ERROR_USAGE, "swl_options_read needs options and a path");
    swl_arena arena = {0};
    swl_options changed = *options;
    const swl_status status = apply_file(&arena, &changed, path, error);
    if (status == SWL_OK)
        *options = changed;
    swl_arena_free(&arena);
    return status;
}
