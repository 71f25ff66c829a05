/* MERIS Level 1b in Envisat's N1 format. It is big-endian and its lines are mirrored; they are turned round here, so
 * that columns are those of SNAP. */
#include "container.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAIN_HEADER_BYTES = 1247,
    MOST_HEADER_BYTES = 1 << 16,
    DESCRIPTOR_BYTES = 280,
    RECORD_PREFIX_BYTES = 13,
    BANDS = 15
};
/* Places of floats in the record of scaling factors. */
enum {
    ALTITUDE_SCALE,
    ZONAL_SCALE = 2,
    MERIDIONAL_SCALE,
    PRESSURE_SCALE,
    OZONE_SCALE,
    FIRST_RADIANCE_SCALE = 7,
    FIRST_FLUX = 43,
    SCALING_FLOATS = FIRST_FLUX + BANDS
};
enum { MICRODEGREES = -1, TIE_POINT_BYTES = 50 };

/* A record holds whole arrays in turn. `bytes_before` is for each tie point. */
static const struct tie_field {
    const char *name;
    size_t bytes_before;
    swl_sample_type type;
    int scale;
} TIE_FIELDS[] = {{"latitude", 0, SWL_INT32, MICRODEGREES},        {"longitude", 4, SWL_INT32, MICRODEGREES},
                  {"dem_alt", 8, SWL_INT32, ALTITUDE_SCALE},       {"sun_zenith", 24, SWL_UINT32, MICRODEGREES},
                  {"sun_azimuth", 28, SWL_INT32, MICRODEGREES},    {"view_zenith", 32, SWL_UINT32, MICRODEGREES},
                  {"view_azimuth", 36, SWL_INT32, MICRODEGREES},   {"zonal_wind", 40, SWL_INT16, ZONAL_SCALE},
                  {"merid_wind", 42, SWL_INT16, MERIDIONAL_SCALE}, {"atm_press", 44, SWL_UINT16, PRESSURE_SCALE},
                  {"ozone", 46, SWL_UINT16, OZONE_SCALE}};

/* Geo-corrected products have these for each pixel. */
static const struct corrected_field {
    const char *name, *data_set;
    swl_sample_type type;
    double scale;
} CORRECTED_FIELDS[] = {{"corr_longitude", "Corrected Longitude MDS(17)", SWL_INT32, 1e-6},
                        {"corr_latitude", "Corrected Latitude MDS(18)", SWL_INT32, 1e-6},
                        {"altitude", "Altitude MDS(19)", SWL_INT16, 1}};

typedef struct n1 {
    swl_container base;
    swl_extent file;
    int columns, tie_across, tie_along;
    char header[MOST_HEADER_BYTES + 1];
    float scaling[SCALING_FLOATS];
} n1;

typedef struct data_set {
    size_t offset, records, record_bytes;
} data_set;

typedef struct n1_raster {
    swl_raster base;
    char name[32];
    const swl_extent *file;
    size_t first_byte, record_bytes;
} n1_raster;

/* The first whole number after a key, up to 2^40; otherwise 0. */
static size_t number_after(const char *text, const char *key) {
    const char *at = text ? strstr(text, key) : NULL;
    const long long number = at ? strtoll(at + strlen(key), NULL, 10) : 0;
    return number > 0 && number < 1LL << 40 ? (size_t)number : 0;
}

static swl_path text_after(const char *text, const char *key) {
    const char *at = strstr(text, key);
    return at ? swl_path_format("%.*s", (int)strcspn(at + strlen(key), "\"\n"), at + strlen(key)) : (swl_path){""};
}

static const char *descriptor_of(const n1 *product, const char *name) {
    return strcasestr(product->header, swl_path_format("DS_NAME=\"%s ", name).text);
}

static swl_status find_data_set(const n1 *product, const char *name, size_t least_record_bytes, data_set *set,
                                swl_error *error) {
    const char *at = descriptor_of(product, name);
    const swl_path lines = swl_path_format("%.*s", DESCRIPTOR_BYTES, at ? at : "");
    *set = (data_set){number_after(lines.text, "DS_OFFSET="), number_after(lines.text, "NUM_DSR="),
                      number_after(lines.text, "DSR_SIZE=")};
    if (set->records == 0 || set->records > SWL_MAX_ROWS || set->record_bytes < least_record_bytes ||
        set->record_bytes > 1 << 20)
        return SWL_BAD_INPUT(error, "%s: the data set '%s' is missing, or not of the size that the header implies",
                             product->base.path.text, name);
    return set->offset + set->records * set->record_bytes <= product->file.size
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: the file is cut short in '%s'", product->base.path.text, name);
}

