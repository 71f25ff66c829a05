/* Allocations that are freed together. A run of them needs one check, of `failed`. Not thread-safe. */
#pragma once
#include <stdbool.h>
#include <stddef.h>

typedef struct swl_arena {
    void *newest;
    bool failed;
} swl_arena;

/* Zeroed and aligned to a cache line; NULL, with `failed` set, when out of memory. */
void *swl_arena_alloc(swl_arena *arena, size_t count, size_t size);
__attribute__((format(printf, 2, 3))) char *swl_arena_format(swl_arena *arena, const char *format, ...);
/* Also safe for an arena that lives inside one of its own allocations. */
void swl_arena_free(swl_arena *arena);

#define SWL_NEW(arena, type, count) ((type *)swl_arena_alloc(arena, count, sizeof(type)))
