#include "granules.h"

#include "terminal.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

path format_path(const char *format, ...) {
    path made;
    va_list values;
    va_start(values, format);
    if (vsnprintf(made.text, sizeof made.text, format, values) >= (int)sizeof made.text)
        made.text[0] = '\0';
    va_end(values);
    return made;
}

static bool cut_ending(path *name, const char *ending) {
    const size_t length = strlen(name->text), cut = strlen(ending);
    if (length <= cut || strcasecmp(name->text + length - cut, ending) != 0)
        return false;
    name->text[length - cut] = '\0';
    return true;
}

path granule_name(const char *input) {
    path name = format_path("%s", input);
    cut_ending(&name, "/xfdumanifest.xml");
    char *inside = strcasestr(name.text, ".SEN3/");
    if (inside && strstr(inside, "_radiance.nc") && !strchr(inside + 6, '/'))
        inside[5] = '\0';
    while (cut_ending(&name, "/"))
        continue;
    for (size_t i = 0; swl_format_ending(i); i++)
        cut_ending(&name, swl_format_ending(i));
    const char *slash = strrchr(name.text, '/');
    return format_path("%s", slash ? slash + 1 : name.text);
}

swl_status prepare_output_folder(const char *folder, swl_error *error) {
    if ((mkdir(folder, 0777) != 0 && errno != EEXIST) || access(format_path("%s/.", folder).text, W_OK) != 0)
        return FAIL(error, SWL_ERROR_OUTPUT, "%.900s: cannot write: %s", folder, strerror(errno));
    return SWL_OK;
}

/* The kernel frees such a lock when its holder dies, also over NFS, and a child process does not inherit it. Returns
 * the descriptor, or -1 with EAGAIN if it is held. */
static int take_lock(const char *name) {
    for (;;) {
        struct stat held, named;
        const int lock = open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock < 0)
            return -1;
        /* Without locks on this file system the work may be done twice, but is still published whole. */
        if (fcntl(lock, F_SETLK, &(struct flock){.l_type = F_WRLCK}) != 0 && (errno == EAGAIN || errno == EACCES)) {
            close(lock);
            errno = EAGAIN;
            return -1;
        }
        /* The last holder may have removed the file in between. */
        if (fstat(lock, &held) == 0 && stat(name, &named) == 0 && held.st_ino == named.st_ino)
            return lock;
        close(lock);
    }
}

/* Those that a killed run left behind: ".NAME.nc.xxxxxxxx.partial". */
static void remove_partial_files(const char *folder, const char *name) {
    const path start = format_path(".%.200s.", format_path("%s.nc", name).text);
    const size_t length = strlen(start.text);
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (strncmp(entry->d_name, start.text, length) == 0 && strlen(entry->d_name) == length + 16 &&
            strcmp(entry->d_name + length + 8, ".partial") == 0)
            unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
}

bool is_same_file(const char *first, const char *second) {
    struct stat a, b;
    return stat(first, &a) == 0 && stat(second, &b) == 0 && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

path attribute_of(const char *product, const char *name) {
    char *text = NULL;
    const path value = format_path("%s", swl_product_attribute(product, name, &text, NULL) == SWL_OK ? text : "");
    free(text);
    return value;
}

static path output_of(const production *p, const char *input) {
    return format_path("%s/%s.nc", p->arguments->output, granule_name(input).text);
}

static path lock_name_of(const production *p, const char *input) {
    return format_path("%s/.%.200s.lock", p->arguments->output, granule_name(input).text);
}

static bool is_finished(const production *p, const char *input) {
    return !p->arguments->overwrite && access(output_of(p, input).text, F_OK) == 0;
}

static void release_lock(const production *p, const char *input, int lock) {
    remove_partial_files(p->arguments->output, granule_name(input).text);
    /* A lock of ours is empty. */
    if (lseek(lock, 0, SEEK_END) == 0)
        unlink(lock_name_of(p, input).text);
    close(lock);
}

/* A failure beside another granule does not count. A folder that was gone for a moment, or a worker killed from
 * outside, fails only once. */
static outcome await_patiently(production *p, const begun_product *b) {
    const path output = output_of(p, b->input.text);
    bool had_company;
    outcome result = worker_collect(&p->worker, b->slot, &had_company);
    if (had_company && result.status != SWL_OK && result.status != SWL_OUTSIDE_BOX && result.status != SWL_CANCELLED)
        result = worker_process_alone(&p->worker, b->input.text, output.text);
    if (result.status == SWL_ERROR_INPUT || (result.status == SWL_ERROR_MEMORY && !result.timed_out))
        result = worker_process_alone(&p->worker, b->input.text, output.text);
    /* A worker may be killed after it has published, and before it has said so. */
    return result.status != SWL_OK && is_finished(p, b->input.text) ? (outcome){.device = "unknown"} : result;
}

static void finish_oldest(production *p) {
    const begun_product oldest = p->begun[0];
    const outcome result = await_patiently(p, &oldest);
    memmove(p->begun, p->begun + 1, --p->count * sizeof oldest);
    release_lock(p, oldest.input.text, oldest.lock);
    oldest.listener(oldest.context, oldest.input.text, CLAIM_PROCESSED, &result);
}

void finish_products(production *p) {
    while (p->count)
        finish_oldest(p);
}

/* Our own lock would not keep a namesake out. */
static void make_room(production *p, const char *input) {
    for (size_t i = 0; i < p->count; i++)
        if (strcmp(lock_name_of(p, p->begun[i].input.text).text, lock_name_of(p, input).text) == 0)
            finish_products(p);
    while (p->count && !worker_await_room(&p->worker, p->begun[0].slot))
        finish_oldest(p);
}

/* With CLAIM_PROCESSED, either *lock is taken or *failure is set. */
static claim claim_product(production *p, const char *input, bool wait, int *lock, outcome *failure) {
    const path output = output_of(p, input), lock_name = lock_name_of(p, input);
    if (is_same_file(input, output.text)) {
        failure->status = FAIL(&failure->error, SWL_ERROR_OUTPUT,
                               "%.900s: its product would have the same name; choose another output folder", input);
        return CLAIM_PROCESSED;
    }
    if (is_finished(p, input) && access(lock_name.text, F_OK) != 0)
        return CLAIM_FINISHED;
    make_room(p, input);
    if (terminal_interrupted())
        return CLAIM_BUSY;
    while ((*lock = take_lock(lock_name.text)) < 0 && errno == EAGAIN) {
        if (!wait || terminal_interrupted())
            return CLAIM_BUSY;
        /* The run that we wait for may be waiting for one of ours. */
        finish_products(p);
        nanosleep(&(struct timespec){.tv_nsec = 200000000}, NULL);
    }
    if (*lock < 0)
        failure->status =
            FAIL(&failure->error, SWL_ERROR_OUTPUT, "%.900s: cannot write: %s", output.text, strerror(errno));
    if (*lock < 0 || !is_finished(p, input))
        return CLAIM_PROCESSED;
    release_lock(p, input, *lock);
    return CLAIM_FINISHED;
}

void make_product(production *p, const char *input, bool wait, product_listener *listener, void *context) {
    outcome failure = {0};
    int lock = -1;
    const claim how = claim_product(p, input, wait, &lock, &failure);
    if (how != CLAIM_PROCESSED || lock < 0) {
        listener(context, input, how, &failure);
        return;
    }
    const size_t sent = worker_send(&p->worker, input, output_of(p, input).text);
    p->begun[p->count++] = (begun_product){format_path("%s", input), lock, sent, listener, context};
}
