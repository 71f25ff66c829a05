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

/* A folder that was gone for a moment, or a worker killed from outside, fails only once. */
static outcome process_patiently(worker *w, const char *input, const char *output) {
    const outcome first = worker_process(w, input, output);
    const bool may_pass = first.status == SWL_ERROR_INPUT || (first.status == SWL_ERROR_MEMORY && !first.timed_out);
    return may_pass ? worker_process(w, input, output) : first;
}

claim make_product(worker *w, const arguments *a, const char *input, bool wait, outcome *result) {
    const path name = granule_name(input), output = format_path("%s/%s.nc", a->output, name.text),
               lock_name = format_path("%s/.%.200s.lock", a->output, name.text);
    *result = (outcome){0};
    if (is_same_file(input, output.text)) {
        result->status = FAIL(&result->error, SWL_ERROR_OUTPUT,
                              "%.900s: its product would have the same name; choose another output folder", input);
        return CLAIM_PROCESSED;
    }
    if (!a->overwrite && access(output.text, F_OK) == 0 && access(lock_name.text, F_OK) != 0)
        return CLAIM_FINISHED;
    int lock;
    while ((lock = take_lock(lock_name.text)) < 0 && errno == EAGAIN) {
        if (!wait || terminal_interrupted())
            return CLAIM_BUSY;
        nanosleep(&(struct timespec){.tv_nsec = 200000000}, NULL);
    }
    if (lock < 0) {
        result->status =
            FAIL(&result->error, SWL_ERROR_OUTPUT, "%.900s: cannot write: %s", output.text, strerror(errno));
        return CLAIM_PROCESSED;
    }
    const bool finished = !a->overwrite && access(output.text, F_OK) == 0;
    if (!finished)
        *result = process_patiently(w, input, output.text);
    /* A worker may be killed after it has published, and before it has said so. */
    if (result->status != SWL_OK && !a->overwrite && access(output.text, F_OK) == 0)
        *result = (outcome){.device = "unknown"};
    remove_partial_files(a->output, name.text);
    /* A lock of ours is empty. */
    if (lseek(lock, 0, SEEK_END) == 0)
        unlink(lock_name.text);
    close(lock);
    return finished ? CLAIM_FINISHED : CLAIM_PROCESSED;
}
