/* A strict stand-in for the CUDA runtime and cuBLAS. Device memory starts as NaN and is closed to the host under ASan;
 * queued work runs as late, or as early, as CUDA would allow; whatever is not modelled is refused. */
#pragma once
#include <cstddef>

namespace cuda_double {

struct Settings {
    bool has_driver = true;
    int devices = 1;
    bool eager = false;
    long failing_call = -1; /* counted from 0 */
};

void reset(const Settings &settings = {});
long calls();
/* Allocations, arrays, textures, streams, events and handles that exist now. */
size_t live_objects();
size_t texture_fetches();
size_t matrix_products();

} // namespace cuda_double
