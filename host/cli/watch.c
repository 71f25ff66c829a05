/* All that must outlive a kill is in the output folder: NAME.nc for a finished granule, and a verdict for one that gave
 * none. The folder is polled, since change notices do not cross network file systems. */
#include "terminal.h"
#include "verdicts.h"
#include "watch_log.h"

#include <dirent.h>
#include <errno.h>
#include <fts.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { FIRST_RETRY_SECONDS = 30, LONGEST_RETRY_SECONDS = 3600 };

typedef struct granule_state {
    char signature[80];
    double changed_unix_s;
} granule_state;

/* What is remembered of a name from one scan to the next. */
typedef struct memory {
    const char *signature;
    double due;   /* on the monotonic clock; negative once all is said */
    int failures; /* in a row that were not the granule's */
} memory;

typedef struct watcher {
    const arguments *arguments;
    production production;
    verdicts verdicts;
    watch_log log;
    json_t *memories, *next_memories;
    /* One reading for a whole scan, or a granule could overtake those that were passed just before they were due. */
    double scan_clock;
    size_t finished, judged; /* of this scan */
    bool has_scanned, folder_is_gone;
} watcher;

static double clock_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static double seconds_of(struct timespec time) {
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static bool ends_with(const char *name, const char *ending) {
    return strlen(name) >= strlen(ending) && strcasecmp(name + strlen(name) - strlen(ending), ending) == 0;
}

/* Copying tools work under hidden names. A .data folder goes with its .dim. */
static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.' && !ends_with(entry->d_name, ".data");
}

/* The time of the last change of status cannot be set back, as that of modification is by rsync and unzip. Without
 * `whole`, a folder stands for all that it holds. */
static granule_state state_of(const char *input, bool whole) {
    path own = format_path("%s", input), data = format_path("%.*s.data", (int)strlen(input) - 4, input);
    char *roots[] = {own.text, ends_with(input, ".dim") ? data.text : NULL, NULL};
    long long files = 0, bytes = 0;
    granule_state state = {"", 0};
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    for (const FTSENT *entry; walk && (whole || !files) && (entry = fts_read(walk));) {
        if (entry->fts_info != FTS_F && entry->fts_info != FTS_D)
            continue;
        files++;
        bytes += entry->fts_statp->st_size;
        state.changed_unix_s = fmax(state.changed_unix_s, seconds_of(entry->fts_statp->st_ctim));
    }
    if (walk)
        fts_close(walk);
    snprintf(state.signature, sizeof state.signature, "%lld %lld %.6f", files, bytes, state.changed_unix_s);
    return state;
}

static void remember(watcher *w, const char *name, memory m) {
    json_object_set_new_nocheck(w->next_memories, name, json_pack("[sfi]", m.signature, m.due, m.failures));
}

/* A name that is new or has changed is due once it has settled. */
static memory recall(const watcher *w, const char *name, const granule_state *state) {
    memory m = {"", 0, 0};
    json_unpack(json_object_get(w->memories, name), "[sfi]", &m.signature, &m.due, &m.failures);
    return strcmp(m.signature, state->signature) == 0
               ? m
               : (memory){state->signature, clock_seconds() + w->arguments->settle_seconds, 0};
}

static bool is_due(const watcher *w, memory m) {
    return m.due >= 0 && w->scan_clock >= m.due;
}

static json_t *entry_for(const char *input, const char *output, const granule_state *state, const outcome *result) {
    if (result->status == SWL_OK)
        return log_entry(input, "done", state->changed_unix_s,
                         json_pack("{so sI sf ss}", "output", log_text(output), "pixels", (json_int_t)result->pixels,
                                   "seconds", result->seconds, "device", result->device));
    if (result->status == SWL_OUTSIDE_BOX)
        return log_entry(input, "outside", state->changed_unix_s,
                         json_pack("{so}", "reason", log_text(result->error.message)));
    return log_entry(input, "failed", state->changed_unix_s,
                     json_pack("{so sb}", "error", log_text(result->error.message), "will_retry",
                               result->status != SWL_ERROR_INPUT));
}

