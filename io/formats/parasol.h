/* PARASOL Level 1 in HDF5: a grid of ground cells, each seen from up to 16 directions. */
#pragma once
#include "source.h"
#include "table.h"

typedef struct swl_parasol swl_parasol;

bool swl_is_parasol_file(const char *path);
/* Sets the name, sensor and size of `about`. The caller closes *file, also after a failure. */
swl_status swl_parasol_open(const char *path, swl_parasol **file, swl_source *about, swl_error *error);
/* Gives the class and position of each cell, and a row for each view of clear sea, whose `pixel` is the cell's place in
 * the strip. The caller destroys *views, also after a failure. */
swl_status swl_parasol_read(swl_parasol *file, swl_region strip, int16_t *classes, const swl_positions *positions,
                            swl_table **views, swl_error *error);
/* Accepts NULL. */
void swl_parasol_close(swl_parasol *file);
