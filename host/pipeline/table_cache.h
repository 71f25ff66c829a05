/* What is kept from one swath to the next: tables, nets, what the GPUs hold, and how they did in their self-test. */
#pragma once
#include "gpu.h"
#include "net_set.h"
#include "notes.h"
#include "turns.h"

typedef struct swl_table_cache swl_table_cache;

/* NULL when out of memory. */
swl_table_cache *swl_table_cache_create(void);
/* For one more owner, who destroys it too. These two accept NULL. */
swl_table_cache *swl_table_cache_share(swl_table_cache *cache);
void swl_table_cache_destroy(swl_table_cache *cache);
/* Reads shipped tables, each once for a cache. With no cache they go to `arena`. Thread-safe. `notes` may be NULL if no
 * table is newer. */
swl_status swl_load_tables(swl_table_cache *cache, swl_arena *arena, swl_grid_file *files, size_t count, size_t threads,
                           swl_notes *notes, swl_error *error);
/* Likewise, and again once a file of the set has changed. */
swl_status swl_load_nets(swl_table_cache *cache, swl_arena *arena, const swl_net_set_request *request,
                         swl_net_set *nets, swl_error *error);
/* Without a cache, these are NULL. */
swl_gpu_cache *swl_kept_gpus(swl_table_cache *cache);
swl_turns *swl_kept_turns(swl_table_cache *cache);

typedef enum swl_gpu_finding {
    SWL_FUSED_PASSED,
    SWL_FUSED_FAILED,
    SWL_CUBLAS_PASSED,
    SWL_GPU_FINDINGS
} swl_gpu_finding;

/* Adds to the set of GPUs of which this is known, and returns it. Without a cache it is only those added. */
uint32_t swl_gpus_found(swl_table_cache *cache, swl_gpu_finding finding, uint32_t more);
