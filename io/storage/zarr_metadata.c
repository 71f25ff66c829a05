#include "zarr_metadata.h"

#include <math.h>
#include <string.h>

/* The root of a real store has under 100 KiB. */
#define LIMIT_BYTES ((size_t)16 << 20)

static bool has_file(const swl_archive *archive, const char *folder, const char *name) {
    return swl_stored_exists(archive, swl_path_format("%s/%s", folder, name).text);
}

bool swl_zarr_is_node(const swl_archive *archive, const char *folder) {
    return has_file(archive, folder, "zarr.json") || has_file(archive, folder, ".zarray") ||
           has_file(archive, folder, ".zgroup");
}

/* Python writes NaN and Infinity bare, which JSON forbids. They become strings; `out` has twice the room. */
static void quote_bare_words(const char *in, char *out) {
    for (bool in_string = false; *in;) {
        const size_t length = in_string                          ? 0
                              : strncmp(in, "NaN", 3) == 0       ? 3
                              : strncmp(in, "Infinity", 8) == 0  ? 8
                              : strncmp(in, "-Infinity", 9) == 0 ? 9
                                                                 : 0;
        if (length) {
            out += snprintf(out, length + 3, "\"%.*s\"", (int)length, in);
            in += length;
            continue;
        }
        in_string ^= *in == '"';
        if (in_string && *in == '\\' && in[1])
            *out++ = *in++;
        *out++ = *in++;
    }
}

static swl_status parse(swl_arena *arena, swl_archive *archive, const char *path, json_t **root, swl_error *error) {
    char *text, *quoted;
    size_t size;
    json_error_t cause;
    SWL_TRY(swl_stored_read(archive, arena, path, LIMIT_BYTES, &text, &size, error));
    if (!(quoted = SWL_NEW(arena, char, 2 * size + 1)))
        return SWL_NO_MEMORY(error);
    quote_bare_words(text, quoted);
    *root = json_loads(quoted, JSON_DECODE_INT_AS_REAL, &cause);
    return *root ? SWL_OK : SWL_BAD_INPUT(error, "%s: damaged or cut at line %d: %s", path, cause.line, cause.text);
}

/* Leaves *root NULL if there is no such file. */
static swl_status load(swl_archive *archive, const char *folder, const char *name, json_t **root, swl_error *error) {
    swl_arena arena = {0};
    *root = NULL;
    const swl_status status = has_file(archive, folder, name)
                                  ? parse(&arena, archive, swl_path_format("%s/%s", folder, name).text, root, error)
                                  : SWL_OK;
    swl_arena_free(&arena);
    return status;
}

swl_status swl_zarr_attributes(swl_archive *archive, const char *folder, json_t **attributes, swl_error *error) {
    json_t *node;
    *attributes = NULL;
    SWL_TRY(load(archive, folder, "zarr.json", &node, error));
    if (!node)
        return load(archive, folder, ".zattrs", attributes, error);
    *attributes = json_incref(json_object_get(node, "attributes"));
    json_decref(node);
    return SWL_OK;
}

static const char *text_of(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

static const json_t *setting_of(const json_t *object, const char *key) {
    return json_object_get(json_object_get(object, "configuration"), key);
}

/* A number, or as xarray writes a float, the base 64 of a little-endian double. Anything else is NaN. */
static double fill_of(const json_t *value) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const char *text = json_string_value(value);
    if (!text || strspn(text, digits) != 11 || strcmp(text + 11, "=") != 0)
        return json_is_number(value) ? json_number_value(value) : NAN;
    uint8_t bytes[sizeof(double)] = {0};
    double number;
    for (size_t bit = 0; bit < 8 * sizeof bytes; bit++)
        bytes[bit / 8] |= (uint8_t)(((strchr(digits, text[bit / 6]) - digits) >> (5 - bit % 6) & 1) << (7 - bit % 8));
    memcpy(&number, bytes, sizeof number);
    return number;
}

/* Of a vector, an image or a stack of images. */
static bool read_lengths(const json_t *list, int rank, size_t lengths[3]) {
    lengths[0] = lengths[1] = lengths[2] = 1;
    for (int i = 0; i < rank && rank <= 3; i++) {
        const double length = json_number_value(json_array_get(list, (size_t)i));
        if (!(length >= 1 && length <= SWL_MAX_ROWS))
            return false;
        lengths[i + (rank < 3)] = (size_t)length;
    }
    return rank >= 1 && rank <= 3 && json_array_size(list) == (size_t)rank;
}

static bool read_type(const char *name, swl_sample_type *type) {
    static const char *const names[][2] = {{"|u1", "uint8"},  {"|i1", "int8"},  {"<u2", "uint16"},  {"<i2", "int16"},
                                           {"<u4", "uint32"}, {"<i4", "int32"}, {"<f4", "float32"}, {"<f8", "float64"}};
    for (*type = SWL_UINT8; *type < SWL_COUNT(names); ++*type)
        if (strcmp(name, names[*type][0]) == 0 || strcmp(name, names[*type][1]) == 0)
            return true;
    return false;
}

