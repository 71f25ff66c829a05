/* The one table of swath formats. */
#pragma once
#include "container.h"

/* Tells the format from the content. */
swl_status swl_container_open(const char *path, swl_container **container, swl_error *error);
