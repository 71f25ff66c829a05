#include "archive_index.h"
#include "unpack.h"

#include <fcntl.h>
#include <string.h>

/* A granule's largest NetCDF file has under 100 MiB. */
#define MOST_NETCDF_BYTES ((size_t)1 << 30)
enum { BLOCK_BYTES = 1 << 18 };

/* Empty for the archive itself. */
static const char *inner_name(const swl_archive *a, const char *path) {
    path += SWL_MIN(strlen(a->path.text), strlen(path));
    return path + strspn(path, "/");
}

/* The first member whose name does not sort before this one. */
static const swl_member *first_from(const swl_archive *a, const char *name) {
    size_t low = 0;
    for (size_t high = a->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (strcmp(a->members[middle].name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < a->count ? &a->members[low] : NULL;
}

static const swl_member *find(const swl_archive *a, const char *path) {
    const swl_member *member = first_from(a, inner_name(a, path));
    return member && strcmp(member->name, inner_name(a, path)) == 0 ? member : NULL;
}

static swl_path prefix_of(const swl_archive *a, const char *folder) {
    return swl_path_format("%s%s", inner_name(a, folder), *inner_name(a, folder) ? "/" : "");
}

static bool starts_with(const swl_member *member, const char *prefix) {
    return member && strncmp(member->name, prefix, strlen(prefix)) == 0;
}

bool swl_stored_is_folder(const swl_archive *a, const char *path) {
    if (!a)
        return swl_is_folder(path);
    const swl_path prefix = prefix_of(a, path);
    return !*prefix.text || starts_with(first_from(a, prefix.text), prefix.text);
}

bool swl_stored_exists(const swl_archive *a, const char *path) {
    return a ? find(a, path) || swl_stored_is_folder(a, path) : swl_exists(path);
}

size_t swl_stored_list(const swl_archive *a, const char *folder, swl_path *paths, size_t most) {
    if (!a)
        return swl_list_folder(folder, "", paths, most);
    const swl_path prefix = prefix_of(a, folder);
    size_t found = 0;
    for (const swl_member *member = first_from(a, prefix.text); starts_with(member, prefix.text);) {
        const char *name = member->name + strlen(prefix.text);
        const int length = (int)strcspn(name, "/");
        if (*name != '.' && found++ < most)
            paths[found - 1] = swl_path_format("%s/%.*s", folder, length, name);
        /* '0' follows '/', so this passes over all that a folder holds. */
        member =
            first_from(a, swl_path_format("%s%.*s%s", prefix.text, length, name, name[length] ? "0" : "\x01").text);
    }
    return found;
}

static swl_status require(const swl_archive *a, const char *path, const swl_member **member, swl_error *error) {
    return (*member = find(a, path)) ? SWL_OK : SWL_BAD_INPUT(error, "%s: No such file", path);
}

static swl_status damaged(const char *path, swl_error *error) {
    return SWL_BAD_INPUT(error, "%s is damaged", path);
}

/* Unpacks `count` bytes of a zip's member through a buffer of `room`, and into `scratch` unless that is NULL. */
static swl_status unzip(swl_archive *a, const char *path, const swl_member *member, size_t count, char *buffer,
                        size_t room, swl_extent *scratch, swl_error *error) {
    pthread_mutex_lock(&a->lock);
    zip_file_t *file = zip_fopen_index(a->zip, member->place, 0);
    swl_status status = file ? SWL_OK : SWL_BAD_INPUT(error, "%s: cannot be unpacked (%s)", path, zip_strerror(a->zip));
    for (size_t done = 0; status == SWL_OK && done < count; done += room) {
        const size_t part = SWL_MIN(room, count - done);
        if (zip_fread(file, buffer, part) != (zip_int64_t)part)
            status = damaged(path, error);
        else if (scratch)
            status = swl_scratch_append(path, scratch, buffer, part, error);
    }
    /* Reading past the end makes libzip compare the checksum. */
    char beyond;
    if (status == SWL_OK && count == member->size && zip_fread(file, &beyond, 1) != 0)
        status = damaged(path, error);
    if (file)
        zip_fclose(file);
    pthread_mutex_unlock(&a->lock);
    return status;
}

static swl_status read_start(swl_archive *a, const char *path, const swl_member *member, size_t count, char *bytes,
                             swl_error *error) {
    if (a->zip)
        return unzip(a, path, member, count, bytes, count, NULL, error);
    return swl_extent_read(&a->bytes, member->place, count, bytes) ? SWL_OK : damaged(path, error);
}

swl_status swl_stored_head(swl_archive *a, const char *path, char *head, size_t room, swl_error *error) {
    const swl_member *member;
    if (a) {
        SWL_TRY(require(a, path, &member, error));
        return read_start(a, path, member, SWL_MIN(room, member->size), head, error);
    }
    swl_extent file = {0};
    SWL_TRY(swl_open_file(path, &file.descriptor, &file.size, error));
    const bool read = swl_extent_read(&file, 0, SWL_MIN(room, file.size), head);
    swl_extent_close(&file);
    return read && file.size ? SWL_OK
                             : SWL_BAD_INPUT(error, "%s: %s", path, read ? "the file is empty" : "cannot be read");
}

swl_status swl_stored_read(swl_archive *a, swl_arena *arena, const char *path, size_t limit_bytes, char **bytes,
                           size_t *size, swl_error *error) {
    const swl_member *member;
    if (!a)
        return swl_read_file(arena, path, limit_bytes, bytes, size, error);
    SWL_TRY(require(a, path, &member, error));
    if ((*size = member->size) > limit_bytes)
        return SWL_BAD_INPUT(error, "%s: larger than the limit of %zu MiB", path, limit_bytes >> 20);
    if (!(*bytes = SWL_NEW(arena, char, *size + 1)))
        return SWL_NO_MEMORY(error);
    return read_start(a, path, member, *size, *bytes, error);
}

/* Where a zip's member can be read in place, and is whole there; otherwise 0. */
static size_t offset_in_zip(swl_archive *a, const swl_member *member, char *buffer) {
    zip_stat_t about;
    pthread_mutex_lock(&a->lock);
    const bool is_plain = zip_stat_index(a->zip, member->place, 0, &about) == 0 && about.comp_method == ZIP_CM_STORE;
    pthread_mutex_unlock(&a->lock);
    const size_t offset = is_plain ? swl_zip_member_offset(a, member) : 0;
    uint32_t checksum = 0;
    for (size_t done = 0; offset && done < member->size; done += BLOCK_BYTES) {
        const size_t part = SWL_MIN((size_t)BLOCK_BYTES, member->size - done);
        if (!swl_extent_read(&a->bytes, offset + done, part, buffer))
            return 0;
        checksum = swl_checksum(checksum, buffer, part);
    }
    return offset && checksum == about.crc ? offset : 0;
}

static swl_status share_bytes(const swl_archive *a, size_t offset, size_t size, swl_extent *extent, swl_error *error) {
    *extent = (swl_extent){fcntl(a->bytes.descriptor, F_DUPFD_CLOEXEC, 0), offset, size};
    return extent->descriptor >= 0 ? SWL_OK
                                   : SWL_FAIL(error, SWL_ERROR_MEMORY, "%s: too many open files", a->path.text);
}

static swl_status open_in_zip(swl_archive *a, const char *path, const swl_member *member, char *buffer,
                              swl_extent *extent, swl_error *error) {
    const size_t offset = offset_in_zip(a, member, buffer);
    if (offset)
        return share_bytes(a, offset, member->size, extent, error);
    if (member->size > (swl_has_ending(path, ".nc") ? MOST_NETCDF_BYTES : SWL_MOST_UNPACKED_BYTES) ||
        __atomic_add_fetch(&a->unpacked_bytes, member->size, __ATOMIC_RELAXED) > SWL_MOST_UNPACKED_BYTES)
        return SWL_BAD_INPUT(error, "%s: unpacks to more than the limit of 1 GiB for a NetCDF file or 8 GiB in all",
                             path);
    SWL_TRY(swl_scratch_create(path, extent, error));
    return unzip(a, path, member, member->size, buffer, BLOCK_BYTES, extent, error);
}

swl_status swl_stored_open(swl_archive *a, const char *path, swl_extent *extent, swl_error *error) {
    const swl_member *member;
    *extent = (swl_extent){.descriptor = -1};
    if (!a)
        return swl_open_file(path, &extent->descriptor, &extent->size, error);
    SWL_TRY(require(a, path, &member, error));
    if (!a->zip)
        return share_bytes(a, member->place, member->size, extent, error);
    swl_arena arena = {0};
    char *buffer = SWL_NEW(&arena, char, BLOCK_BYTES);
    const swl_status status = buffer ? open_in_zip(a, path, member, buffer, extent, error) : SWL_NO_MEMORY(error);
    swl_arena_free(&arena);
    return status;
}

swl_status swl_stored_map(swl_archive *a, const char *path, swl_mapping *mapping, swl_error *error) {
    swl_extent extent;
    swl_status status = swl_stored_open(a, path, &extent, error);
    if (status == SWL_OK)
        status = swl_mapping_open(path, &extent, mapping, error);
    swl_extent_close(&extent);
    return status;
}
