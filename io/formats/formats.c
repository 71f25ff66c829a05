#include "formats.h"

#include "text.h"

#include <stdlib.h>

/* Later rows are tried first, so a format can be a special case of one above it. */
// clang-format off
#define FORMAT_ROWS(ROW) \
    ROW(SWL_SEN3_FOLDER) \
    ROW(SWL_SEN3_MANIFEST) \
    ROW(SWL_EOPF_ZARR) \
    ROW(SWL_DIMAP) \
    ROW(SWL_N1) \
    ROW(SWL_SNAP_NETCDF) \
    ROW(SWL_SEN3_MEMBER) \
    ROW(SWL_PARASOL_HDF5)
// clang-format on

#define DECLARE(format) extern const swl_format format;
#define POINT_AT(format) &(format),
FORMAT_ROWS(DECLARE)
static const swl_format *const FORMATS[] = {FORMAT_ROWS(POINT_AT)};

/* From the outside in, as endings are cut off a name. */
static const struct {
    const char *name, *ending;
} WRAPPERS[] = {{"gzip", ".gz"},         {"bzip2", ".bz2"}, {"xz", ".xz"},
                {"gzipped tar", ".tgz"}, {"tar", ".tar"},   {"zip", ".zip"}};
enum { FORMAT_COUNT = sizeof FORMATS / sizeof(void *), WRAPPER_COUNT = SWL_COUNT(WRAPPERS) };
/* Of the search for a product. */
enum { MOST_DEPTH_ON_DISK = 3, MOST_VISITS = 1024 };

static const char *product_format_name(size_t index) {
    return index < FORMAT_COUNT ? FORMATS[index]->name : NULL;
}

const char *swl_format_name(size_t index) {
    return index < WRAPPER_COUNT ? WRAPPERS[index].name : product_format_name(index - WRAPPER_COUNT);
}

const char *swl_format_ending(size_t index) {
    return index < WRAPPER_COUNT    ? WRAPPERS[index].ending
           : swl_format_name(index) ? FORMATS[index - WRAPPER_COUNT]->ending
                                    : NULL;
}

static swl_status look_at(swl_archive *archive, const char *path, swl_unknown_input *input, swl_error *error) {
    *input = (swl_unknown_input){archive, path, swl_stored_is_folder(archive, path), ""};
    return input->is_folder ? SWL_OK : swl_stored_head(archive, path, input->head, sizeof input->head - 1, error);
}

static const swl_format *recognise(const swl_unknown_input *input) {
    for (size_t i = FORMAT_COUNT; i-- > 0;)
        if (FORMATS[i]->recognises(input))
            return FORMATS[i];
    return NULL;
}

/* Visits folders level by level, and looks no further into a product. Stops at the second that it finds. */
static int search(swl_archive *archive, const swl_format *passed_over, swl_path *queue, swl_path found[2]) {
    int count = 0, depth = 0;
    for (size_t next = 0, end = 1, level_end = 1; next < end && count < 2; next++) {
        swl_unknown_input input;
        const char *path = queue[next].text;
        if (next == level_end) {
            depth++;
            level_end = end;
        }
        if (strcmp(swl_path_name(path).text, "__MACOSX") == 0 || look_at(archive, path, &input, NULL) != SWL_OK)
            continue;
        const swl_format *format = recognise(&input);
        /* One with no ending only stands for another. */
        if (format && *format->ending && format != passed_over)
            found[count++] = queue[next];
        if (!format && input.is_folder && !(next && swl_has_ending(path, ".data")) &&
            (archive || depth < MOST_DEPTH_ON_DISK))
            end = SWL_MIN(end + swl_stored_list(archive, path, queue + end, MOST_VISITS - end), (size_t)MOST_VISITS);
    }
    return count;
}

static swl_status find_product(swl_archive *archive, const char *path, swl_path *product, swl_error *error) {
    swl_path found[2], *queue = malloc(MOST_VISITS * sizeof *queue);
    if (!queue)
        return SWL_NO_MEMORY(error);
    queue[0] = swl_path_format("%s", path);
    /* Any NetCDF file looks like an export, so those count only where there is nothing else. */
    int count = search(archive, &SWL_SNAP_NETCDF, queue, found);
    count = count ? count : search(archive, NULL, queue, found);
    free(queue);
    if (count == 0)
        return SWL_BAD_INPUT(
            error, "%s: %s", path,
            archive
                ? "this archive holds no Level-1b product"
                : "no instrument_data.nc, so this is not a whole Level-1b SEN3 folder, and it holds no other product");
    if (count > 1)
        return SWL_BAD_INPUT(error, "%s: holds more than one product: %s and %s", path,
                             swl_path_name(found[0].text).text, swl_path_name(found[1].text).text);
    *product = found[0];
    return SWL_OK;
}

/* The caller closes *archive if this fails. */
static swl_status open_input(const char *path, swl_archive **archive, swl_container **container, swl_error *error) {
    swl_unknown_input input;
    swl_path product;
    SWL_TRY(look_at(NULL, path, &input, error));
    const bool is_packed = !input.is_folder && swl_is_archive(input.head);
    if (is_packed)
        SWL_TRY(swl_archive_open(path, archive, error));
    if (is_packed || (input.is_folder && !recognise(&input))) {
        SWL_TRY(find_product(*archive, path, &product, error));
        SWL_TRY(look_at(*archive, product.text, &input, error));
    }
    const swl_format *format = recognise(&input);
    return format ? format->open(&input, container, error)
                  : SWL_BAD_INPUT(error, "%s: not a %s, nor a zip, tar or gzip of one", path,
                                  swl_join_names(product_format_name, ", ", " or ").text);
}

swl_status swl_container_open(const char *path, swl_container **container, swl_error *error) {
    swl_archive *archive = NULL;
    swl_path trimmed = swl_path_format("%s", path);
    for (size_t end = strlen(trimmed.text); end > 1 && trimmed.text[end - 1] == '/'; end--)
        trimmed.text[end - 1] = '\0';
    const swl_status status = open_input(trimmed.text, &archive, container, error);
    if (status == SWL_OK)
        (*container)->archive = archive;
    else
        swl_archive_close(archive);
    return status;
}

void swl_container_close(swl_container *container) {
    swl_archive *archive = container->archive;
    container->close(container);
    swl_archive_close(archive);
}
