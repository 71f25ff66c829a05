/* What is kept from one swath to the next: tables, and which GPUs have passed their self-test. */
#pragma once
#include "grid.h"
#include "notes.h"

typedef struct swl_table_cache swl_table_cache;

/* NULL when out of memory. */
swl_table_cache *swl_table_cache_create(void);
/* Accepts NULL. */
void swl_table_cache_destroy(swl_table_cache *cache);
/* Reads shipped tables, each once for a cache. With no cache they go to `arena`. Thread-safe. `notes` may be NULL if no
 * table is newer. */
swl_status swl_load_tables(swl_table_cache *cache, swl_arena *arena, swl_grid_file *files, size_t count, size_t threads,
                           swl_notes *notes, swl_error *error);
/* Adds to the set of trusted GPUs, and returns it. It is empty without a cache. */
uint32_t swl_trusted_gpus(swl_table_cache *cache, uint32_t more);
