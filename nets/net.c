#include "net.h"

#include "files.h"
#include "numbers.h"

#include <math.h>
#include <string.h>

#define LIMIT_BYTES ((size_t)256 << 20)
#define BLANKS " \t\r\n"

typedef struct reader {
    swl_arena *arena;
    const char *path, *text;
    char *at;
    swl_error *error;
} reader;

static swl_status expected(const reader *r, const char *what) {
    if (!*r->at)
        return SWL_BAD_INPUT(r->error, "%s: damaged net: the file ends where %s should follow", r->path, what);
    size_t line = 1;
    for (const char *c = r->text; c < r->at; c++)
        line += *c == '\n';
    return SWL_BAD_INPUT(r->error, "%s: damaged net: line %zu has '%.*s' where %s should be", r->path, line,
                         (int)SWL_MIN(strcspn(r->at, BLANKS), 20U), r->at, what);
}

static swl_status read_label(reader *r, const char *label) {
    r->at += strspn(r->at, BLANKS);
    if (strncmp(r->at, label, strlen(label)) != 0)
        return expected(r, swl_path_format("'%s'", label).text);
    r->at += strlen(label);
    return SWL_OK;
}

static swl_status read_number(reader *r, double *value) {
    char *end;
    r->at += strspn(r->at, BLANKS);
    *value = swl_scan_number(r->at, &end);
    if (end == r->at || !strchr(BLANKS, *end) || !(fabs(*value) < 1e30))
        return expected(r, "a finite number");
    r->at = end;
    return SWL_OK;
}

static swl_status read_count(reader *r, int least, int most, int *count) {
    char *start = r->at + strspn(r->at, BLANKS);
    double value;
    SWL_TRY(read_number(r, &value));
    if (value < least || value > most || value != floor(value)) {
        r->at = start;
        return expected(r, least == most ? swl_path_format("%d", least).text
                                         : swl_path_format("a count from %d to %d", least, most).text);
    }
    *count = (int)value;
    return SWL_OK;
}

static swl_status read_exactly(reader *r, int count) {
    return read_count(r, count, count, &count);
}

static swl_status read_ranges(reader *r, int *count, swl_range **ranges) {
    SWL_TRY(read_count(r, 1, SWL_NET_MAX_WIDTH, count));
    if (!(*ranges = SWL_NEW(r->arena, swl_range, (size_t)*count)))
        return SWL_NO_MEMORY(r->error);
    for (swl_range *range = *ranges; range < *ranges + *count; range++) {
        SWL_TRY(read_number(r, &range->low));
        SWL_TRY(read_number(r, &range->high));
        if (range->high <= range->low)
            return SWL_BAD_INPUT(r->error, "%s: damaged net: range %td is empty", r->path, range - *ranges + 1);
    }
    return SWL_OK;
}

static swl_status read_values(reader *r, int count, float **values) {
    if (!(*values = SWL_NEW(r->arena, float, (size_t)count)))
        return SWL_NO_MEMORY(r->error);
    for (int i = 0; i < count; i++) {
        double value;
        SWL_TRY(read_number(r, &value));
        (*values)[i] = (float)value;
    }
    return SWL_OK;
}

static swl_status read_shape(reader *r, swl_net *net) {
    int planes = 0;
    SWL_TRY(read_label(r, "$"));
    SWL_TRY(read_label(r, "#planes="));
    SWL_TRY(read_count(r, 2, SWL_NET_MAX_LAYERS + 1, &planes));
    SWL_TRY(read_exactly(r, net->inputs));
    net->layer_count = planes - 1;
    for (int i = 0; i < net->layer_count; i++) {
        const bool last = i + 1 == net->layer_count;
        net->layers[i].inputs = i ? net->layers[i - 1].outputs : net->inputs;
        SWL_TRY(
            read_count(r, last ? net->outputs : 1, last ? net->outputs : SWL_NET_MAX_WIDTH, &net->layers[i].outputs));
    }
    return SWL_OK;
}

