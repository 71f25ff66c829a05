#pragma once
#include <stdio.h>

/* Ours, with the printed value in brackets. Those are in `printed`, with blanks between; it moves on to the next. */
void swl_print_cell(FILE *out, double ours, int decimals, const char **printed);
