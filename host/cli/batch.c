#include "granules.h"
#include "terminal.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct entry {
    char *input, *name;
} entry;

typedef struct input_list {
    entry *entries;
    size_t count;
} input_list;

static swl_status add_input(input_list *list, const char *input, swl_error *error) {
    entry *grown = realloc(list->entries, (list->count + 1) * sizeof *grown);
    if (grown) {
        list->entries = grown;
        grown[list->count++] = (entry){strdup(input), strdup(granule_name(input).text)};
    }
    return grown && grown[list->count - 1].input && grown[list->count - 1].name
               ? SWL_OK
               : FAIL(error, SWL_ERROR_MEMORY, "out of memory");
}

static swl_status read_list(const char *name, input_list *list, swl_error *error) {
    FILE *stream = fopen(name, "re");
    if (!stream)
        return FAIL(error, SWL_ERROR_INPUT, "%.900s: %s", name, strerror(errno));
    swl_status status = SWL_OK;
    for (path line; status == SWL_OK && fgets(line.text, sizeof line.text, stream);) {
        char *input = line.text + (strncmp(line.text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
        input[strcspn(input, "\r\n")] = '\0';
        if (*input && *input != '#')
            status = add_input(list, input, error);
    }
    if (status == SWL_OK && ferror(stream))
        status = FAIL(error, SWL_ERROR_INPUT, "%.900s: %s", name, strerror(errno));
    fclose(stream);
    return status;
}

static int compare_names(const void *a, const void *b) {
    return strcmp(((const entry *)a)->name, ((const entry *)b)->name);
}

/* Sorted by name, so that every shard counts them alike. Of two inputs with one name, the second would pass for
 * finished. */
static swl_status gather(const arguments *a, input_list *list, swl_error *error) {
    swl_status status = a->list ? read_list(a->list, list, error) : SWL_OK;
    for (size_t i = 0; i < a->input_count && status == SWL_OK; i++)
        status = add_input(list, a->inputs[i], error);
    if (status != SWL_OK || list->count == 0)
        return status;
    qsort(list->entries, list->count, sizeof *list->entries, compare_names);
    for (const entry *e = list->entries + 1; e < list->entries + list->count; e++)
        if (compare_names(e - 1, e) == 0 && strcmp(e[-1].input, e->input) != 0)
            return FAIL(error, SWL_ERROR_USAGE, "%.350s and %.350s would both become %.200s.nc", e[-1].input, e->input,
                        e->name);
    return SWL_OK;
}

typedef struct tally {
    const production *production;
    size_t done, finished, outside, failed, other_settings;
} tally;

/* Products of release 0.1.0 do not record their request. */
static void compare_finished(const worker *w, const char *input, const char *output, tally *t) {
    const path theirs = attribute_of(output, "request"), made_from = attribute_of(output, "input_product");
    const path own = format_path("%.*s", (int)strcspn(w->request, "\n"), w->request);
    if (*theirs.text && strcmp(theirs.text, own.text) != 0 && t->other_settings++ == 0)
        fprintf(stderr, "swathlight: %s was made with other settings (%s), and this run has (%s)\n", output,
                theirs.text, own.text);
    if (!*made_from.text)
        fprintf(stderr, "swathlight: %s: skipped, although %s is not a readable product; --overwrite replaces it\n",
                input, output);
    else if (!strstr(input, made_from.text))
        fprintf(stderr, "swathlight: %s: skipped, because %s was made from %s\n", input, output, made_from.text);
}

static void note_product(void *context, const char *input, claim how, const outcome *result) {
    tally *t = context;
    const path output = format_path("%s/%s.nc", t->production->arguments->output, granule_name(input).text);
    if (how == CLAIM_FINISHED) {
        t->finished++;
        compare_finished(&t->production->worker, input, output.text, t);
    }
    if (how != CLAIM_PROCESSED || result->status == SWL_CANCELLED)
        return;
    ++*(result->status == SWL_OK ? &t->done : result->status == SWL_OUTSIDE_BOX ? &t->outside : &t->failed);
    if (result->status == SWL_OK)
        printf("%s: %" PRId64 " pixels in %.2f s on %s\n", output.text, result->pixels, result->seconds,
               result->device);
    else if (result->status == SWL_OUTSIDE_BOX)
        printf("%s: outside the box\n", input);
    else
        fprintf(stderr, "swathlight: %s\n", result->error.message);
    fflush(stdout);
}

static swl_status process_all(production *p, const input_list *list, swl_error *error) {
    const arguments *a = p->arguments;
    tally t = {.production = p};
    size_t taken = 0;
    for (size_t i = (size_t)a->shard; i < list->count; i += (size_t)a->shards, taken++)
        if (!terminal_interrupted())
            make_product(p, list->entries[i].input, true, note_product, &t);
    finish_products(p);
    if (t.other_settings)
        fprintf(stderr,
                "swathlight: the settings differ from those of %zu finished products, which were kept; --overwrite "
                "replaces them\n",
                t.other_settings);
    printf("%zu done, %zu already finished, %zu failed", t.done, t.finished, t.failed);
    puts(t.outside ? format_path(", %zu outside the box", t.outside).text : "");
    const size_t left = taken - t.done - t.finished - t.outside - t.failed;
    if (left)
        return FAIL(error, SWL_CANCELLED, "stopped with %zu granules left", left);
    return t.failed ? FAIL(error, SWL_ERROR_INPUT, "%zu of %zu granules failed", t.failed, taken) : SWL_OK;
}

swl_status run_batch(const arguments *a, swl_error *error) {
    input_list list = {0};
    production p = {.arguments = a};
    swl_status status = gather(a, &list, error);
    if (status == SWL_OK)
        status = worker_start(&p.worker, a, error);
    if (status == SWL_OK)
        status = prepare_output_folder(a->output, error);
    if (status == SWL_OK && list.count == 0)
        status = FAIL(error, SWL_ERROR_INPUT, "%.900s: lists no granules", a->list);
    if (status == SWL_OK)
        status = process_all(&p, &list, error);
    worker_stop(&p.worker);
    for (size_t i = 0; i < list.count; i++) {
        free(list.entries[i].input);
        free(list.entries[i].name);
    }
    free(list.entries);
    return status;
}
