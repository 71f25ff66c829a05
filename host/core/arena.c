#include "arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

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
