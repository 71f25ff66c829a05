#include "archive_index.h"

#include "unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A Zarr store of a whole orbit has some ten thousand. */
enum { MOST_MEMBERS = 1 << 17, MOST_NAME_BYTES = 1024, HEAD_BYTES = 512, BLOCK_BYTES = 4096 };

static bool is_zip(const char *head) {
    return memcmp(head, "PK", 2) == 0;
}

static bool is_tar(const char *head) {
    return memcmp(head + 257, "ustar", 5) == 0;
}

bool swl_is_archive(const char *head) {
    return is_zip(head) || is_tar(head) || swl_is_compressed(head);
}

/* Some archivers on Windows write backslashes. */
static swl_path plain_name(const char *name) {
    swl_path plain = {""};
    for (size_t used = 0; *(name += strspn(name, "/\\")) && used < MOST_NAME_BYTES; used = strlen(plain.text)) {
        const size_t length = strcspn(name, "/\\");
        if (strspn(name, ".") < length)
            snprintf(plain.text + used, sizeof plain.text - used, "%s%.*s", used ? "/" : "",
                     (int)SWL_MIN(length, (size_t)MOST_NAME_BYTES), name);
        name += length;
    }
    return plain;
}

static swl_status add_member(swl_archive *a, const char *name, size_t size, size_t place, swl_error *error) {
    const swl_path plain = plain_name(name);
    if (!*plain.text || strchr("/\\", name[strlen(name) - 1]))
        return SWL_OK;
    if (a->count == MOST_MEMBERS || strlen(plain.text) >= MOST_NAME_BYTES)
        return SWL_BAD_INPUT(error, "%s: beyond the limit of %d files, with names of %d bytes", a->path.text,
                             MOST_MEMBERS, MOST_NAME_BYTES);
    /* The room doubles whenever the count is a power of two. */
    swl_member *grown =
        a->count & (a->count - 1) ? a->members : realloc(a->members, (2 * a->count + 1) * sizeof *grown);
    if (!grown)
        return SWL_NO_MEMORY(error);
    a->members = grown;
    grown[a->count] = (swl_member){swl_arena_format(&a->arena, "%s", plain.text), size, place};
    return grown[a->count++].name ? SWL_OK : SWL_NO_MEMORY(error);
}

static swl_status list_zip(swl_archive *a, swl_error *error) {
    int code = 0;
    const int descriptor = dup(a->bytes.descriptor);
    if (descriptor < 0 || !(a->zip = zip_fdopen(descriptor, 0, &code))) {
        if (descriptor >= 0)
            close(descriptor);
        return SWL_BAD_INPUT(error, "%s: not a readable zip archive; it may be cut short or damaged", a->path.text);
    }
    zip_stat_t about;
    for (zip_int64_t i = 0; i < zip_get_num_entries(a->zip, 0); i++)
        if (zip_stat_index(a->zip, (zip_uint64_t)i, ZIP_FL_ENC_RAW, &about) == 0 && about.name)
            SWL_TRY(add_member(a, about.name, about.size, about.index, error));
    return SWL_OK;
}

/* libarchive is only asked where things lie. After a header, it stands at the member's first byte. */
static struct archive *open_headers(int descriptor, int (*support_format)(struct archive *)) {
    struct archive *reader = archive_read_new();
    if (reader && lseek(descriptor, 0, SEEK_SET) == 0 && support_format(reader) == ARCHIVE_OK &&
        archive_read_open_fd(reader, descriptor, BLOCK_BYTES) == ARCHIVE_OK)
        return reader;
    archive_read_free(reader);
    return NULL;
}

static bool has_header(int code) {
    return code == ARCHIVE_OK || code == ARCHIVE_WARN;
}

