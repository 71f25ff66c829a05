/* A strict stand-in for the CUDA runtime and cuBLAS. Device memory starts as NaN and is closed to the host under ASan;
 * queued work runs as late, or as early, as CUDA would allow; whatever is not modelled is refused. */
#pragma once
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>

namespace cuda_double {

/* Each changes what the back end asks for, on its way in, as the mistake of that name in the back end would. */
enum class Fault { none, no_wait_for_event, no_wait_for_tables, host_pointer, no_half_texel, leading_dimension };

struct Settings {
    bool has_driver = true;
    int devices = 1;
    size_t device_bytes = SIZE_MAX;
    bool eager = false;
    std::string ptx;        /* nvcc's text of the kernels; if empty, they run as the C++ compiler made them */
    long failing_call = -1; /* counted from 0 */
    Fault fault = Fault::none;
};

/* What a kernel's PTX has done. */
struct Work {
    size_t instructions, flops, fetches, bytes;
};

struct Counts {
    long calls;
    size_t texture_fetches, matrix_products, allocations, device_waits, bytes_up, bytes_down;
    std::map<int, size_t> launches; /* by device */
    std::map<std::string, Work> work;
};

void reset(const Settings &settings = {});
const Counts &counts();
/* Allocations, arrays, textures, streams, events and handles that exist now. */
size_t live_objects();

} // namespace cuda_double
