/* BEAM-DIMAP: name.dim describes the bands and tie grids, which lie as ENVI images in name.data/. */
#include "container.h"

#include "envi.h"
#include "numbers.h"

#include <expat.h>
#include <math.h>
#include <stddef.h>
#include <string.h>

#define LIMIT_BYTES ((size_t)256 << 20)
enum { NAME_SIZE = 128, TEXT_SIZE = 512, MOST_DEPTH = 64 };

typedef struct entry {
    struct entry *next;
    char name[NAME_SIZE], units[sizeof((swl_raster *)0)->units];
    bool is_tie_grid, has_fill, is_virtual;
    double scale, offset, fill, solar_flux, wavelength_nm;
    swl_sampling across, along;
} entry;

typedef struct dimap {
    swl_container base;
    swl_arena arena;
    swl_path stated_folder, data_folder;
    entry *entries;
    /* While parsing. */
    XML_Parser parser;
    const char *complaint;
    entry *open_entry;
    int depth;
    char text[TEXT_SIZE];
} dimap;

static const struct {
    const char *element;
    size_t offset;
} NUMBERS[] = {{"SCALING_FACTOR", offsetof(entry, scale)},       {"SCALING_OFFSET", offsetof(entry, offset)},
               {"NO_DATA_VALUE", offsetof(entry, fill)},         {"SOLAR_FLUX", offsetof(entry, solar_flux)},
               {"BAND_WAVELEN", offsetof(entry, wavelength_nm)}, {"OFFSET_X", offsetof(entry, across.first)},
               {"STEP_X", offsetof(entry, across.step)},         {"OFFSET_Y", offsetof(entry, along.first)},
               {"STEP_Y", offsetof(entry, along.step)}};

static bool is(const char *text, const char *wanted) {
    return strcmp(text, wanted) == 0;
}

static bool is_entry(const char *element) {
    return is(element, "Spectral_Band_Info") || is(element, "Tie_Point_Grid_Info");
}

static void give_up(dimap *d, const char *complaint) {
    d->complaint = complaint;
    XML_StopParser(d->parser, XML_FALSE);
}

static void start_element(void *context, const char *element, const char **attributes) {
    dimap *d = context;
    d->text[0] = '\0';
    if (++d->depth > MOST_DEPTH)
        give_up(d, "elements are nested too deep");
    if (is_entry(element)) {
        if (!(d->open_entry = SWL_NEW(&d->arena, entry, 1))) {
            give_up(d, "out of memory");
            return;
        }
        *d->open_entry = (entry){.next = d->entries, .is_tie_grid = element[0] == 'T', .scale = 1};
        d->entries = d->open_entry;
    }
    /* Only the folder's own name is taken, so no path can lead out of the product. */
    if (is(element, "DATA_FILE_PATH") && attributes[0] && is(attributes[0], "href"))
        d->stated_folder = swl_path_name(swl_path_folder(attributes[1]).text);
}

static void collect_text(void *context, const char *text, int length) {
    dimap *d = context;
    const size_t used = strlen(d->text);
    snprintf(d->text + used, sizeof d->text - used, "%.*s", length, text);
}

static void end_entry_element(dimap *d, entry *e, const char *element) {
    if (is(element, "BAND_NAME") || is(element, "TIE_POINT_GRID_NAME"))
        snprintf(e->name, sizeof e->name, "%.*s", NAME_SIZE - 1, d->text);
    if (is(element, "PHYSICAL_UNIT"))
        snprintf(e->units, sizeof e->units, "%.*s", (int)sizeof e->units - 1, d->text);
    e->has_fill |= is(element, "NO_DATA_VALUE_USED") && is(d->text, "true");
    e->is_virtual |= is(element, "VIRTUAL_BAND") && is(d->text, "true");
    for (size_t i = 0; i < SWL_COUNT(NUMBERS); i++)
        if (is(element, NUMBERS[i].element) && !swl_parse_number(d->text, (double *)((char *)e + NUMBERS[i].offset)))
            give_up(d, "a value is not a number");
}

static void end_element(void *context, const char *element) {
    dimap *d = context;
    d->depth--;
    if (is_entry(element))
        d->open_entry = NULL;
    else if (d->open_entry)
        end_entry_element(d, d->open_entry, element);
    else if (is(element, "DATASET_NAME") || is(element, "PRODUCT_TYPE") || is(element, "DATASET_COMMENTS"))
        d->base.labels = swl_path_format("%s %s", d->base.labels.text, d->text);
    else if (is(element, "PRODUCT_SCENE_RASTER_START_TIME"))
        d->base.start_time = swl_path_format("%s", d->text);
    else if (is(element, "PRODUCT_SCENE_RASTER_STOP_TIME"))
        d->base.stop_time = swl_path_format("%s", d->text);
}

