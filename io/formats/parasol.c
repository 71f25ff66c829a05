/* PARASOL Level 1 in HDF5: a grid of ground cells, each seen from up to 16 directions. */
#include "container.h"

#include "netcdf_access.h"
#include "sensor.h"

#include <hdf5.h>
#include <math.h>
#include <stdlib.h>

/* Holds a row of chunks across one orbit, so that each is inflated once. */
enum { CHUNK_CACHE_BYTES = 1 << 25, CHUNK_CACHE_SLOTS = 4099 };

/* Whole numbers take `scale` if they state none. From `unusable` on, stored values stand for missing or saturated. */
static const struct field {
    const char *name, *path;
    int rank;
    double scale;
    float unusable;
} FIELDS[] = {{"latitude", "Geolocation_Fields/Latitude", 2, 1, 65534},
              {"longitude", "Geolocation_Fields/Longitude", 2, 1, 65534},
              {"land", "Geolocation_Fields/land_sea_flag", 2, 1, 65534},
              {"cloud", "Data_Fields/cloud_indicator", 2, 1, 65534},
              {"view_count", "Data_Fields/Nviews", 2, 1, 65534},
              {"SZA", "Data_Directional_Fields/thetas", 3, 0.0015, 65534},
              {"OZA", "Data_Directional_Fields/thetav", 3, 0.0015, 65534},
              {"relative_azimuth", "Data_Directional_Fields/phi", 3, 0.006, 65534},
              {"normalised_radiance_763", "Data_Directional_Fields/I763NP", 3, 1e-4, 32767},
              {"normalised_radiance_765", "Data_Directional_Fields/I765NP", 3, 1e-4, 32767},
              {"normalised_radiance_865", "Data_Directional_Fields/I865P", 3, 1e-4, 32767}};

/* Its samples come scaled, with NaN for fill. */
typedef struct field_raster {
    swl_raster base;
    const struct field *field;
    hid_t dataset;
    double scale, fill;
} field_raster;

typedef struct parasol {
    swl_container base;
    hid_t file;
    hsize_t shape[3];
    field_raster rasters[SWL_COUNT(FIELDS)];
} parasol;

static swl_status read_field(swl_raster *raster, swl_region region, void *samples, bool *done, swl_error *error) {
    const field_raster *r = (field_raster *)raster;
    const hsize_t start[3] = {(hsize_t)region.row, (hsize_t)region.column, 0},
                  shape[3] = {(hsize_t)region.rows, (hsize_t)region.columns, (hsize_t)raster->views};
    swl_netcdf_lock();
    const hid_t from = H5Dget_space(r->dataset), to = H5Screate_simple(r->field->rank, shape, NULL);
    const bool read = H5Sselect_hyperslab(from, H5S_SELECT_SET, start, NULL, shape, NULL) >= 0 &&
                      H5Dread(r->dataset, H5T_NATIVE_FLOAT, to, from, H5P_DEFAULT, samples) >= 0;
    H5Sclose(to);
    H5Sclose(from);
    swl_netcdf_unlock();
    if (!read)
        return SWL_BAD_INPUT(error, "%s: %s is damaged near line %d", raster->path, r->field->path, region.row);
    float *values = samples;
    for (size_t i = 0; i < swl_raster_samples(raster, region); i++)
        values[i] =
            values[i] == (float)r->fill || fabsf(values[i]) >= r->field->unusable ? NAN : (float)(values[i] * r->scale);
    if (done)
        *done = true;
    return SWL_OK;
}

static void leave_to_container(swl_raster *raster) {
    (void)raster;
}

static double number_attribute(hid_t dataset, const char *name, double fallback) {
    const hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    double value;
    const bool found = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return found ? value : fallback;
}

