/* H5LTopen_file_image does the same, but in HDF5 1.10 it leaks, which a process that runs for months cannot afford. */
#include "hdf5_image.h"

#include <stdio.h>

/* Every buffer that HDF5 asks for is the image itself. */
static void *lend(size_t size, H5FD_file_image_op_t operation, void *image) {
    (void)size, (void)operation;
    return image;
}

static void *copy_nothing(void *to, const void *from, size_t size, H5FD_file_image_op_t operation, void *image) {
    (void)size, (void)operation, (void)image;
    return to == from ? to : NULL;
}

static void *refuse_to_grow(void *buffer, size_t size, H5FD_file_image_op_t operation, void *image) {
    (void)buffer, (void)size, (void)operation, (void)image;
    return NULL;
}

static herr_t take_back(void *buffer, H5FD_file_image_op_t operation, void *image) {
    (void)buffer, (void)operation, (void)image;
    return 0;
}

static void *share(void *image) {
    return image;
}

static herr_t keep(void *image) {
    (void)image;
    return 0;
}

hid_t swl_hdf5_open_image(void *bytes, size_t size) {
    H5FD_file_image_callbacks_t callbacks = {lend, copy_nothing, refuse_to_grow, take_back, share, keep, bytes};
    /* HDF5 takes two images of one name for one file. */
    char name[64];
    snprintf(name, sizeof name, "/dev/null/image at %p", bytes);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    const hid_t file = H5Pset_fapl_core(access, 1 << 16, 0) >= 0 &&
                               H5Pset_file_image_callbacks(access, &callbacks) >= 0 &&
                               H5Pset_file_image(access, bytes, size) >= 0
                           ? H5Fopen(name, H5F_ACC_RDONLY, access)
                           : H5I_INVALID_HID;
    H5Pclose(access);
    return file;
}
