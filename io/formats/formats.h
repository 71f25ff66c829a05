/* The one table of swath formats. */
#pragma once
#include "container.h"

/* Tells the format from the content. An archive, or a folder that is no product, stands for the one product in it. */
swl_status swl_container_open(const char *path, swl_container **container, swl_error *error);
/* With its archive. */
void swl_container_close(swl_container *container);
