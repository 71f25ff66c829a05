#include "targets.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *target = getenv("FUZZ_TARGET"), *folder = getenv("FUZZ_FOLDER");
    if (!target || !folder)
        abort();
    fuzz_one(target, folder, bytes, size);
    return 0;
}