static swl_status parse(dimap *d, swl_error *error) {
    const char *path = d->base.path.text;
    char *text;
    size_t size;
    SWL_TRY(swl_stored_read(d->base.archive, &d->arena, path, LIMIT_BYTES, &text, &size, error));
    if (!(d->parser = XML_ParserCreate(NULL)))
        return SWL_NO_MEMORY(error);
    XML_SetUserData(d->parser, d);
    XML_SetElementHandler(d->parser, start_element, end_element);
    XML_SetCharacterDataHandler(d->parser, collect_text);
    swl_status status = SWL_OK;
    if (XML_Parse(d->parser, text, (int)size, XML_TRUE) != XML_STATUS_OK)
        status = SWL_BAD_INPUT(error, "%s: damaged or cut at line %lu: %s", path,
                               (unsigned long)XML_GetCurrentLineNumber(d->parser),
                               d->complaint ? d->complaint : XML_ErrorString(XML_GetErrorCode(d->parser)));
    XML_ParserFree(d->parser);
    return status;
}

/* People rename the pair, or only the .dim. */
static swl_status find_data_folder(dimap *d, swl_error *error) {
    const char *path = d->base.path.text, *dot = strrchr(path, '.');
    const swl_path beside =
        swl_path_format("%.*s.data", (int)(dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path)), path);
    d->data_folder = beside;
    if (!swl_stored_is_folder(d->base.archive, beside.text) && strstr(d->stated_folder.text, ".data"))
        d->data_folder = swl_path_format("%s/%s", swl_path_folder(path).text, d->stated_folder.text);
    return swl_stored_is_folder(d->base.archive, d->data_folder.text)
               ? SWL_OK
               : SWL_BAD_INPUT(error, "%s: the product's data folder is missing", beside.text);
}

static const entry *find_entry(const swl_container *container, const char *name) {
    const entry *e = ((const dimap *)container)->entries;
    while (e && (e->is_virtual || !is(e->name, name)))
        e = e->next;
    return e;
}

static bool has_raster(const swl_container *container, const char *name) {
    return find_entry(container, name) != NULL;
}

static swl_status open_raster(swl_container *container, const char *name, swl_raster **opened, swl_error *error) {
    const dimap *d = (dimap *)container;
    const entry *e = find_entry(container, name);
    *opened = NULL;
    if (!e)
        return SWL_OK;
    SWL_TRY(swl_envi_open(
        container->archive,
        swl_path_format("%s/%s%s", d->data_folder.text, e->is_tie_grid ? "tie_point_grids/" : "", name).text, e->name,
        opened, error));
    swl_raster *raster = *opened;
    raster->scale = e->scale;
    raster->offset = e->offset;
    raster->fill = e->has_fill ? e->fill : NAN;
    raster->solar_flux = e->solar_flux;
    raster->wavelength_nm = e->wavelength_nm;
    memcpy(raster->units, e->units, sizeof e->units);
    raster->is_tie_grid = e->is_tie_grid;
    raster->across = e->across;
    raster->along = e->along;
    return SWL_OK;
}

static swl_path place_of(const swl_container *container, const char *name) {
    return name ? container->path : ((const dimap *)container)->data_folder;
}

static void close_dimap(swl_container *container) {
    swl_arena_free(&((dimap *)container)->arena);
}

static swl_status open_container(const swl_unknown_input *input, swl_container **container, swl_error *error) {
    swl_arena arena = {0};
    dimap *d = SWL_NEW(&arena, dimap, 1);
    if (!d)
        return SWL_NO_MEMORY(error);
    d->arena = arena;
    d->base = (swl_container){.path = swl_path_format("%s", input->path),
                              .archive = input->archive,
                              .orbit = NAN,
                              .has_raster = has_raster,
                              .open_raster = open_raster,
                              .place_of = place_of,
                              .close = close_dimap};
    swl_status status = parse(d, error);
    if (status == SWL_OK)
        status = find_data_folder(d, error);
    if (status == SWL_OK)
        *container = &d->base;
    else
        close_dimap(&d->base);
    return status;
}

static bool recognises(const swl_unknown_input *input) {
    return strstr(input->head, "<Dimap_Document") != NULL;
}

const swl_format SWL_DIMAP = {"BEAM-DIMAP .dim file", ".dim", recognises, open_container};
