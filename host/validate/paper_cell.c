#include "paper_cell.h"

#include "files.h"
#include "numbers.h"

#include <string.h>

void swl_print_cell(FILE *out, double ours, int decimals, const char **printed) {
    const int length = (int)strcspn(*printed, " ");
    fprintf(out, "%8s %-9s", swl_format_fixed(ours, decimals).text, swl_path_format("[%.*s]", length, *printed).text);
    *printed += length + ((*printed)[length] == ' ');
}
