#include "parasol.h"

#include "netcdf_access.h"

#include <hdf5.h>
#include <math.h>
#include <stdlib.h>

enum { MOST_VIEWS = 32 };
enum {
    LATITUDE,
    LONGITUDE,
    LAND,
    CLOUD,
    VIEWS,
    FIRST_DIRECTIONAL,
    SUN = FIRST_DIRECTIONAL,
    VIEW,
    AZIMUTH,
    FIRST_BAND,
    FIELDS = FIRST_BAND + 3
};

/* Whole numbers take this scale if they state none. Radiances are normalised: reflectance times the sun's cosine. */
static const struct {
    const char *path, *column;
    double scale;
} LAYOUT[FIELDS] = {{"Geolocation_Fields/Latitude", NULL, 1},
                    {"Geolocation_Fields/Longitude", NULL, 1},
                    {"Geolocation_Fields/land_sea_flag", NULL, 1},
                    {"Data_Fields/cloud_indicator", NULL, 1},
                    {"Data_Fields/Nviews", NULL, 1},
                    {"Data_Directional_Fields/thetas", "sza", 0.0015},
                    {"Data_Directional_Fields/thetav", "vza", 0.0015},
                    {"Data_Directional_Fields/phi", "vaa", 0.006},
                    {"Data_Directional_Fields/I763NP", "rho_763", 1e-4},
                    {"Data_Directional_Fields/I765NP", "rho_765", 1e-4},
                    {"Data_Directional_Fields/I865P", "rho_865", 1e-4}};

struct swl_parasol {
    swl_path path;
    hid_t file, fields[FIELDS];
    double scales[FIELDS], fills[FIELDS];
    hsize_t shape[3];
};

bool swl_is_parasol_file(const char *path) {
    swl_netcdf_lock();
    const hid_t file = swl_is_regular_file(path) ? H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT) : H5I_INVALID_HID;
    const bool found = file >= 0 && H5Lexists(file, "Data_Directional_Fields", H5P_DEFAULT) > 0;
    if (file >= 0)
        H5Fclose(file);
    swl_netcdf_unlock();
    return found;
}

static double number_attribute(hid_t dataset, const char *name, double fallback) {
    const hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    double value;
    const bool found = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, H5T_NATIVE_DOUBLE, &value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return found ? value : fallback;
}

static swl_status open_field(swl_parasol *p, int field, swl_error *error) {
    const int rank = field < FIRST_DIRECTIONAL ? 2 : 3;
    const hid_t dataset = p->fields[field] = H5Dopen2(p->file, LAYOUT[field].path, H5P_DEFAULT),
                space = H5Dget_space(dataset), type = H5Dget_type(dataset);
    hsize_t shape[3] = {0, 0, 1};
    bool fits = H5Sget_simple_extent_ndims(space) == rank && H5Sget_simple_extent_dims(space, shape, NULL) == rank;
    p->scales[field] =
        number_attribute(dataset, "scale_factor", H5Tget_class(type) == H5T_INTEGER ? LAYOUT[field].scale : 1);
    p->fills[field] = number_attribute(dataset, "_FillValue", NAN);
    H5Tclose(type);
    H5Sclose(space);
    const hsize_t most[3] = {SWL_MAX_COLUMNS, SWL_MAX_COLUMNS, MOST_VIEWS};
    for (int axis = 0; axis < rank; axis++) {
        p->shape[axis] = p->shape[axis] ? p->shape[axis] : shape[axis];
        fits &= shape[axis] == p->shape[axis] && shape[axis] > 0 && shape[axis] <= most[axis];
    }
    return fits ? SWL_OK
                : SWL_BAD_INPUT(error, "%s: %s is missing, too large, or not of the shape of the other fields",
                                p->path.text, LAYOUT[field].path);
}

swl_status swl_parasol_open(const char *path, swl_parasol **opened, swl_source *about, swl_error *error) {
    swl_parasol *p = *opened = calloc(1, sizeof *p);
    if (!p)
        return SWL_NO_MEMORY(error);
    p->path = swl_path_format("%s", path);
    swl_status status = SWL_OK;
    swl_netcdf_lock();
    p->file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    for (int field = 0; field < FIELDS && status == SWL_OK; field++)
        status = open_field(p, field, error);
    swl_netcdf_unlock();
    *about = (swl_source){.path = p->path,
                          .name = swl_path_name(path),
                          .sensor = swl_sensor_named("parasol"),
                          .start_unix_s = NAN,
                          .stop_unix_s = NAN,
                          .columns = (int)p->shape[1],
                          .rows = (int)p->shape[0]};
    return status;
}