/* These two return the name of what cannot be read, or NULL. */
static const char *read_version_2(const json_t *node, swl_zarr_array *array) {
    const json_t *compressor = json_object_get(node, "compressor"),
                 *filter = json_array_get(json_object_get(node, "filters"), 0);
    array->is_compressed = json_is_object(compressor);
    array->separator = strcmp(text_of(node, "dimension_separator"), "/") == 0 ? '/' : '.';
    array->fill = array->absent;
    if (filter)
        return text_of(filter, "id");
    if (array->is_compressed && strcmp(text_of(compressor, "id"), "blosc") != 0)
        return text_of(compressor, "id");
    if (strcmp(text_of(node, "order"), "C") != 0)
        return "Fortran order";
    if (!read_lengths(json_object_get(node, "chunks"), array->rank, array->chunk))
        return "its shape of chunks";
    return read_type(text_of(node, "dtype"), &array->type) ? NULL : text_of(node, "dtype");
}

static const char *read_version_3(const json_t *node, swl_zarr_array *array) {
    const json_t *codecs = json_object_get(node, "codecs"), *keys = json_object_get(node, "chunk_key_encoding"),
                 *grid = json_object_get(node, "chunk_grid");
    const char *separator = json_string_value(setting_of(keys, "separator")),
               *endian = json_string_value(setting_of(json_array_get(codecs, 0), "endian"));
    array->is_compressed = json_array_size(codecs) > 1;
    array->has_key_prefix = strcmp(text_of(keys, "name"), "v2") != 0;
    array->separator = (separator ? *separator == '/' : array->has_key_prefix) ? '/' : '.';
    array->fill = NAN;
    for (size_t i = 0; i < SWL_MAX(json_array_size(codecs), 1U); i++)
        if (i > 1 || strcmp(text_of(json_array_get(codecs, i), "name"), i ? "blosc" : "bytes") != 0)
            return text_of(json_array_get(codecs, i), "name");
    if (endian && strcmp(endian, "little") != 0)
        return "big-endian numbers";
    if (json_array_size(json_object_get(node, "storage_transformers")) > 0)
        return "a storage transformer";
    if (strcmp(text_of(grid, "name"), "regular") != 0 ||
        !read_lengths(setting_of(grid, "chunk_shape"), array->rank, array->chunk))
        return "its shape of chunks";
    return read_type(text_of(node, "data_type"), &array->type) ? NULL : text_of(node, "data_type");
}

static const json_t *attribute(const json_t *attributes, const char *name) {
    const json_t *own = json_object_get(attributes, name);
    return own ? own : json_object_get(json_object_get(attributes, "_eopf_attrs"), name);
}

static void read_coding(const json_t *attributes, swl_zarr_array *array) {
    /* Floats are in their units already, although they may still carry the factor of the counts. */
    const bool is_packed = array->type < SWL_REAL32;
    const json_t *scale = attribute(attributes, "scale_factor"), *fill = json_object_get(attributes, "_FillValue");
    const char *units = json_string_value(attribute(attributes, "units"));
    array->scale = is_packed && scale ? json_number_value(scale) : 1;
    array->offset = is_packed ? json_number_value(attribute(attributes, "add_offset")) : 0;
    if (fill || isnan(array->fill))
        array->fill = fill_of(fill ? fill : attribute(attributes, "fill_value"));
    snprintf(array->units, sizeof array->units, "%s", units ? units : "");
}

swl_status swl_zarr_describe(swl_archive *archive, const char *folder, swl_zarr_array *array, swl_error *error) {
    const bool is_version_3 = has_file(archive, folder, "zarr.json");
    json_t *node, *attributes = NULL;
    SWL_TRY(load(archive, folder, is_version_3 ? "zarr.json" : ".zarray", &node, error));
    const json_t *shape = json_object_get(node, "shape");
    *array =
        (swl_zarr_array){.rank = (int)json_array_size(shape), .absent = fill_of(json_object_get(node, "fill_value"))};
    const char *unknown = (is_version_3 ? read_version_3 : read_version_2)(node, array);
    swl_status status = swl_zarr_attributes(archive, folder, &attributes, error);
    if (!read_lengths(shape, array->rank, array->shape) || array->shape[2] > SWL_MAX_COLUMNS)
        status = SWL_BAD_INPUT(error, "%s: not an array of up to %d columns by %d rows", folder, SWL_MAX_COLUMNS,
                               SWL_MAX_ROWS);
    else if (unknown)
        status = SWL_BAD_INPUT(error, "%s: a Zarr array with '%.60s' cannot be read", folder, unknown);
    if (status == SWL_OK)
        read_coding(attributes, array);
    json_decref(attributes);
    json_decref(node);
    return status;
}
