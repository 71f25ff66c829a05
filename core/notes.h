/* What a run assumed, converted or passed over. Each line is said once, and goes into the output. Not thread-safe. */
#pragma once
#include "status.h"

typedef struct swl_notes {
    char text[8192]; /* lines, with a line break between them */
} swl_notes;

/* Does nothing if the line is there already. */
__attribute__((format(printf, 2, 3))) void swl_note(swl_notes *notes, const char *format, ...);
void swl_notes_add(swl_notes *notes, const swl_notes *more);

/* Names with commas between, for one line. A long list ends in "...". */
typedef struct swl_name_list {
    char text[512];
} swl_name_list;

__attribute__((format(printf, 2, 3))) void swl_list_add(swl_name_list *list, const char *format, ...);
