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

static swl_status process_all(const arguments *a, const input_list *list, swl_error *error) {
    worker w = {.options = a->options};
    size_t done = 0, finished = 0, failed = 0, taken = 0;
    outcome result = {0};
    for (size_t i = (size_t)a->shard; i < list->count && !terminal_interrupted() && result.status != SWL_CANCELLED;
         i += (size_t)a->shards) {
        const entry *e = &list->entries[i];
        const claim how = make_product(&w, a, e->input, true, &result);
        finished += how == CLAIM_FINISHED;
        if (how != CLAIM_PROCESSED || result.status == SWL_CANCELLED)
            continue;
        ++*(result.status == SWL_OK ? &done : &failed);
        if (result.status == SWL_OK)
            printf("%s/%s.nc: %" PRId64 " pixels in %.2f s on %s\n", a->output, e->name, result.pixels, result.seconds,
                   result.device);
        else
            fprintf(stderr, "swathlight: %s\n", result.error.message);
        fflush(stdout);
    }
    worker_stop(&w);
    for (size_t i = (size_t)a->shard; i < list->count; i += (size_t)a->shards)
        taken++;
    printf("%zu done, %zu already finished, %zu failed\n", done, finished, failed);
    if (done + finished + failed < taken)
        return FAIL(error, SWL_CANCELLED, "stopped with %zu granules left", taken - done - finished - failed);
    return failed ? FAIL(error, SWL_ERROR_INPUT, "%zu of %zu granules failed", failed, taken) : SWL_OK;
}

swl_status run_batch(const arguments *a, swl_error *error) {
    input_list list = {0};
    swl_status status = gather(a, &list, error);
    if (status == SWL_OK)
        status = prepare_output_folder(a->output, error);
    if (status == SWL_OK && list.count == 0)
        status = FAIL(error, SWL_ERROR_INPUT, "%.900s: lists no granules", a->list);
    if (status == SWL_OK)
        status = process_all(a, &list, error);
    for (size_t i = 0; i < list.count; i++) {
        free(list.entries[i].input);
        free(list.entries[i].name);
    }
    free(list.entries);
    return status;
}
