/* All that must outlive a kill is in the output folder: NAME.nc for a finished granule, and NAME.failed with the state
 * that a refused one was in. The folder is polled, since change notices do not cross network file systems. */
#include "granules.h"
#include "terminal.h"

#include <dirent.h>
#include <errno.h>
#include <fts.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { LOG_FORMAT = 1, RETRY_SECONDS = 30 };

typedef struct granule_state {
    char signature[80];
    double changed_unix_s;
} granule_state;

typedef struct watcher {
    const arguments *arguments;
    worker worker;
    /* By name, those that are not yet finished: [signature, clock at which to take it]. */
    json_t *waiting;
    /* One reading for a whole scan, or a granule could overtake those that were passed just before they were due. */
    double scan_clock;
} watcher;

static double seconds_on(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Copying tools work under names that are hidden or have other endings. */
static int is_granule(const struct dirent *entry) {
    return entry->d_name[0] != '.' && strcmp(granule_name(entry->d_name).text, entry->d_name) != 0;
}

/* The time of the last change of status cannot be set back, as that of modification is by rsync and unzip. */
static granule_state state_of(const char *input) {
    path own = format_path("%s", input), data = format_path("%.*s.data", (int)(strrchr(input, '.') - input), input);
    char *roots[] = {own.text, strcasecmp(strrchr(input, '.'), ".dim") == 0 ? data.text : NULL, NULL};
    long long files = 0, bytes = 0;
    granule_state state = {"", 0};
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    for (const FTSENT *entry; walk && (entry = fts_read(walk));) {
        if (entry->fts_info != FTS_F && entry->fts_info != FTS_D)
            continue;
        files++;
        bytes += entry->fts_statp->st_size;
        state.changed_unix_s = fmax(state.changed_unix_s, (double)entry->fts_statp->st_ctim.tv_sec +
                                                              1e-9 * (double)entry->fts_statp->st_ctim.tv_nsec);
    }
    if (walk)
        fts_close(walk);
    snprintf(state.signature, sizeof state.signature, "%lld %lld %.6f", files, bytes, state.changed_unix_s);
    return state;
}

/* JSON must be UTF-8, and a file's name need not be. */
static json_t *lenient_string(const char *text) {
    json_t *string = json_string(text);
    path plain = format_path("%s", text);
    for (char *c = plain.text; !string && *c; c++)
        *c = (char)((unsigned char)*c < 128 ? *c : '?');
    return string ? string : json_string(plain.text);
}

static json_t *log_entry(const char *input, const char *output, const granule_state *state, const outcome *result) {
    char now[32];
    struct tm fields;
    strftime(now, sizeof now, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &fields));
    json_t *entry = json_pack("{si ss so ss sf}", "format_version", LOG_FORMAT, "time", now, "input",
                              lenient_string(input), "status", result->status == SWL_OK ? "done" : "failed",
                              "latency_seconds", seconds_on(CLOCK_REALTIME) - state->changed_unix_s);
    json_object_update_new(entry, result->status == SWL_OK
                                      ? json_pack("{so sI sf ss}", "output", lenient_string(output), "pixels",
                                                  (json_int_t)result->pixels, "seconds", result->seconds, "device",
                                                  result->device)
                                      : json_pack("{so sb}", "error", lenient_string(result->error.message),
                                                  "will_retry", result->status != SWL_ERROR_INPUT));
    return entry;
}

static bool was_refused(const char *marker, const granule_state *state) {
    json_t *entry = json_load_file(marker, 0, NULL);
    const char *signature = json_string_value(json_object_get(entry, "signature"));
    const bool same = signature && strcmp(signature, state->signature) == 0;
    json_decref(entry);
    return same;
}

/* Returns whether it is settled. A fault of the machine, such as a full disk, is tried again. */
static bool take(watcher *w, const char *input, const char *output, const char *marker, const granule_state *state) {
    outcome result;
    const claim how = make_product(&w->worker, w->arguments, input, false, &result);
    if (how != CLAIM_PROCESSED || result.status == SWL_CANCELLED)
        return how == CLAIM_FINISHED;
    /* It was still arriving after all. */
    if (result.status != SWL_OK && strcmp(state_of(input).signature, state->signature) != 0)
        return false;
    json_t *entry = log_entry(input, output, state, &result);
    char *line = json_dumps(entry, JSON_REAL_PRECISION(5));
    json_object_set_new(entry, "signature", json_string(state->signature));
    const path temporary = format_path("%s/.%.200s.failed", w->arguments->output, granule_name(input).text);
    const bool refused = result.status == SWL_ERROR_INPUT &&
                         json_dump_file(entry, temporary.text, JSON_INDENT(2)) == 0 &&
                         rename(temporary.text, marker) == 0;
    if (result.status == SWL_OK)
        unlink(marker);
    puts(line ? line : "{}");
    fflush(stdout);
    free(line);
    json_decref(entry);
    return result.status == SWL_OK || refused;
}

static void consider(watcher *w, const char *entry, json_t *still_waiting) {
    const arguments *a = w->arguments;
    const path input = format_path("%s/%s", a->inputs[0], entry), name = granule_name(entry);
    const path output = format_path("%s/%s.nc", a->output, name.text),
               marker = format_path("%s/%s.failed", a->output, entry);
    if (!*input.text || access(output.text, F_OK) == 0)
        return;
    const granule_state state = state_of(input.text);
    const char *signature = "";
    double due = 0;
    if (was_refused(marker.text, &state))
        return;
    json_unpack(json_object_get(w->waiting, entry), "[sf]", &signature, &due);
    if (strcmp(signature, state.signature) != 0) {
        due = seconds_on(CLOCK_MONOTONIC) + a->settle_seconds;
    } else if (w->scan_clock >= due) {
        if (take(w, input.text, output.text, marker.text, &state))
            return;
        due = seconds_on(CLOCK_MONOTONIC) + RETRY_SECONDS;
    }
    json_object_set_new_nocheck(still_waiting, entry, json_pack("[sf]", state.signature, due));
}

static swl_status scan(watcher *w, swl_error *error) {
    struct dirent **entries;
    const int count = scandir(w->arguments->inputs[0], &entries, is_granule, alphasort);
    if (count < 0)
        return FAIL(error, SWL_ERROR_INPUT, "%.900s: %s", w->arguments->inputs[0], strerror(errno));
    json_t *still_waiting = json_object();
    w->scan_clock = seconds_on(CLOCK_MONOTONIC);
    for (int i = 0; i < count; i++) {
        if (!terminal_interrupted())
            consider(w, entries[i]->d_name, still_waiting);
        free(entries[i]);
    }
    free(entries);
    json_decref(w->waiting);
    w->waiting = still_waiting;
    return SWL_OK;
}

swl_status run_watch(const arguments *a, swl_error *error) {
    watcher w = {.arguments = a, .worker = {.options = a->options}};
    if (access(format_path("%s/.", a->inputs[0]).text, R_OK) != 0)
        return FAIL(error, SWL_ERROR_INPUT, "%.900s: %s", a->inputs[0], strerror(errno));
    if (is_same_file(a->inputs[0], a->output))
        return FAIL(error, SWL_ERROR_USAGE, "the output folder must not be the one that is watched");
    swl_status status = prepare_output_folder(a->output, error);
    while (status == SWL_OK && !terminal_interrupted()) {
        status = scan(&w, error);
        nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * fmin(0.05 + a->settle_seconds / 4, 0.999))}, NULL);
    }
    worker_stop(&w.worker);
    json_decref(w.waiting);
    return status;
}
