#include "verdicts.h"

#include "watch_log.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

static const char *const KINDS[] = {"failed", "outside"};

verdicts verdicts_in(const char *folder, const worker *w) {
    /* Libraries report a want of memory as a damaged file. */
    struct rlimit memory = {0};
    getrlimit(RLIMIT_AS, &memory);
    return (verdicts){folder,
                      format_path("%s %.4040s memory=%lld", swl_version(), w->request, (long long)memory.rlim_cur)};
}

static path name_of(const verdicts *v, const char *input_name, const char *kind) {
    return format_path("%s/%s.%s", v->folder, input_name, kind);
}

/* NULL unless watch wrote it. */
static json_t *load(const char *name) {
    json_t *entry = json_load_file(name, 0, NULL);
    if (json_object_get(entry, "signature") && json_object_get(entry, "format_version"))
        return entry;
    json_decref(entry);
    return NULL;
}

static bool has_text(const json_t *entry, const char *key, const char *text) {
    json_t *wanted = log_text(text);
    const bool same = json_equal(json_object_get(entry, key), wanted);
    json_decref(wanted);
    return same;
}

bool verdict_holds(const verdicts *v, const char *input_name, const char *signature) {
    bool holds = false;
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++) {
        json_t *entry = load(name_of(v, input_name, KINDS[i]).text);
        holds |= entry && has_text(entry, "signature", signature) && has_text(entry, "settings", v->settings.text);
        json_decref(entry);
    }
    return holds;
}

void verdict_withdraw(const verdicts *v, const char *input_name) {
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++) {
        const path name = name_of(v, input_name, KINDS[i]);
        json_t *entry = load(name.text);
        if (entry)
            unlink(name.text);
        json_decref(entry);
    }
}

bool verdict_record(const verdicts *v, const char *input_name, const char *signature, json_t *entry) {
    const path name = name_of(v, input_name, json_string_value(json_object_get(entry, "status"))),
               temporary = format_path("%s/.%.200s.nc.%08x.partial", v->folder, granule_name(input_name).text,
                                       (unsigned)getpid());
    verdict_withdraw(v, input_name);
    json_t *record = json_copy(entry);
    json_object_set_new(record, "signature", json_string(signature));
    json_object_set_new(record, "settings", log_text(v->settings.text));
    const int file =
        access(name.text, F_OK) == 0 ? -1 : open(temporary.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    bool written = file >= 0 && json_dumpfd(record, file, JSON_INDENT(2)) == 0;
    written = file >= 0 && close(file) == 0 && written && rename(temporary.text, name.text) == 0;
    if (file >= 0 && !written)
        unlink(temporary.text);
    json_decref(record);
    return written;
}