/* What is not the granule's fault, such as a full disk, is tried again. Only what ties up the worker or will not pass
 * by itself is tried more and more seldom. */
static double retry_seconds(const watcher *w, const outcome *result, int failures) {
    const bool backs_off =
        result->timed_out || result->status == SWL_ERROR_SETTINGS || result->status == SWL_ERROR_USAGE;
    const double first = fmin(1 + 3 * w->arguments->settle_seconds, FIRST_RETRY_SECONDS);
    return fmin(ldexp(first, failures < 20 ? failures : 20), backs_off ? LONGEST_RETRY_SECONDS : FIRST_RETRY_SECONDS);
}

/* A granule in hand. */
typedef struct attempt {
    watcher *watcher;
    path name;
    granule_state state;
    int failures;
} attempt;

static void record(const attempt *tried, const char *input, const outcome *result) {
    watcher *w = tried->watcher;
    const char *name = tried->name.text, *signature = tried->state.signature;
    json_t *entry = entry_for(input, format_path("%s/%s.nc", w->arguments->output, granule_name(name).text).text,
                              &tried->state, result);
    if (result->status == SWL_OK) {
        verdict_withdraw(&w->verdicts, name);
        remember(w, name, (memory){state_of(input, false).signature, -1, 0});
    } else if (result->status != SWL_ERROR_INPUT && result->status != SWL_OUTSIDE_BOX) {
        remember(w, name,
                 (memory){signature, clock_seconds() + retry_seconds(w, result, tried->failures), tried->failures + 1});
    } else if (!verdict_record(&w->verdicts, name, signature, entry)) {
        remember(w, name, (memory){signature, clock_seconds() + LONGEST_RETRY_SECONDS, 0});
    }
    log_print(&w->log, entry);
    json_decref(entry);
}

static void conclude(void *context, const char *input, claim how, const outcome *result) {
    attempt *tried = context;
    /* After a change it was still arriving, or its folder is gone. */
    if (how == CLAIM_PROCESSED && result->status != SWL_CANCELLED &&
        (result->status == SWL_OK || strcmp(state_of(input, true).signature, tried->state.signature) == 0))
        record(tried, input, result);
    free(tried);
}

/* With no memory, it is left for a later scan. */
static void take(watcher *w, const char *name, const char *input, const granule_state *state, int failures) {
    attempt *tried = malloc(sizeof *tried);
    if (!tried)
        return;
    *tried = (attempt){w, format_path("%s", name), *state, failures};
    make_product(&w->production, input, false, conclude, tried);
}

/* Empty if the product is this input's own, which is nearly always so and is told without opening it. */
static path why_not_processed(const char *name, const char *output, const granule_state *state, bool has_namesake) {
    struct stat product;
    const bool is_newer = stat(output, &product) == 0 && state->changed_unix_s > seconds_of(product.st_mtim);
    const path made_from = is_newer || has_namesake ? attribute_of(output, "input_product") : format_path("%s", name);
    if (strcmp(made_from.text, name) != 0)
        return format_path("%.900s exists, and was %s%.900s", output,
                           *made_from.text ? "made from " : "not made by swathlight", made_from.text);
    return is_newer
               ? format_path("it has changed since %.900s was made; remove that to have it processed again", output)
               : (path){""};
}

/* Says once why it is not processed. */
static void pass_over(watcher *w, const char *name, const char *input, const char *output, bool has_namesake) {
    const granule_state state = state_of(input, false);
    memory m = recall(w, name, &state);
    if (is_due(w, m)) {
        const path reason = output ? why_not_processed(name, output, &state, has_namesake)
                                   : (path){"its name does not end like a granule's"};
        json_t *entry =
            log_entry(input, "skipped", state.changed_unix_s, json_pack("{so}", "reason", log_text(reason.text)));
        if (*reason.text && state.changed_unix_s > 0)
            log_print(&w->log, entry);
        json_decref(entry);
        m.due = -1;
    }
    remember(w, name, m);
}

