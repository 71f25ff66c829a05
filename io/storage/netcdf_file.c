#include "netcdf_file.h"

#include "hdf5_chunks.h"
#include "netcdf_access.h"

#include <math.h>
#include <netcdf_mem.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct swl_netcdf_file {
    swl_path path;
    swl_mapping mapping; /* of a file in an archive */
    int id;
    /* Components of one variable that are opened in a row share their chunks. */
    swl_chunk_cache *last_cache;
    int last_cached;
    hid_t hdf5; /* negative for a classic file */
};

typedef struct netcdf_raster {
    swl_raster base;
    swl_netcdf_file *file;
    char name[NC_MAX_NAME + 1];
    int variable;
    size_t component;
    swl_chunk_cache *cache;
} netcdf_raster;

static size_t padded(size_t bytes) {
    return (bytes + 3) / 4 * 4;
}

static size_t attribute_bytes(int file, int variable, int count) {
    size_t total = 8;
    for (int i = 0; i < count; i++) {
        char name[NC_MAX_NAME + 1] = "";
        nc_type type = NC_BYTE;
        size_t length = 0, size = 0;
        nc_inq_attname(file, variable, i, name);
        nc_inq_att(file, variable, name, &type, &length);
        nc_inq_type(file, type, NULL, &size);
        total += 12 + padded(strlen(name)) + padded(length * size);
    }
    return total;
}

/* The least that a classic file with this header can weigh. netCDF itself reads a cut one as zeros without a word. */
static size_t classic_bytes(int file, size_t offset_bytes) {
    int dimensions = 0, variables = 0, attributes = 0, ids[NC_MAX_VAR_DIMS];
    char name[NC_MAX_NAME + 1] = "";
    nc_inq(file, &dimensions, &variables, &attributes, NULL);
    size_t total = 24 + attribute_bytes(file, NC_GLOBAL, attributes);
    for (int i = 0; i < dimensions; i++) {
        nc_inq_dimname(file, i, name);
        total += 8 + padded(strlen(name));
    }
    for (int i = 0; i < variables; i++) {
        nc_type type = NC_BYTE;
        size_t bytes = 0, length = 0;
        nc_inq_var(file, i, name, &type, &dimensions, ids, &attributes);
        nc_inq_type(file, type, NULL, &bytes);
        for (int d = 0; d < dimensions && nc_inq_dimlen(file, ids[d], &length) == NC_NOERR; d++)
            bytes *= length;
        total += 16 + offset_bytes + padded(strlen(name)) + 4 * (size_t)dimensions +
                 attribute_bytes(file, i, attributes) + bytes;
    }
    return total;
}

/* The file that netCDF has just opened in memory, if that is the one more than `files_before`. Opening the image anew
 * would cost half a megabyte for each file. */
static hid_t reopen_newest(ssize_t files_before) {
    const ssize_t count = H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE);
    hid_t *files = count == files_before + 1 ? calloc((size_t)count, sizeof *files) : NULL, newest = H5I_INVALID_HID;
    for (ssize_t i = files ? H5Fget_obj_ids(H5F_OBJ_ALL, H5F_OBJ_FILE, (size_t)count, files) : 0; i-- > 0;)
        newest = SWL_MAX(newest, files[i]);
    free(files);
    return newest < 0 ? newest : H5Freopen(newest);
}

