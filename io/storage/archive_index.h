/* An open archive, and the list of its files. */
#pragma once
#include "stored.h"

#include <pthread.h>
#include <zip.h>

typedef struct swl_member {
    const char *name; /* with slashes, and none at its start */
    size_t size;
    size_t place; /* its index in a zip, and otherwise the offset of its bytes */
} swl_member;

struct swl_archive {
    swl_arena arena;
    swl_path path;
    swl_extent bytes;    /* after any compressed stream is undone */
    zip_t *zip;          /* NULL for the other kinds */
    swl_member *members; /* sorted by name */
    size_t count, unpacked_bytes;
    pthread_mutex_t lock;
};

/* The offset of the bytes of a zip's member that is stored as it is, or 0. The caller checks them. */
size_t swl_zip_member_offset(const swl_archive *archive, const swl_member *member);
