#include "builders.h"

const char *swl_build_recipe(swl_build *build, const char *settings) {
    return swl_arena_format(&build->arena, "swathlight %s build-luts\n%s\ninputs, with their CRC-32:\n%s",
                            swl_version(), settings, build->inputs.record);
}
