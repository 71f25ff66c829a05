/* HDF5 has no call that allocates a chunk without writing it, so this file driver passes over that one write. */
#include "hdf5_placing.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct driven_file {
    H5FD_t base;
    swl_placing_file *file;
    haddr_t allocated;
} driven_file;

bool swl_placing_write(const swl_placing_file *file, haddr_t address, const void *chunk, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        const ssize_t put = pwrite(file->descriptor, (const char *)chunk + done, bytes - done, (off_t)(address + done));
        if (put <= 0)
            return false;
        done += (size_t)put;
    }
    return true;
}

static H5FD_t *open_driven(const char *name, unsigned flags, hid_t access, haddr_t most) {
    (void)name, (void)flags, (void)most;
    driven_file *driven = calloc(1, sizeof *driven);
    if (driven)
        driven->file = *(swl_placing_file *const *)H5Pget_driver_info(access);
    return (H5FD_t *)driven;
}

static herr_t close_driven(H5FD_t *driven) {
    free(driven);
    return 0;
}

static herr_t features(const H5FD_t *driven, unsigned long *flags) {
    (void)driven;
    *flags = H5FD_FEAT_AGGREGATE_METADATA | H5FD_FEAT_ACCUMULATE_METADATA | H5FD_FEAT_AGGREGATE_SMALLDATA;
    return 0;
}

static haddr_t allocated_end(const H5FD_t *driven, H5FD_mem_t kind) {
    (void)kind;
    return ((const driven_file *)driven)->allocated;
}

static herr_t set_allocated_end(H5FD_t *driven, H5FD_mem_t kind, haddr_t end) {
    (void)kind;
    ((driven_file *)driven)->allocated = end;
    return 0;
}

static haddr_t written_end(const H5FD_t *driven, H5FD_mem_t kind) {
    (void)kind;
    struct stat about;
    return fstat(((const driven_file *)driven)->file->descriptor, &about) == 0 ? (haddr_t)about.st_size : HADDR_UNDEF;
}

static herr_t read_driven(H5FD_t *driven, H5FD_mem_t kind, hid_t transfer, haddr_t address, size_t size, void *bytes) {
    (void)kind, (void)transfer;
    size_t done = 0;
    for (ssize_t got = 1; done < size && got > 0; done += (size_t)got) {
        got = pread(((driven_file *)driven)->file->descriptor, (char *)bytes + done, size - done,
                    (off_t)(address + done));
        if (got < 0)
            return -1;
    }
    memset((char *)bytes + done, 0, size - done);
    return 0;
}

static herr_t write_driven(H5FD_t *driven, H5FD_mem_t kind, hid_t transfer, haddr_t address, size_t size,
                           const void *bytes) {
    (void)kind, (void)transfer;
    swl_placing_file *file = ((driven_file *)driven)->file;
    if (bytes != file->held)
        return swl_placing_write(file, address, bytes, size) ? 0 : -1;
    file->address = address;
    return 0;
}

static herr_t fit_length(H5FD_t *driven, hid_t transfer, hbool_t closing) {
    (void)transfer, (void)closing;
    return ftruncate(((driven_file *)driven)->file->descriptor, (off_t)((driven_file *)driven)->allocated);
}

static const H5FD_class_t DRIVER = {
#if H5_VERSION_GE(1, 13, 2)
    .version = H5FD_CLASS_VERSION,
    .value = 511, /* the last of those for private use */
#endif
    .name = "swathlight",
    .maxaddr = INT64_MAX,
    .fc_degree = H5F_CLOSE_WEAK,
    .fapl_size = sizeof(void *),
    .open = open_driven,
    .close = close_driven,
    .query = features,
    .get_eoa = allocated_end,
    .set_eoa = set_allocated_end,
    .get_eof = written_end,
    .read = read_driven,
    .write = write_driven,
    .truncate = fit_length,
    .fl_map = H5FD_FLMAP_DICHOTOMY};

bool swl_placing_open(const char *path, swl_placing_file *file) {
    *file = (swl_placing_file){H5I_INVALID_HID, H5FDregister(&DRIVER), open(path, O_RDWR | O_CLOEXEC), NULL, 0};
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (file->descriptor >= 0 && H5Pset_driver(access, file->driver, &file) >= 0)
        file->id = H5Fopen(path, H5F_ACC_RDWR, access);
    H5Pclose(access);
    if (file->id < 0)
        swl_placing_close(file);
    return file->id >= 0;
}

bool swl_placing_reserve(swl_placing_file *file, hid_t dataset, const hsize_t *origin, const void *chunk, size_t bytes,
                         haddr_t *address) {
    file->held = chunk;
    file->address = HADDR_UNDEF;
    const bool placed = H5Dwrite_chunk(dataset, H5P_DEFAULT, 0, origin, bytes, chunk) >= 0;
    file->held = NULL;
    *address = file->address;
    return placed && *address != HADDR_UNDEF;
}

bool swl_placing_close(swl_placing_file *file) {
    const bool finished = file->id >= 0 && H5Fclose(file->id) >= 0;
    H5FDunregister(file->driver);
    return file->descriptor >= 0 && close(file->descriptor) == 0 && finished;
}
