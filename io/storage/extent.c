#include "extent.h"

#include "files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

bool swl_extent_read(const swl_extent *extent, size_t first, size_t count, void *bytes) {
    if (first > extent->size || count > extent->size - first)
        return false;
    for (size_t done = 0; done < count;) {
        const ssize_t got =
            pread(extent->descriptor, (char *)bytes + done, count - done, (off_t)(extent->offset + first + done));
        if (got <= 0)
            return false;
        done += (size_t)got;
    }
    return true;
}

void swl_extent_close(swl_extent *extent) {
    if (extent->descriptor >= 0)
        close(extent->descriptor);
    extent->descriptor = -1;
}

static const char *scratch_folder(void) {
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : "/var/tmp";
}

static swl_status cannot_unpack(const char *label, swl_error *error) {
    return SWL_FAIL(error, SWL_ERROR_OUTPUT, "%s: cannot unpack into %s, which TMPDIR can change: %s", label,
                    scratch_folder(), strerror(errno));
}

swl_status swl_scratch_create(const char *label, swl_extent *scratch, swl_error *error) {
    swl_path name = swl_path_format("%s/.swathlight-XXXXXX", scratch_folder());
    *scratch = (swl_extent){open(scratch_folder(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600), 0, 0};
    /* Not every file system has files without names. */
    if (scratch->descriptor < 0 && (scratch->descriptor = mkostemp(name.text, O_CLOEXEC)) >= 0)
        unlink(name.text);
    if (scratch->descriptor < 0)
        scratch->descriptor = memfd_create("swathlight", MFD_CLOEXEC);
    return scratch->descriptor >= 0 ? SWL_OK : cannot_unpack(label, error);
}

swl_status swl_scratch_append(const char *label, swl_extent *scratch, const void *bytes, size_t count,
                              swl_error *error) {
    for (size_t done = 0; done < count;) {
        const ssize_t put = write(scratch->descriptor, (const char *)bytes + done, count - done);
        if (put < 0)
            return cannot_unpack(label, error);
        done += (size_t)put;
    }
    scratch->size += count;
    return SWL_OK;
}

swl_status swl_mapping_open(const char *label, const swl_extent *extent, swl_mapping *mapping, swl_error *error) {
    const size_t lead = extent->offset % (size_t)sysconf(_SC_PAGESIZE);
    if (extent->size == 0)
        return SWL_BAD_INPUT(error, "%s: the file is empty", label);
    char *pages =
        mmap(NULL, lead + extent->size, PROT_READ, MAP_PRIVATE, extent->descriptor, (off_t)(extent->offset - lead));
    if (pages == MAP_FAILED)
        return SWL_FAIL(error, SWL_ERROR_MEMORY, "%s: cannot be mapped into memory: %s", label, strerror(errno));
    *mapping = (swl_mapping){pages, pages + lead, lead + extent->size, extent->size};
    return SWL_OK;
}

void swl_mapping_forget(const swl_mapping *mapping) {
    if (mapping->pages)
        madvise(mapping->pages, mapping->page_bytes, MADV_DONTNEED);
}

void swl_mapping_close(swl_mapping *mapping) {
    if (mapping->pages)
        munmap(mapping->pages, mapping->page_bytes);
    *mapping = (swl_mapping){0};
}