/* Scaled, with NaN for fill. */
static swl_status read_field(swl_arena *arena, const swl_parasol *p, int field, swl_region region, float **values,
                             swl_error *error) {
    const int rank = field < FIRST_DIRECTIONAL ? 2 : 3;
    const hsize_t start[3] = {(hsize_t)region.row, (hsize_t)region.column, 0},
                  shape[3] = {(hsize_t)region.rows, (hsize_t)region.columns, p->shape[2]};
    const size_t count = swl_region_pixels(region) * (rank == 3 ? (size_t)p->shape[2] : 1);
    if (!(*values = SWL_NEW(arena, float, count)))
        return SWL_NO_MEMORY(error);
    swl_netcdf_lock();
    const hid_t from = H5Dget_space(p->fields[field]), to = H5Screate_simple(rank, shape, NULL);
    const bool read = H5Sselect_hyperslab(from, H5S_SELECT_SET, start, NULL, shape, NULL) >= 0 &&
                      H5Dread(p->fields[field], H5T_NATIVE_FLOAT, to, from, H5P_DEFAULT, *values) >= 0;
    H5Sclose(to);
    H5Sclose(from);
    swl_netcdf_unlock();
    const float unusable = field < FIRST_BAND ? 65534 : 32767;
    for (float *value = *values; value < *values + count; value++)
        *value =
            *value == (float)p->fills[field] || fabsf(*value) >= unusable ? NAN : (float)(*value * p->scales[field]);
    return read ? SWL_OK
                : SWL_BAD_INPUT(error, "%s: %s is damaged near line %d", p->path.text, LAYOUT[field].path, region.row);
}

static int32_t to_microdegrees(float degrees) {
    return fabsf(degrees) <= 360 ? (int32_t)lround(degrees * 1e6) : SWL_NO_POSITION;
}

/* `sea` is the part of the strip that holds all the clear sea. */
static swl_status list_views(swl_arena *arena, const swl_parasol *p, swl_region strip, swl_region sea,
                             const int16_t *classes, const float *view_counts, swl_table *views, swl_error *error) {
    float *values[FIELDS];
    const swl_column *columns[FIELDS], *pixel = swl_table_column(views, "pixel"),
                                       *sun_azimuth = swl_table_column(views, "saa");
    for (int field = FIRST_DIRECTIONAL; field < FIELDS; field++) {
        SWL_TRY(read_field(arena, p, field, sea, &values[field], error));
        if (!(columns[field] = swl_table_column(views, LAYOUT[field].column)) || !pixel || !sun_azimuth)
            return SWL_NO_MEMORY(error);
    }
    size_t row = 0;
    for (size_t cell = 0; cell < swl_region_pixels(sea); cell++) {
        const size_t place = cell / (size_t)sea.columns * (size_t)strip.columns + cell % (size_t)sea.columns +
                             (size_t)(sea.column - strip.column);
        for (size_t view = 0; classes[place] == SWL_CLASS_WATER && view < (size_t)view_counts[place]; view++, row++) {
            const size_t at = cell * (size_t)p->shape[2] + view;
            pixel->values[row] = (double)place;
            sun_azimuth->values[row] = 0;
            for (int field = FIRST_DIRECTIONAL; field < FIELDS; field++)
                columns[field]->values[row] =
                    values[field][at] / (field < FIRST_BAND ? 1 : cos(values[SUN][at] * SWL_RAD_PER_DEG));
        }
    }
    return SWL_OK;
}

static swl_status read_strip(swl_arena *arena, const swl_parasol *p, swl_region strip, int16_t *classes,
                             const swl_positions *positions, swl_table **views, swl_error *error) {
    float *cells[FIRST_DIRECTIONAL];
    for (int field = 0; field < FIRST_DIRECTIONAL; field++)
        SWL_TRY(read_field(arena, p, field, strip, &cells[field], error));
    size_t count = 0;
    int left = strip.columns, right = 0;
    for (int i = 0; i < strip.rows * strip.columns; i++) {
        const bool seen = cells[VIEWS][i] >= 1 && cells[VIEWS][i] <= (float)p->shape[2];
        positions->latitude[i] = to_microdegrees(cells[LATITUDE][i]);
        positions->longitude[i] = to_microdegrees(cells[LONGITUDE][i]);
        classes[i] = (int16_t)(!seen                  ? SWL_CLASS_INVALID
                               : cells[CLOUD][i] != 0 ? SWL_CLASS_CLOUD
                               : cells[LAND][i] != 0  ? SWL_CLASS_LAND
                                                      : SWL_CLASS_WATER);
        if (classes[i] != SWL_CLASS_WATER)
            continue;
        count += (size_t)cells[VIEWS][i];
        left = SWL_MIN(left, i % strip.columns);
        right = SWL_MAX(right, i % strip.columns);
    }
    if (!(*views = swl_table_create(count)))
        return SWL_NO_MEMORY(error);
    (*views)->origin = p->path.text;
    return count
               ? list_views(arena, p, strip, (swl_region){strip.column + left, strip.row, right - left + 1, strip.rows},
                            classes, cells[VIEWS], *views, error)
               : SWL_OK;
}

swl_status swl_parasol_read(swl_parasol *p, swl_region strip, int16_t *classes, const swl_positions *positions,
                            swl_table **views, swl_error *error) {
    swl_arena arena = {0};
    *views = NULL;
    const swl_status status = read_strip(&arena, p, strip, classes, positions, views, error);
    swl_arena_free(&arena);
    return status;
}

void swl_parasol_close(swl_parasol *p) {
    if (!p)
        return;
    swl_netcdf_lock();
    for (int field = 0; field < FIELDS; field++)
        if (p->fields[field] > 0)
            H5Dclose(p->fields[field]);
    H5Fclose(p->file);
    swl_netcdf_unlock();
    free(p);
}
