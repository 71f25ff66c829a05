/* Stands in the wheel for libjbig, which is under the GPL. libtiff links it for JBIG images, which are never read or
 * written here. */
#include <stdlib.h>

#define NEVER_CALLED(name)                                                                                             \
    void jbg_##name(void) {                                                                                            \
        abort();                                                                                                       \
    }

NEVER_CALLED(dec_free)
NEVER_CALLED(dec_getimage)
NEVER_CALLED(dec_getsize)
NEVER_CALLED(dec_in)
NEVER_CALLED(dec_init)
NEVER_CALLED(enc_free)
NEVER_CALLED(enc_init)
NEVER_CALLED(enc_out)
NEVER_CALLED(newlen)
NEVER_CALLED(strerror)
