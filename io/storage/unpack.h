/* Compressed streams: gzip, bzip2 and xz. */
#pragma once
#include "extent.h"

/* An orbit at reduced resolution has under 1 GiB, and the longest MERIS swath at full resolution about 3. */
#define SWL_MOST_UNPACKED_BYTES ((size_t)8 << 30)

/* By a file's first six bytes. */
bool swl_is_compressed(const char *head);
/* Into a scratch file, which the caller closes, also after a failure. */
swl_status swl_unpack(const char *label, const swl_extent *packed, swl_extent *unpacked, swl_error *error);