static swl_status open_locked(swl_netcdf_file *file, swl_error *error) {
    void *bytes = file->mapping.bytes;
    const size_t size = file->mapping.size;
    const ssize_t files_before = bytes ? H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE) : 0;
    struct stat about = {.st_size = (off_t)size};
    if (!bytes)
        SWL_TRY(swl_netcdf_open(file->path.text, &file->id, error));
    else if (nc_open_mem("image", NC_NOWRITE, size, bytes, &file->id) != NC_NOERR)
        return SWL_BAD_INPUT(error, "%s: not a readable NetCDF file; it may be cut short or damaged", file->path.text);
    int format = 0;
    nc_inq_format(file->id, &format);
    if (format == NC_FORMAT_NETCDF4 || format == NC_FORMAT_NETCDF4_CLASSIC)
        file->hdf5 = bytes ? reopen_newest(files_before) : H5Fopen(file->path.text, H5F_ACC_RDONLY, H5P_DEFAULT);
    else if ((!bytes && stat(file->path.text, &about) != 0) ||
             (size_t)about.st_size < classic_bytes(file->id, format == NC_FORMAT_CLASSIC ? 4 : 8))
        return SWL_BAD_INPUT(error, "%s: the file is cut short", file->path.text);
    return SWL_OK;
}

swl_status swl_netcdf_file_open(swl_archive *archive, const char *path, swl_netcdf_file **opened, swl_error *error) {
    swl_netcdf_file *file = malloc(sizeof *file);
    if (!file)
        return SWL_NO_MEMORY(error);
    *file = (swl_netcdf_file){.path = swl_path_format("%s", path), .id = -1, .hdf5 = H5I_INVALID_HID};
    swl_status status = archive ? swl_stored_map(archive, path, &file->mapping, error) : SWL_OK;
    swl_netcdf_lock();
    if (status == SWL_OK)
        status = open_locked(file, error);
    swl_netcdf_unlock();
    swl_mapping_forget(&file->mapping);
    if (status == SWL_OK)
        *opened = file;
    else
        swl_netcdf_file_close(file);
    return status;
}

void swl_netcdf_file_close(swl_netcdf_file *file) {
    if (!file)
        return;
    swl_netcdf_lock();
    if (file->hdf5 >= 0)
        H5Fclose(file->hdf5);
    if (file->id >= 0)
        nc_close(file->id);
    swl_netcdf_unlock();
    swl_mapping_close(&file->mapping);
    free(file);
}

static swl_path text_attribute(int file, int variable, const char *name) {
    swl_path value = {{0}};
    nc_type type;
    size_t length;
    char *string = NULL;
    if (nc_inq_att(file, variable, name, &type, &length) != NC_NOERR)
        return value;
    if (type == NC_CHAR && length < sizeof value.text)
        nc_get_att_text(file, variable, name, value.text);
    if (type == NC_STRING && length == 1 && nc_get_att_string(file, variable, name, &string) == NC_NOERR) {
        value = swl_path_format("%s", string ? string : "");
        nc_free_string(1, &string);
    }
    return value;
}

static double number_attribute(int file, int variable, const char *name, double fallback) {
    size_t length;
    double value;
    const bool found = nc_inq_attlen(file, variable, name, &length) == NC_NOERR && length == 1 &&
                       nc_get_att_double(file, variable, name, &value) == NC_NOERR;
    return found ? value : fallback;
}

swl_path swl_netcdf_text(const swl_netcdf_file *file, const char *attribute) {
    swl_netcdf_lock();
    const swl_path value = text_attribute(file->id, NC_GLOBAL, attribute);
    swl_netcdf_unlock();
    return value;
}

double swl_netcdf_number(const swl_netcdf_file *file, const char *attribute) {
    swl_netcdf_lock();
    const double value = number_attribute(file->id, NC_GLOBAL, attribute, NAN);
    swl_netcdf_unlock();
    return value;
}

bool swl_netcdf_integers(const swl_netcdf_file *file, const char *attribute, size_t count, int *values) {
    size_t length;
    swl_netcdf_lock();
    const bool found = nc_inq_attlen(file->id, NC_GLOBAL, attribute, &length) == NC_NOERR && length == count &&
                       nc_get_att_int(file->id, NC_GLOBAL, attribute, values) == NC_NOERR;
    swl_netcdf_unlock();
    return found;
}

swl_path swl_netcdf_variable_text(const swl_netcdf_file *file, const char *variable, const char *attribute) {
    int id;
    swl_netcdf_lock();
    const swl_path value =
        nc_inq_varid(file->id, variable, &id) == NC_NOERR ? text_attribute(file->id, id, attribute) : (swl_path){""};
    swl_netcdf_unlock();
    return value;
}