swl_status swl_net_read(swl_arena *arena, const char *path, swl_net *net, swl_error *error) {
    char *text;
    size_t size;
    SWL_TRY(swl_read_file(arena, path, LIMIT_BYTES, &text, &size, error));
    *net = (swl_net){.checksum = swl_checksum(0, text, size)};
    reader r = {arena, path, text, text + strcspn(text, "#"), error};
    SWL_TRY(read_label(&r, "#"));
    SWL_TRY(read_ranges(&r, &net->inputs, &net->input_ranges));
    SWL_TRY(read_ranges(&r, &net->outputs, &net->output_ranges));
    SWL_TRY(read_shape(&r, net));
    for (int i = 0; i < net->layer_count; i++) {
        SWL_TRY(read_label(&r, "bias"));
        SWL_TRY(read_exactly(&r, i + 1));
        SWL_TRY(read_exactly(&r, net->layers[i].outputs));
        SWL_TRY(read_values(&r, net->layers[i].outputs, &net->layers[i].biases));
    }
    for (int i = 0; i < net->layer_count; i++) {
        swl_net_layer *layer = &net->layers[i];
        SWL_TRY(read_label(&r, "wgt"));
        SWL_TRY(read_exactly(&r, i));
        SWL_TRY(read_exactly(&r, layer->inputs));
        SWL_TRY(read_exactly(&r, layer->outputs));
        SWL_TRY(read_values(&r, layer->inputs * layer->outputs, &layer->weights));
    }
    r.at += strspn(r.at, BLANKS);
    return r.at == text + size ? SWL_OK : expected(&r, "the end of the file");
}

static void write_ranges(FILE *stream, int count, const swl_range *ranges) {
    fprintf(stream, "%d\n", count);
    for (int i = 0; i < count; i++)
        fprintf(stream, "%s %s\n", swl_format_fixed(ranges[i].low, 6).text, swl_format_fixed(ranges[i].high, 6).text);
}

/* Without exponents, which other readers of the format do not expect. */
static void write_values(FILE *stream, int count, const float *values) {
    for (int i = 0; i < count; i++)
        fprintf(stream, "%s\n", swl_format_fixed(values[i], 7).text);
}

static void write_net(FILE *stream, const swl_net *net, const char *problem) {
    fprintf(stream, "problem: %s\n\nthe net has %d inputs and %d outputs\n\n#\n", problem, net->inputs, net->outputs);
    write_ranges(stream, net->inputs, net->input_ranges);
    write_ranges(stream, net->outputs, net->output_ranges);
    fprintf(stream, "$\n#planes=%d %d", net->layer_count + 1, net->inputs);
    for (int i = 0; i < net->layer_count; i++)
        fprintf(stream, " %d", net->layers[i].outputs);
    fputc('\n', stream);
    for (int i = 0; i < net->layer_count; i++) {
        fprintf(stream, "bias %d %d\n", i + 1, net->layers[i].outputs);
        write_values(stream, net->layers[i].outputs, net->layers[i].biases);
    }
    for (int i = 0; i < net->layer_count; i++) {
        fprintf(stream, "wgt %d %d %d\n", i, net->layers[i].inputs, net->layers[i].outputs);
        write_values(stream, net->layers[i].inputs * net->layers[i].outputs, net->layers[i].weights);
    }
}

swl_status swl_net_write(const swl_net *net, const char *problem, const char *path, swl_error *error) {
    swl_pending_file file;
    FILE *stream;
    SWL_TRY(swl_pending_begin(&file, path, true, error));
    swl_status status = swl_pending_open(&file, &stream, error);
    if (status == SWL_OK) {
        write_net(stream, net, problem);
        status = swl_pending_close(&file, stream, SWL_OK, error);
    }
    return swl_pending_end(&file, status, error);
}
