#include "watch_log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { LOG_FORMAT = 1 };
/* jansson holds only UTF-8, so until printing, such a byte is the private character U+10FF00 plus its value. */
#define PRIVATE_START "\xf4\x8f"

json_t *log_text(const char *text) {
    json_t *string = json_string(text);
    char *spelt = string ? NULL : malloc(4 * strlen(text) + 1), *out = spelt;
    for (const unsigned char *in = (const unsigned char *)text; spelt && *in; in++) {
        if (*in < 0x80)
            *out++ = (char)*in;
        else
            out += snprintf(out, 5, PRIVATE_START "%c%c", 0xbc | *in >> 6, 0x80 | (*in & 0x3f));
    }
    if (spelt)
        string = json_stringn(spelt, (size_t)(out - spelt));
    free(spelt);
    return string;
}

json_t *log_entry(const char *input, const char *status, double changed_unix_s, json_t *details) {
    char text[32];
    struct timespec now;
    struct tm fields;
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now.tv_sec, &fields));
    json_t *entry =
        json_pack("{si ss so ss sf}", "format_version", LOG_FORMAT, "time", text, "input", log_text(input), "status",
                  status, "latency_seconds", (double)now.tv_sec + 1e-9 * (double)now.tv_nsec - changed_unix_s);
    json_object_update_new(entry, details);
    return entry;
}

static void spell_line(const char *json, FILE *out) {
    for (const unsigned char *in = (const unsigned char *)json; *in; in++)
        if (strncmp((const char *)in, PRIVATE_START, 2) == 0 && in[2] >= 0xbe) {
            fprintf(out, "\\udc%02x", (in[2] & 3) << 6 | (in[3] & 0x3f));
            in += 3;
        } else {
            fputc(*in, out);
        }
    fputc('\n', out);
}

/* In one call, so that the lines of several watchers do not mix. */
static bool write_line(watch_log *log, const char *line, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(STDOUT_FILENO, line + done, size - done);
        if (count < 0)
            return false;
        done += (size_t)count;
        log->is_mid_line = line[done - 1] != '\n';
    }
    return true;
}

void log_print(watch_log *log, const json_t *entry) {
    char *json = json_dumps(entry, JSON_REAL_PRECISION(5)), *line = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&line, &size);
    if (out) {
        fputs(log->is_mid_line ? "\n" : "", out);
        spell_line(json ? json : "{}", out);
        fclose(out);
    }
    if (!line || !write_line(log, line, size)) {
        log->has_no_reader = errno == EPIPE;
        log->lost_lines++;
        fprintf(stderr, "swathlight: cannot write the log (%s): %s", strerror(errno),
                line ? line + (*line == '\n') : "\n");
    }
    free(json);
    free(line);
}