bool swl_netcdf_has(const swl_netcdf_file *file, const char *variable) {
    int id;
    swl_netcdf_lock();
    const bool found = nc_inq_varid(file->id, variable, &id) == NC_NOERR;
    swl_netcdf_unlock();
    return found;
}

static swl_status read_raster(swl_raster *base, swl_region region, void *samples, bool *done, swl_error *error) {
    const netcdf_raster *raster = (netcdf_raster *)base;
    if (raster->cache)
        return swl_chunk_cache_read(raster->cache, base, &(swl_chunk_request){raster->component, region, samples, 0},
                                    done, error);
    const size_t start[3] = {(size_t)region.row, (size_t)region.column, raster->component};
    const size_t count[3] = {(size_t)region.rows, (size_t)region.columns, 1};
    swl_netcdf_lock();
    const int code = nc_get_vara(raster->file->id, raster->variable, start, count, samples);
    swl_netcdf_unlock();
    swl_mapping_forget(&raster->file->mapping);
    if (done)
        *done = true;
    return code == NC_NOERR ? SWL_OK
                            : SWL_BAD_INPUT(error, "%s: %s is damaged near row %d (%s)", base->path, base->name,
                                            region.row, nc_strerror(code));
}

static swl_status read_planes(swl_raster *base, swl_region region, void *planes, size_t plane_bytes, bool *done,
                              swl_error *error) {
    const netcdf_raster *raster = (netcdf_raster *)base;
    return swl_chunk_cache_read(raster->cache, base,
                                &(swl_chunk_request){raster->component, region, planes, plane_bytes}, done, error);
}

static void release_rows(swl_raster *base, int row) {
    if (((netcdf_raster *)base)->cache)
        swl_chunk_cache_release(((netcdf_raster *)base)->cache, row);
}

static void close_raster(swl_raster *base) {
    const netcdf_raster *raster = (netcdf_raster *)base;
    swl_netcdf_lock();
    if (swl_chunk_cache_close(raster->cache) && raster->file->last_cached == raster->variable)
        raster->file->last_cache = NULL;
    swl_netcdf_unlock();
    free(base);
}

static bool read_coding(int file, int variable, nc_type type, swl_raster *raster) {
    /* Older exports hold unsigned counts in signed types. The bits are right, so they are reinterpreted. */
    const bool is_unsigned = strcmp(text_attribute(file, variable, "_Unsigned").text, "true") == 0;
    switch (type) {
    case NC_UBYTE:
        raster->type = SWL_UINT8;
        break;
    case NC_BYTE:
        raster->type = is_unsigned ? SWL_UINT8 : SWL_INT8;
        break;
    case NC_USHORT:
        raster->type = SWL_UINT16;
        break;
    case NC_SHORT:
        raster->type = is_unsigned ? SWL_UINT16 : SWL_INT16;
        break;
    case NC_UINT:
        raster->type = SWL_UINT32;
        break;
    case NC_INT:
        raster->type = is_unsigned ? SWL_UINT32 : SWL_INT32;
        break;
    case NC_FLOAT:
        raster->type = SWL_REAL32;
        break;
    case NC_DOUBLE:
        raster->type = SWL_REAL64;
        break;
    default:
        return false;
    }
    raster->scale = number_attribute(file, variable, "scale_factor", 1);
    raster->offset = number_attribute(file, variable, "add_offset", 0);
    raster->fill = number_attribute(file, variable, "_FillValue", NAN);
    if (is_unsigned && raster->fill < 0 && raster->type < SWL_REAL32)
        raster->fill += ldexp(1, 8 * (int)swl_sample_bytes(raster->type));
    raster->solar_flux = number_attribute(file, variable, "solar_flux", 0);
    raster->wavelength_nm =
        number_attribute(file, variable, "radiation_wavelength", number_attribute(file, variable, "wavelength", 0));
    snprintf(raster->units, sizeof raster->units, "%.*s", (int)sizeof raster->units - 1,
             text_attribute(file, variable, "units").text);
    raster->across = (swl_sampling){number_attribute(file, variable, "offset_x", 0),
                                    number_attribute(file, variable, "subsampling_x", NAN)};
    raster->along = (swl_sampling){number_attribute(file, variable, "offset_y", 0),
                                   number_attribute(file, variable, "subsampling_y", NAN)};
    raster->is_tie_grid = !isnan(raster->across.step);
    return true;
}

