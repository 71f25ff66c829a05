/* PARASOL Level 1 in HDF5: a grid of ground cells, each seen from up to 16 directions. */
#include "container.h"

#include "hdf5_image.h"
#include "netcdf_access.h"
#include "sensor.h"

#include <hdf5.h>
#include <math.h>
#include <stdlib.h>

#define QUALITY_GROUP "Quality_Flags_Directional_Fields"

/* Holds a row of chunks across one orbit, so that each is inflated once. */
enum { CHUNK_CACHE_BYTES = 1 << 25, CHUNK_CACHE_SLOTS = 4099, MOST_QUALITY_FIELDS = 16 };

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
    swl_mapping mapping; /* of a file in an archive */
    hid_t file;
    hsize_t shape[3];
    /* The quality flags follow, as "quality_1" and so on. */
    struct field fields[SWL_COUNT(FIELDS) + MOST_QUALITY_FIELDS];
    field_raster rasters[SWL_COUNT(FIELDS) + MOST_QUALITY_FIELDS];
    char quality_names[MOST_QUALITY_FIELDS][16], quality_paths[MOST_QUALITY_FIELDS][256];
    size_t count;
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

/* The count of fields if there is none. */
static size_t find_field(const parasol *p, const char *name) {
    size_t i = 0;
    while (i < p->count && strcmp(p->fields[i].name, name) != 0)
        i++;
    return i;
}

static bool has_raster(const swl_container *container, const char *name) {
    return find_field((const parasol *)container, name) < ((const parasol *)container)->count;
}

static swl_status open_raster(swl_container *container, const char *name, swl_raster **raster, swl_error *error) {
    (void)error;
    parasol *p = (parasol *)container;
    *raster = has_raster(container, name) ? &p->rasters[find_field(p, name)].base : NULL;
    return SWL_OK;
}

static void close_container(swl_container *container) {
    parasol *p = (parasol *)container;
    swl_netcdf_lock();
    for (size_t i = 0; i < p->count; i++)
        if (p->rasters[i].dataset > 0)
            H5Dclose(p->rasters[i].dataset);
    if (p->file > 0)
        H5Fclose(p->file);
    swl_netcdf_unlock();
    swl_mapping_close(&p->mapping);
    free(p);
}

/* All of the group are taken, since their names are not confirmed. */
static void list_fields(parasol *p) {
    memcpy(p->fields, FIELDS, sizeof FIELDS);
    p->count = SWL_COUNT(FIELDS);
    char name[200];
    for (unsigned i = 0;
         i < MOST_QUALITY_FIELDS &&
         H5Lget_name_by_idx(p->file, QUALITY_GROUP, H5_INDEX_NAME, H5_ITER_INC, i, name, sizeof name, H5P_DEFAULT) > 0;
         i++) {
        snprintf(p->quality_names[i], sizeof p->quality_names[i], "quality_%u", i + 1);
        snprintf(p->quality_paths[i], sizeof p->quality_paths[i], QUALITY_GROUP "/%s", name);
        p->fields[p->count++] = (struct field){p->quality_names[i], p->quality_paths[i], 3, 1, INFINITY};
    }
}

/* As in POLDER3_L1B-BG1-089018M_2008-10-14T05-03-58_V1-01.h5. Empty if the name has none. */
static swl_path time_in_name(const char *path) {
    static const char form[] = "0000-00-00T00-00-00";
    const swl_path name = swl_path_name(path);
    for (const char *at = name.text; *at; at++) {
        size_t i = 0;
        while (form[i] && (form[i] == '0' ? at[i] >= '0' && at[i] <= '9' : at[i] == form[i]))
            i++;
        if (!form[i])
            return swl_path_format("%.13s:%.2s:%.2s", at, at + 14, at + 17);
    }
    return (swl_path){""};
}

/* Call it under the netCDF lock. */
static hid_t open_file(const swl_unknown_input *input, const swl_mapping *mapping) {
    return input->archive ? swl_hdf5_open_image(mapping->bytes, mapping->size)
                          : H5Fopen(input->path, H5F_ACC_RDONLY, H5P_DEFAULT);
}

static swl_status open_container(const swl_unknown_input *input, swl_container **container, swl_error *error) {
    parasol *p = calloc(1, sizeof *p);
    if (!p)
        return SWL_NO_MEMORY(error);
    swl_path time = time_in_name(input->path);
    if (!*time.text && input->archive)
        time = time_in_name(swl_path_folder(input->path).text);
    p->base = (swl_container){.path = swl_path_format("%s", input->path),
                              .labels = {"PARASOL"},
                              .start_time = time,
                              .stop_time = time,
                              .time_is_from_name = true,
                              .orbit = NAN,
                              .has_raster = has_raster,
                              .open_raster = open_raster,
                              .place_of = swl_place_in_one_file,
                              .close = close_container};
    swl_status status = input->archive ? swl_stored_map(input->archive, input->path, &p->mapping, error) : SWL_OK;
    swl_netcdf_lock();
    if (status == SWL_OK) {
        p->file = open_file(input, &p->mapping);
        list_fields(p);
    }
    for (size_t i = 0; i < p->count && status == SWL_OK; i++)
        status = open_field(p, &p->fields[i], &p->rasters[i], error);
    swl_netcdf_unlock();
    p->base.views = (int)p->shape[2];
    if (status == SWL_OK)
        *container = &p->base;
    else
        close_container(&p->base);
    return status;
}

/* On disk, HDF5's signature need not stand at the start. */
static bool recognises(const swl_unknown_input *input) {
    swl_mapping mapping = {0};
    if (input->is_folder ||
        (input->archive && (!swl_starts_with(input, "\x89HDF") || swl_has_ending(input->path, ".nc") ||
                            swl_stored_map(input->archive, input->path, &mapping, NULL) != SWL_OK)))
        return false;
    swl_netcdf_lock();
    const hid_t file = open_file(input, &mapping);
    const bool found = file >= 0 && H5Lexists(file, "Data_Directional_Fields", H5P_DEFAULT) > 0;
    if (file >= 0)
        H5Fclose(file);
    swl_netcdf_unlock();
    swl_mapping_close(&mapping);
    return found;
}

const swl_format SWL_PARASOL_HDF5 = {"PARASOL HDF5 file", ".h5", recognises, open_container};
