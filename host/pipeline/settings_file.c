#include "encoding.h"
#include "options.h"

#include <string.h>

enum { SETTINGS_FORMAT = 1, LIMIT_BYTES = 1 << 20 };

/* In place. */
static char *trim(char *text) {
    static const char no_break_space[] = "\xc2\xa0";
    for (text += strspn(text, " \t"); strncmp(text, no_break_space, 2) == 0;)
        text += 2 + strspn(text + 2, " \t");
    size_t length = strlen(text);
    while (length > 0 &&
           (strchr(" \t", text[length - 1]) || (length > 1 && strncmp(text + length - 2, no_break_space, 2) == 0)))
        length -= text[length - 1] == no_break_space[1] ? 2 : 1;
    text[length] = '\0';
    return text;
}

/* Cuts off a pair of quotes, and a comment after a blank. A file that exists keeps its whole name. */
static char *bare_value(char *text) {
    text = trim(text);
    if (swl_exists(text))
        return text;
    for (char *end = text + 1; (*text == '"' || *text == '\'') && (end = strchr(end, *text)); end++)
        if (strchr("#;", end[1 + strspn(end + 1, " \t")])) {
            *end = '\0';
            return text + 1;
        }
    for (char *blank = text; (blank = strpbrk(blank, " \t")); blank++)
        if (blank[1] == '#' || blank[1] == ';') {
            *blank = '\0';
            break;
        }
    return trim(text);
}

static const char *plain_name(char *name) {
    for (char *letter = name; *letter; letter++)
        *letter = (char)(*letter == '_' ? '-' : *letter >= 'A' && *letter <= 'Z' ? *letter - 'A' + 'a' : *letter);
    return name + strspn(name, "-");
}

/* Beside the settings file, unless the working folder has it, where release 0.1.0 looked. */
static swl_path place_of(const swl_options *options, const char *settings, const char *value) {
    const swl_path beside = swl_path_format("%s/%s", swl_path_folder(settings).text, value);
    if (*value == '/' || !*value || !swl_exists(beside.text) || strcmp(value, "none") == 0 ||
        strcmp(value, "default") == 0)
        return swl_path_format("%s", value);
    if (swl_exists(value) && !swl_is_same_place(value, beside.text))
        swl_notify(options, "%s: %s was taken from the working folder, not from beside this file", settings, value);
    return swl_exists(value) ? swl_path_format("%s", value) : beside;
}

static swl_status apply_line(swl_arena *arena, swl_options *options, const char *path, char *line, swl_error *error) {
    char *equals = strchr(line, '=');
    if (!equals)
        return SWL_BAD_INPUT(error, "'%.80s' is not of the form name = value", line);
    *equals = '\0';
    const char *name = plain_name(bare_value(line));
    char *value = bare_value(equals + 1);
    if (!swl_is_utf8(value) && !swl_exists(value))
        SWL_TRY(swl_from_windows_1252(arena, &value, error));
    if (swl_option_takes_path(name) && strcmp(name, "quicklook") != 0)
        return swl_options_set(options, name, place_of(options, path, value).text, error);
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
        const bool ends_in_two = strncmp(text + strcspn(text, "\r\n"), "\r\n", 2) == 0;
        char *line = trim(strsep(&text, "\r\n"));
        swl_error cause;
        text = ends_in_two ? text + 1 : text;
        /* Sections only group lines. */
        const bool is_setting = !strchr("#;", *line) && !(*line == '[' && strchr(line, ']'));
        if (is_setting && apply_line(arena, options, path, line, &cause) != SWL_OK)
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