static swl_status list_tar(swl_archive *a, swl_error *error) {
    struct archive *reader = open_headers(a->bytes.descriptor, archive_read_support_format_tar);
    struct archive_entry *entry;
    int code = ARCHIVE_FATAL;
    swl_status status = SWL_OK;
    while (reader && status == SWL_OK && has_header(code = archive_read_next_header(reader, &entry))) {
        const size_t offset = (size_t)archive_filter_bytes(reader, 0), size = (size_t)archive_entry_size(entry);
        const char *name = archive_entry_pathname(entry);
        if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_hardlink(entry) || !name)
            continue;
        if (archive_entry_sparse_count(entry) > 0)
            status = SWL_BAD_INPUT(error, "%s: holds a sparse file; unpack it first", a->path.text);
        else if (offset > a->bytes.size || size > a->bytes.size - offset)
            break;
        else
            status = add_member(a, name, size, offset, error);
    }
    archive_read_free(reader);
    return status != SWL_OK || code == ARCHIVE_EOF
               ? status
               : SWL_BAD_INPUT(error, "%s: the tar archive is cut short or damaged", a->path.text);
}

size_t swl_zip_member_offset(const swl_archive *a, const swl_member *member) {
    int descriptor;
    size_t size, offset = 0;
    /* A descriptor of its own, since libzip relies on the position of the other. */
    if (swl_open_file(swl_path_format("/proc/self/fd/%d", a->bytes.descriptor).text, &descriptor, &size, NULL) !=
        SWL_OK)
        return 0;
    struct archive *reader = open_headers(descriptor, archive_read_support_format_zip_seekable);
    for (struct archive_entry *entry; reader && !offset && has_header(archive_read_next_header(reader, &entry));)
        if (archive_entry_pathname(entry) && strcmp(plain_name(archive_entry_pathname(entry)).text, member->name) == 0)
            offset = (size_t)archive_filter_bytes(reader, 0);
    archive_read_free(reader);
    close(descriptor);
    return offset <= size && member->size <= size - offset ? offset : 0;
}

static int compare_members(const void *a, const void *b) {
    return strcmp(((const swl_member *)a)->name, ((const swl_member *)b)->name);
}

static swl_status list_members(swl_archive *a, swl_error *error) {
    char head[HEAD_BYTES] = "";
    SWL_TRY(swl_open_file(a->path.text, &a->bytes.descriptor, &a->bytes.size, error));
    swl_extent_read(&a->bytes, 0, SWL_MIN(sizeof head, a->bytes.size), head);
    if (!is_tar(head) && swl_is_compressed(head)) {
        swl_extent packed = a->bytes;
        const swl_status status = swl_unpack(a->path.text, &packed, &a->bytes, error);
        swl_extent_close(&packed);
        SWL_TRY(status);
        swl_extent_read(&a->bytes, 0, SWL_MIN(sizeof head, a->bytes.size), head);
    }
    if (is_tar(head) || is_zip(head))
        return (is_tar(head) ? list_tar : list_zip)(a, error);
    return add_member(a, "unpacked", a->bytes.size, 0, error);
}

swl_status swl_archive_open(const char *path, swl_archive **opened, swl_error *error) {
    swl_archive *a = *opened = malloc(sizeof *a);
    if (!a)
        return SWL_NO_MEMORY(error);
    *a = (swl_archive){.path = swl_path_format("%s", path), .bytes.descriptor = -1, .lock = PTHREAD_MUTEX_INITIALIZER};
    SWL_TRY(list_members(a, error));
    if (a->count)
        qsort(a->members, a->count, sizeof *a->members, compare_members);
    for (size_t i = 1; i < a->count; i++)
        if (compare_members(&a->members[i - 1], &a->members[i]) == 0)
            return SWL_BAD_INPUT(error, "%s: holds two files named %s", path, a->members[i].name);
    return SWL_OK;
}

void swl_archive_close(swl_archive *a) {
    if (!a)
        return;
    if (a->zip)
        zip_discard(a->zip);
    swl_extent_close(&a->bytes);
    swl_arena_free(&a->arena);
    free(a->members);
    free(a);
}
