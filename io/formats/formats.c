#include "formats.h"

#include "text.h"

#include <unistd.h>

/* Later rows are tried first, so a format can be a special case of one above it. */
// clang-format off
#define FORMAT_ROWS(ROW) \
    ROW(SWL_SEN3_ZIP) \
    ROW(SWL_SEN3_FOLDER) \
    ROW(SWL_SEN3_MANIFEST) \
    ROW(SWL_DIMAP) \
    ROW(SWL_N1) \
    ROW(SWL_SNAP_NETCDF) \
    ROW(SWL_PARASOL_HDF5)
// clang-format on

#define DECLARE(format) extern const swl_format format;
#define POINT_AT(format) &(format),
FORMAT_ROWS(DECLARE)
static const swl_format *const FORMATS[] = {FORMAT_ROWS(POINT_AT)};
enum { FORMAT_COUNT = sizeof FORMATS / sizeof(void *) };

const char *swl_format_name(size_t index) {
    return index < FORMAT_COUNT ? FORMATS[index]->name : NULL;
}

const char *swl_format_ending(size_t index) {
    return index < FORMAT_COUNT ? FORMATS[index]->ending : NULL;
}

static swl_status read_head(swl_unknown_input *input, swl_error *error) {
    int descriptor;
    size_t size;
    SWL_TRY(swl_open_file(input->path, &descriptor, &size, error));
    const ssize_t length = read(descriptor, input->head, sizeof input->head - 1);
    close(descriptor);
    return length > 0 ? SWL_OK : SWL_BAD_INPUT(error, "%s: the file is empty", input->path);
}

swl_status swl_container_open(const char *path, swl_container **container, swl_error *error) {
    swl_unknown_input input = {path, swl_is_folder(path), ""};
    if (!input.is_folder)
        SWL_TRY(read_head(&input, error));
    for (size_t i = FORMAT_COUNT; i-- > 0;)
        if (FORMATS[i]->recognises(&input))
            return FORMATS[i]->open(path, container, error);
    return SWL_BAD_INPUT(error, "%s: not a %s", path, swl_join_names(swl_format_name, ", ", " or ").text);
}
