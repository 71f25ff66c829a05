#include "notes.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool has_line(const char *text, const char *line) {
    const size_t length = strlen(line);
    for (const char *at = text; (at = strstr(at, line)); at++)
        if ((at == text || at[-1] == '\n') && (at[length] == '\n' || !at[length]))
            return true;
    return false;
}

/* What does not fit is left out whole, and the text then ends in "...". */
static void append(char *text, size_t room, const char *between, const char *more) {
    const size_t used = strlen(text);
    if (used >= 3 && strcmp(text + used - 3, "...") == 0 && used + strlen(more) + 12 > room)
        return;
    snprintf(text + used, room - used, "%s%s", used ? between : "", used + strlen(more) + 12 > room ? "..." : more);
}

void swl_note(swl_notes *notes, const char *format, ...) {
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    swl_make_printable(line);
    if (*line && !has_line(notes->text, line))
        append(notes->text, sizeof notes->text, "\n", line);
}

void swl_notes_add(swl_notes *notes, const swl_notes *more) {
    for (const char *line = more->text; *line; line += *line == '\n') {
        const size_t length = strcspn(line, "\n");
        swl_note(notes, "%.*s", (int)length, line);
        line += length;
    }
}

void swl_list_add(swl_name_list *list, const char *format, ...) {
    char name[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    append(list->text, sizeof list->text, ", ", name);
}
