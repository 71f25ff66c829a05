/* NASA's SeaBASS files: a header of "/key=value" lines, and then columns. */
#pragma once
#include "arena.h"
#include "status.h"

bool swl_is_seabass(const char *text);
/* Recasts *text as a station table with the same line numbers. What the header says for all rows becomes columns. */
swl_status swl_seabass_to_table(swl_arena *arena, const char *path, char **text, swl_error *error);
