#pragma once
#include <hdf5.h>

/* Opens a file that lies in memory, for reading and without a copy. Negative on failure. Call it under the lock. */
hid_t swl_hdf5_open_image(void *bytes, size_t size);