/* Reversing a line's bytes undoes the mirroring and the byte order at once. */
static void reverse(uint8_t *bytes, size_t count) {
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "N1 is read on little-endian machines only");
    for (size_t i = 0; i < count / 2; i++) {
        const uint8_t kept = bytes[i];
        bytes[i] = bytes[count - 1 - i];
        bytes[count - 1 - i] = kept;
    }
}

static swl_status read_raster(swl_raster *base, swl_region region, void *samples, bool *done, swl_error *error) {
    const n1_raster *raster = (n1_raster *)base;
    const size_t sample = swl_sample_bytes(base->type), bytes = (size_t)region.columns * sample;
    const size_t skipped = (size_t)(base->columns - region.column - region.columns) * sample;
    uint8_t *line = samples;
    for (size_t row = (size_t)region.row; row < (size_t)region.row + (size_t)region.rows; row++, line += bytes) {
        if (!swl_extent_read(raster->file, raster->first_byte + row * raster->record_bytes + skipped, bytes, line))
            return SWL_BAD_INPUT(error, "%s: %s cannot be read at row %zu", base->path, base->name, row);
        reverse(line, bytes);
    }
    if (done)
        *done = true;
    return SWL_OK;
}

static void close_raster(swl_raster *raster) {
    free(raster);
}

/* From 0, or -1. */
static int band_named(const char *name) {
    char *end;
    const long number = strncmp(name, "radiance_", 9) == 0 ? strtol(name + 9, &end, 10) : 0;
    return number >= 1 && number <= BANDS && !*end ? (int)number - 1 : -1;
}

static const struct tie_field *tie_field_named(const char *name) {
    for (size_t i = 0; i < SWL_COUNT(TIE_FIELDS); i++)
        if (strcmp(TIE_FIELDS[i].name, name) == 0)
            return &TIE_FIELDS[i];
    return NULL;
}

static const struct corrected_field *corrected_field_named(const char *name) {
    for (size_t i = 0; i < SWL_COUNT(CORRECTED_FIELDS); i++)
        if (strcmp(CORRECTED_FIELDS[i].name, name) == 0)
            return &CORRECTED_FIELDS[i];
    return NULL;
}

/* The header lists them in thousandths of a nanometre, each after a plus sign. 0 if it does not. */
static double stated_wavelength_nm(const n1 *product, int band) {
    const swl_path list = text_after(product->header, "BAND_WAVELEN=");
    const char *at = strchr(list.text, '+');
    for (; at && band > 0; band--)
        at = strchr(at + 1, '+');
    return 1e-3 * (double)number_after(at, "+");
}

static bool has_raster(const swl_container *container, const char *name) {
    const struct corrected_field *corrected = corrected_field_named(name);
    if (corrected)
        return number_after(descriptor_of((const n1 *)container, corrected->data_set), "NUM_DSR=") > 0;
    const int band = band_named(name);
    if (band >= 0)
        return number_after(descriptor_of((const n1 *)container, swl_path_format("Radiance MDS(%d)", band + 1).text),
                            "NUM_DSR=") > 0;
    return tie_field_named(name) || strcmp(name, "l1_flags") == 0 || strcmp(name, "detector_index") == 0;
}

static swl_status describe(const n1 *product, n1_raster *raster, swl_error *error) {
    swl_raster *base = &raster->base;
    const struct tie_field *tie = tie_field_named(raster->name);
    const struct corrected_field *corrected = corrected_field_named(raster->name);
    const int band = band_named(raster->name);
    const size_t columns =
        (size_t)(base->columns = tie ? (product->columns - 1) / product->tie_across + 1 : product->columns);
    size_t bytes_before = 0;
    data_set set;
    if (tie) {
        SWL_TRY(find_data_set(product, "Tie points ADS", RECORD_PREFIX_BYTES + TIE_POINT_BYTES * columns, &set, error));
        bytes_before = tie->bytes_before;
        base->type = tie->type;
        base->scale = tie->scale == MICRODEGREES ? 1e-6 : product->scaling[tie->scale];
        base->is_tie_grid = true;
        /* The first stored tie point lies on the first stored pixel, which is our last. */
        base->across = (swl_sampling){0.5 + (product->columns - 1) % product->tie_across, product->tie_across};
        base->along = (swl_sampling){0.5, product->tie_along};
    } else if (band >= 0) {
        SWL_TRY(find_data_set(product, swl_path_format("Radiance MDS(%d)", band + 1).text,
                              RECORD_PREFIX_BYTES + 2 * columns, &set, error));
        base->type = SWL_UINT16;
        base->scale = product->scaling[FIRST_RADIANCE_SCALE + band];
        base->solar_flux = product->scaling[FIRST_FLUX + band];
        base->wavelength_nm = stated_wavelength_nm(product, band);
    } else if (corrected) {
        SWL_TRY(find_data_set(product, corrected->data_set,
                              RECORD_PREFIX_BYTES + swl_sample_bytes(corrected->type) * columns, &set, error));
        base->type = corrected->type;
        base->scale = corrected->scale;
    } else {
        /* The oldest products have no detector index, and are refused here. */
        SWL_TRY(find_data_set(product, "Flags MDS(16)", RECORD_PREFIX_BYTES + 3 * columns, &set, error));
        bytes_before = strcmp(raster->name, "detector_index") == 0;
        base->type = bytes_before ? SWL_INT16 : SWL_UINT8;
    }
    base->rows = (int)set.records;
    raster->first_byte = set.offset + RECORD_PREFIX_BYTES + bytes_before * columns;
    raster->record_bytes = set.record_bytes;
    return SWL_OK;
}

