/* A strict stand-in for the CUDA runtime and cuBLAS. Device memory starts as NaN and is closed to the host under ASan;
 * queued work runs as late, or as early, as CUDA would allow; whatever is not modelled is refused. */
#pragma once
#include <cstddef>
#include <cstdint>
#include <map>
#include <string>

namespace cuda_double {

/* Each changes what the back end asks for, on its way in, as the mistake of that name in the back end would. The last
 * two are faults of the card. */
enum class Fault {
    none,
    no_wait_for_event,
    no_wait_for_tables,
    host_pointer,
    no_half_texel,
    leading_dimension,
    no_math_mode,
    no_graph_edges,
    no_zeros_in_graph,
    wide_blocks,
    plane_distance,
    skipped_nets,
    shallow_textures
};

/* While it replays, nothing is computed or uploaded, and a download gets the last recorded one of its size. */
enum class Downloads { computed, recorded, replayed };

struct Settings {
    bool has_driver = true;
    int driver_version = 0; /* 0 for the toolkit's */
    int devices = 1;
    size_t device_bytes = SIZE_MAX;
    bool eager = false;
    bool tf32_override = false; /* as NVIDIA_TF32_OVERRIDE=1 */
    std::string ptx;            /* nvcc's text of the kernels; if empty, they run as the C++ compiler made them */
    bool counts_sectors = false;
    long failing_call = -1; /* counted from 0 */
    Fault fault = Fault::none;
    Downloads downloads = Downloads::computed;
};

/* What a kernel's PTX has done. */
struct Work {
    size_t instructions, flops, fetches;
    size_t bytes; /* of the 32-byte sectors that each launch reads, and of those that it writes, each once */
};

struct Counts {
    long calls;
    size_t texture_fetches, matrix_products, graph_launches, streams, textures, allocations, device_waits, bytes_up,
        bytes_down;
    std::map<int, size_t> launches; /* by device */
    std::map<std::string, Work> work;
};

void reset(const Settings &settings = {});
const Counts &counts();
/* Allocations, arrays, textures, streams, events and handles that exist now. */
size_t live_objects();

} // namespace cuda_double