static swl_status open_field(parasol *p, const struct field *field, field_raster *raster, swl_error *error) {
    const hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, CHUNK_CACHE_SLOTS, CHUNK_CACHE_BYTES, H5D_CHUNK_CACHE_W0_DEFAULT);
    const hid_t dataset = H5Dopen2(p->file, field->path, access), space = H5Dget_space(dataset),
                type = H5Dget_type(dataset);
    hsize_t shape[3] = {0};
    bool fits = H5Sget_simple_extent_ndims(space) == field->rank &&
                H5Sget_simple_extent_dims(space, shape, NULL) == field->rank;
    *raster =
        (field_raster){{.path = p->base.path.text,
                        .name = field->path,
                        .columns = (int)shape[1],
                        .rows = (int)shape[0],
                        .views = (int)shape[2],
                        .type = SWL_REAL32,
                        .scale = 1,
                        .fill = NAN,
                        .read = read_field,
                        .close = leave_to_container},
                       field,
                       dataset,
                       number_attribute(dataset, "scale_factor", H5Tget_class(type) == H5T_INTEGER ? field->scale : 1),
                       number_attribute(dataset, "_FillValue", NAN)};
    H5Tclose(type);
    H5Sclose(space);
    H5Pclose(access);
    const hsize_t most[3] = {SWL_MAX_COLUMNS, SWL_MAX_COLUMNS, SWL_MAX_VIEWS};
    for (int axis = 0; axis < 3 && axis < field->rank; axis++) {
        p->shape[axis] = p->shape[axis] ? p->shape[axis] : shape[axis];
        fits &= shape[axis] == p->shape[axis] && shape[axis] > 0 && shape[axis] <= most[axis];
    }
    return fits ? SWL_OK
                : SWL_BAD_INPUT(error, "%s: %s is missing, too large, or not of the shape of the other fields",
                                p->base.path.text, field->path);
}

/* SWL_COUNT(FIELDS) if there is none. */
static size_t find_field(const char *name) {
    size_t i = 0;
    while (i < SWL_COUNT(FIELDS) && strcmp(FIELDS[i].name, name) != 0)
        i++;
    return i;
}

static bool has_raster(const swl_container *container, const char *name) {
    (void)container;
    return find_field(name) < SWL_COUNT(FIELDS);
}

static swl_status open_raster(swl_container *container, const char *name, swl_raster **raster, swl_error *error) {
    (void)error;
    *raster = has_raster(container, name) ? &((parasol *)container)->rasters[find_field(name)].base : NULL;
    return SWL_OK;
}

static void close_container(swl_container *container) {
    parasol *p = (parasol *)container;
    swl_netcdf_lock();
    for (size_t i = 0; i < SWL_COUNT(FIELDS); i++)
        if (p->rasters[i].dataset > 0)
            H5Dclose(p->rasters[i].dataset);
    H5Fclose(p->file);
    swl_netcdf_unlock();
    free(p);
}

static swl_status open_container(const char *path, swl_container **container, swl_error *error) {
    parasol *p = calloc(1, sizeof *p);
    if (!p)
        return SWL_NO_MEMORY(error);
    p->base = (swl_container){.path = swl_path_format("%s", path),
                              .labels = {"PARASOL"},
                              .orbit = NAN,
                              .has_raster = has_raster,
                              .open_raster = open_raster,
                              .place_of = swl_place_in_one_file,
                              .close = close_container};
    swl_status status = SWL_OK;
    swl_netcdf_lock();
    p->file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    for (size_t i = 0; i < SWL_COUNT(FIELDS) && status == SWL_OK; i++)
        status = open_field(p, &FIELDS[i], &p->rasters[i], error);
    swl_netcdf_unlock();
    p->base.views = (int)p->shape[2];
    if (status == SWL_OK)
        *container = &p->base;
    else
        close_container(&p->base);
    return status;
}

/* HDF5's signature need not stand at the start. */
static bool recognises(const swl_unknown_input *input) {
    swl_netcdf_lock();
    const hid_t file = input->is_folder ? H5I_INVALID_HID : H5Fopen(input->path, H5F_ACC_RDONLY, H5P_DEFAULT);
    const bool found = file >= 0 && H5Lexists(file, "Data_Directional_Fields", H5P_DEFAULT) > 0;
    if (file >= 0)
        H5Fclose(file);
    swl_netcdf_unlock();
    return found;
}

const swl_format SWL_PARASOL_HDF5 = {"PARASOL HDF5 file", ".h5", recognises, open_container};