static swl_status describe(netcdf_raster *raster, swl_error *error) {
    const int file = raster->file->id;
    swl_raster *base = &raster->base;
    int rank = 0, dimensions[NC_MAX_VAR_DIMS];
    size_t lengths[3] = {0, 1, 1};
    nc_type type = NC_NAT;
    nc_inq_var(file, raster->variable, NULL, &type, &rank, dimensions, NULL);
    for (int i = 0; i < rank && i < 3; i++)
        nc_inq_dimlen(file, dimensions[i], &lengths[i]);
    if (rank > 3 || lengths[0] == 0 || lengths[1] == 0 || raster->component >= lengths[2] ||
        !read_coding(file, raster->variable, type, base))
        return SWL_BAD_INPUT(error, "%s: %s is not an image of numbers", base->path, base->name);
    if (lengths[0] > SWL_MAX_ROWS || lengths[1] > SWL_MAX_COLUMNS)
        return SWL_BAD_INPUT(error, "%s: %s is larger than %d columns by %d rows", base->path, base->name,
                             SWL_MAX_COLUMNS, SWL_MAX_ROWS);
    base->rows = (int)lengths[0];
    base->columns = (int)lengths[1];
    swl_netcdf_file *owner = raster->file;
    if (owner->hdf5 < 0)
        return SWL_OK;
    raster->cache = owner->last_cache && owner->last_cached == raster->variable
                        ? swl_chunk_cache_share(owner->last_cache)
                        : swl_hdf5_chunks_open(owner->hdf5, &owner->mapping, base, lengths[2]);
    owner->last_cache = raster->cache;
    owner->last_cached = raster->variable;
    base->read_planes = swl_chunk_cache_has_planes(raster->cache) ? read_planes : NULL;
    if (raster->cache)
        return SWL_OK;
    /* With less room than two rows of chunks, netCDF would inflate each chunk again for every tile. */
    size_t chunk[3] = {0, 0, 1};
    int storage;
    if (nc_inq_var_chunking(file, raster->variable, &storage, chunk) == NC_NOERR && storage == NC_CHUNKED)
        nc_set_var_chunk_cache(file, raster->variable,
                               2 * chunk[0] * (lengths[1] + chunk[1]) * chunk[2] * swl_sample_bytes(base->type), 1009,
                               1);
    return SWL_OK;
}

swl_status swl_netcdf_raster(swl_netcdf_file *file, const char *name, int component, swl_raster **opened,
                             swl_error *error) {
    *opened = NULL;
    netcdf_raster *raster = malloc(sizeof *raster);
    if (!raster)
        return SWL_NO_MEMORY(error);
    *raster = (netcdf_raster){.base = {.path = file->path.text,
                                       .name = raster->name,
                                       .read = read_raster,
                                       .release = release_rows,
                                       .close = close_raster},
                              .file = file,
                              .component = (size_t)component};
    snprintf(raster->name, sizeof raster->name, "%s", name);
    swl_netcdf_lock();
    const bool exists = nc_inq_varid(file->id, name, &raster->variable) == NC_NOERR;
    const swl_status status = exists ? describe(raster, error) : SWL_OK;
    swl_netcdf_unlock();
    swl_mapping_forget(&file->mapping);
    if (exists && status == SWL_OK)
        *opened = &raster->base;
    else
        free(raster);
    return status;
}