static swl_status open_raster(swl_container *container, const char *name, swl_raster **opened, swl_error *error) {
    const n1 *product = (n1 *)container;
    *opened = NULL;
    if (!has_raster(container, name))
        return SWL_OK;
    n1_raster *raster = malloc(sizeof *raster);
    if (!raster)
        return SWL_NO_MEMORY(error);
    *raster = (n1_raster){.base = {.path = container->path.text,
                                   .name = raster->name,
                                   .scale = 1,
                                   .fill = NAN,
                                   .read = read_raster,
                                   .close = close_raster},
                          .file = &product->file};
    snprintf(raster->name, sizeof raster->name, "%s", name);
    const swl_status status = describe(product, raster, error);
    if (status == SWL_OK)
        *opened = &raster->base;
    else
        free(raster);
    return status;
}

static void close_n1(swl_container *container) {
    swl_extent_close(&((n1 *)container)->file);
    free(container);
}

static swl_status read_headers(n1 *product, swl_error *error) {
    swl_container *base = &product->base;
    const char *path = base->path.text, *header = product->header;
    SWL_TRY(swl_stored_open(base->archive, path, &product->file, error));
    const size_t length = SWL_MIN(product->file.size, (size_t)MOST_HEADER_BYTES);
    const bool read = swl_extent_read(&product->file, 0, length, product->header);
    const size_t header_bytes = MAIN_HEADER_BYTES + number_after(header, "SPH_SIZE=");
    if (!read || length < header_bytes)
        return SWL_BAD_INPUT(error, "%s: the N1 header is cut short or damaged", path);
    product->header[header_bytes] = '\0';
    base->labels = text_after(header, "PRODUCT=\"");
    if (strncmp(base->labels.text, "MER_", 4) != 0 || strlen(base->labels.text) < 9 || base->labels.text[8] != '1')
        return SWL_BAD_INPUT(error, "%s: an Envisat product of type %.10s, not MERIS Level 1b", path,
                             base->labels.text);
    base->start_time = text_after(header, "FIRST_LINE_TIME=\"");
    base->stop_time = text_after(header, "LAST_LINE_TIME=\"");
    const size_t sizes[] = {number_after(header, "LINE_LENGTH="), number_after(header, "SAMPLES_PER_TIE_PT="),
                            number_after(header, "LINES_PER_TIE_PT=")};
    for (size_t i = 0; i < SWL_COUNT(sizes); i++)
        if (sizes[i] == 0 || sizes[i] > SWL_MAX_COLUMNS)
            return SWL_BAD_INPUT(error, "%s: the line length or a tie-point spacing is not between 1 and %d", path,
                                 SWL_MAX_COLUMNS);
    product->columns = (int)sizes[0];
    product->tie_across = (int)sizes[1];
    product->tie_along = (int)sizes[2];
    data_set set;
    SWL_TRY(find_data_set(product, "Scaling Factor GADS", sizeof product->scaling, &set, error));
    if (!swl_extent_read(&product->file, set.offset, sizeof product->scaling, product->scaling))
        return SWL_BAD_INPUT(error, "%s: the scaling factors cannot be read", path);
    for (size_t i = 0; i < SCALING_FLOATS; i++)
        reverse((uint8_t *)&product->scaling[i], sizeof(float));
    return SWL_OK;
}

static swl_status open_container(const swl_unknown_input *input, swl_container **container, swl_error *error) {
    n1 *product = calloc(1, sizeof *product);
    if (!product)
        return SWL_NO_MEMORY(error);
    product->base = (swl_container){.path = swl_path_format("%s", input->path),
                                    .archive = input->archive,
                                    .orbit = NAN,
                                    .has_raster = has_raster,
                                    .open_raster = open_raster,
                                    .place_of = swl_place_in_one_file,
                                    .close = close_n1};
    const swl_status status = read_headers(product, error);
    if (status == SWL_OK)
        *container = &product->base;
    else
        close_n1(&product->base);
    return status;
}

static bool recognises(const swl_unknown_input *input) {
    return swl_starts_with(input, "PRODUCT=");
}

const swl_format SWL_N1 = {"MERIS N1 file", ".N1", recognises, open_container};
