#include "arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64, HUGE_PAGE = 1 << 21 };

/* Tables are filled in fewer page faults, and fetched from with fewer misses of the TLB. */
static void ask_for_huge_pages(char *block, size_t bytes) {
    const size_t before = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    if (bytes >= before + HUGE_PAGE)
        madvise(block + before, (bytes - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

void *swl_arena_alloc(swl_arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    void **block = NULL;
    /* calloc, unlike aligned_alloc with memset, leaves large blocks untouched until they are used. */
    if (!__builtin_mul_overflow(count, size, &bytes) && bytes < PTRDIFF_MAX - ALIGNMENT)
        block = calloc(1, bytes + ALIGNMENT);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    ask_for_huge_pages((char *)block, bytes);
    *block = arena->newest;
    arena->newest = block;
    return (char *)block + (ALIGNMENT - (uintptr_t)block % ALIGNMENT);
}

char *swl_arena_format(swl_arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = SWL_NEW(arena, char, size);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

void swl_arena_free(swl_arena *arena) {
    void **block = arena->newest;
    *arena = (swl_arena){0};
    while (block) {
        void **older = *block;
        free(block);
        block = older;
    }
}