static void consider(watcher *w, const char *name, bool has_namesake) {
    const arguments *a = w->arguments;
    const path input = format_path("%s/%s", a->inputs[0], name), stem = granule_name(name),
               output = format_path("%s/%s.nc", a->output, stem.text);
    if (has_namesake)
        finish_products(&w->production);
    const bool is_granule = strcmp(stem.text, name) != 0, is_finished = is_granule && access(output.text, F_OK) == 0;
    w->finished += is_finished;
    if (!*input.text || is_same_file(input.text, a->output))
        return;
    if (!is_granule || is_finished) {
        pass_over(w, name, input.text, is_granule ? output.text : NULL, has_namesake);
        return;
    }
    const granule_state state = state_of(input.text, true);
    memory m = recall(w, name, &state);
    /* Its product has been removed. */
    m.due = m.due < 0 ? 0 : m.due;
    if (verdict_holds(&w->verdicts, name, state.signature))
        w->judged++;
    else if (is_due(w, m) && state.changed_unix_s > 0)
        take(w, name, input.text, &state, m.failures);
    else
        remember(w, name, m);
}

/* The number of entries that would give a product of each name. */
static json_t *count_namesakes(struct dirent *const *entries, int count) {
    json_t *counts = json_object();
    for (int i = 0; i < count; i++) {
        const path stem = granule_name(entries[i]->d_name);
        json_object_set_new_nocheck(counts, stem.text,
                                    json_integer(json_integer_value(json_object_get(counts, stem.text)) + 1));
    }
    return counts;
}

static bool goes_on(const watcher *w) {
    return !terminal_interrupted() && !w->log.has_no_reader;
}

static void scan(watcher *w) {
    const char *folder = w->arguments->inputs[0];
    struct dirent **entries;
    const int count = scandir(folder, &entries, is_visible, alphasort);
    if (w->folder_is_gone != (count < 0))
        fprintf(stderr, "swathlight: %s: %s%s\n", folder, count < 0 ? strerror(errno) : "it can be read again",
                count < 0 ? "; waiting for it" : "");
    if ((w->folder_is_gone = count < 0))
        return;
    json_t *namesakes = count_namesakes(entries, count);
    w->next_memories = json_object();
    w->scan_clock = clock_seconds();
    w->finished = w->judged = 0;
    for (int i = 0; i < count; i++) {
        if (goes_on(w))
            consider(w, entries[i]->d_name,
                     json_integer_value(json_object_get(namesakes, granule_name(entries[i]->d_name).text)) > 1);
        free(entries[i]);
    }
    finish_products(&w->production);
    free(entries);
    if (!w->has_scanned && w->finished + w->judged > 0)
        fprintf(stderr,
                "swathlight: %s: skipped at the start: %zu already finished, %zu that failed or lay outside the box "
                "with these settings\n",
                folder, w->finished, w->judged);
    w->has_scanned = true;
    json_decref(namesakes);
    json_decref(w->memories);
    w->memories = w->next_memories;
}

swl_status run_watch(const arguments *a, swl_error *error) {
    watcher w = {.arguments = a, .production.arguments = a};
    if (access(format_path("%s/.", a->inputs[0]).text, R_OK) != 0)
        return FAIL(error, SWL_ERROR_INPUT, "%.900s: %s", a->inputs[0], strerror(errno));
    if (is_same_file(a->inputs[0], a->output))
        return FAIL(error, SWL_ERROR_USAGE, "the output folder must not be the one that is watched");
    swl_status status = worker_start(&w.production.worker, a, error);
    if (status == SWL_OK)
        status = prepare_output_folder(a->output, error);
    w.verdicts = verdicts_in(a->output, &w.production.worker);
    while (status == SWL_OK && goes_on(&w)) {
        scan(&w);
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * fmin(0.05 + a->settle_seconds / 4, 0.999))}, NULL);
    }
    worker_stop(&w.production.worker);
    json_decref(w.memories);
    if (w.log.lost_lines)
        return FAIL(error, SWL_ERROR_OUTPUT, "%s; %zu of its lines went to standard error",
                    w.log.has_no_reader ? "the log's reader has ended" : "the log could not be written",
                    w.log.lost_lines);
    return status == SWL_CANCELLED ? SWL_OK : status;
}
