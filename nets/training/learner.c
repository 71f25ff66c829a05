/* Training runs on whitened inputs and with tanh, which converge far faster than raw spectra and the logistic function.
 * Both are linear changes of the weights, and are undone on export. */
#include "learner.h"

#include "blas.h"
#include "random.h"

#include <string.h>

enum { BATCH = 256, MOST_STATISTICS_ROWS = 200000, STEPS_BETWEEN_QUESTIONS = 1000 };
#define PEAK_RATE 4e-3
#define WARM_UP_SHARE 0.02
/* Directions of the correlation matrix with less variance than this are not amplified further. */
#define LEAST_VARIANCE 1e-5

#if defined(__x86_64__) && !defined(__SANITIZE_ADDRESS__)
#define WIDE __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDE
#endif

/* Weights are [output][input + 1], with the bias last; so every row of activations ends in a 1. */
typedef struct layer {
    int inputs, outputs;
    float *weights, *gradient, *momentum, *variance;
    float *in, *delta; /* [BATCH][inputs + 1] and [BATCH][outputs + 1] */
} layer;

typedef struct learner {
    swl_blas blas;
    const swl_training_task *task;
    swl_net *net;
    layer layers[SWL_NET_MAX_LAYERS + 1]; /* the last only holds the net's output as its `in` */
    double *mean, *whitening;             /* [input] and [whitened][input] */
    float *whitened;                      /* [row][input] */
    float *output_gain, *targets;
} learner;

/* tanh to 1e-4, as a Pade fraction. */
WIDE static void squash(float *restrict values, size_t count) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const float x = SWL_MIN(SWL_MAX(values[i], -4.97f), 4.97f), x2 = x * x;
        values[i] = x * (135135 + x2 * (17325 + x2 * (378 + x2))) / (135135 + x2 * (62370 + x2 * (3150 + x2 * 28)));
    }
}

WIDE static void through_squash(float *restrict delta, const float *restrict squashed, size_t count) {
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        delta[i] *= 1 - squashed[i] * squashed[i];
}

WIDE static void adam(const layer *l, float rate) {
    const size_t count = (size_t)l->outputs * (size_t)(l->inputs + 1);
    float *restrict weights = l->weights, *restrict momentum = l->momentum, *restrict variance = l->variance;
    const float *restrict gradient = l->gradient;
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        momentum[i] += 0.1f * (gradient[i] - momentum[i]);
        variance[i] += 0.01f * (gradient[i] * gradient[i] + 1e-20f - variance[i]);
        weights[i] -= rate * momentum[i] / sqrtf(variance[i]);
    }
}

static swl_range column_range(const swl_matrix *m, size_t column, double margin) {
    swl_range range = {INFINITY, -INFINITY};
    for (size_t row = 0; row < m->rows; row++)
        range = (swl_range){SWL_MIN(range.low, m->values[row * m->columns + column]),
                            SWL_MAX(range.high, m->values[row * m->columns + column])};
    const double room = margin * (range.high - range.low);
    /* Rounded outward to what the file will hold. */
    return (swl_range){floor((range.low - room) * 1e3 - 1) / 1e3, ceil((range.high + room) * 1e3 + 1) / 1e3};
}

static void column_moments(const swl_matrix *m, size_t column, double *mean, double *deviation) {
    const size_t rows = SWL_MIN(m->rows, (size_t)MOST_STATISTICS_ROWS);
    double sum = 0, squares = 0;
    for (size_t row = 0; row < rows; row++) {
        sum += m->values[row * m->columns + column];
        squares += pow(m->values[row * m->columns + column], 2);
    }
    *mean = sum / (double)rows;
    *deviation = sqrt(fmax(squares / (double)rows - *mean * *mean, 1e-12));
}

static swl_status whiten(swl_arena *arena, learner *l, swl_error *error) {
    const swl_matrix *x = &l->task->inputs;
    const size_t n = x->columns, rows = SWL_MIN(x->rows, (size_t)MOST_STATISTICS_ROWS);
    double *deviation = SWL_NEW(arena, double, n), *vectors = SWL_NEW(arena, double, n *n),
           *variances = SWL_NEW(arena, double, n), *row = SWL_NEW(arena, double, n);
    if (arena->failed)
        return SWL_NO_MEMORY(error);
    for (size_t i = 0; i < n; i++)
        column_moments(x, i, &l->mean[i], &deviation[i]);
    for (size_t r = 0; r < rows; r++) {
        for (size_t i = 0; i < n; i++)
            row[i] = (x->values[r * n + i] - l->mean[i]) / deviation[i];
        l->blas.dsyr(CblasRowMajor, CblasUpper, (int)n, 1 / (double)rows, row, 1, vectors, (int)n);
    }
    if (l->blas.dsyev(LAPACK_ROW_MAJOR, 'V', 'U', (int)n, vectors, (int)n, variances) != 0)
        return SWL_BAD_INPUT(error, "the training inputs are not all finite");
    for (size_t k = 0; k < n; k++)
        for (size_t i = 0; i < n; i++)
            l->whitening[k * n + i] = vectors[i * n + k] / (deviation[i] * sqrt(variances[k] + LEAST_VARIANCE));
    for (size_t r = 0; r < x->rows; r++)
        for (size_t k = 0; k < n; k++) {
            double sum = 0;
            for (size_t i = 0; i < n; i++)
                sum += l->whitening[k * n + i] * (x->values[r * n + i] - l->mean[i]);
            l->whitened[r * n + k] = (float)sum;
        }
    return SWL_OK;
}

static void allocate(swl_arena *scratch, swl_arena *kept, learner *l) {
    const swl_training_task *task = l->task;
    swl_net *net = l->net;
    *net = (swl_net){.inputs = (int)task->inputs.columns,
                     .outputs = (int)task->targets.columns,
                     .layer_count = 1,
                     .input_ranges = SWL_NEW(kept, swl_range, task->inputs.columns),
                     .output_ranges = SWL_NEW(kept, swl_range, task->targets.columns)};
    while (task->hidden[net->layer_count - 1])
        net->layer_count++;
    for (int i = 0; i <= net->layer_count; i++) {
        const int inputs = i ? l->layers[i - 1].outputs : net->inputs,
                  outputs = i + 1 < net->layer_count ? task->hidden[i] : net->outputs;
        const size_t weights = (size_t)outputs * (size_t)(inputs + 1);
        l->layers[i] = (layer){inputs,
                               outputs,
                               SWL_NEW(scratch, float, weights),
                               SWL_NEW(scratch, float, weights),
                               SWL_NEW(scratch, float, weights),
                               SWL_NEW(scratch, float, weights),
                               SWL_NEW(scratch, float, BATCH *(size_t)(inputs + 1)),
                               SWL_NEW(scratch, float, BATCH *(size_t)(outputs + 1))};
        if (i < net->layer_count)
            net->layers[i] =
                (swl_net_layer){inputs, outputs, SWL_NEW(kept, float, weights), SWL_NEW(kept, float, (size_t)outputs)};
    }
    l->mean = SWL_NEW(scratch, double, task->inputs.columns);
    l->whitening = SWL_NEW(scratch, double, task->inputs.columns * task->inputs.columns);
    l->whitened = SWL_NEW(scratch, float, task->inputs.rows * task->inputs.columns);
    l->output_gain = SWL_NEW(scratch, float, task->targets.columns);
    l->targets = SWL_NEW(scratch, float, BATCH * task->targets.columns);
}

static void initialise(learner *l, swl_random *random) {
    swl_net *net = l->net;
    for (const layer *y = l->layers; y < l->layers + net->layer_count; y++)
        for (int i = 0; i < y->outputs * (y->inputs + 1); i++)
            y->weights[i] = (float)swl_normal(random, 0, (y == l->layers ? 0.5 : 0.9) / sqrt(y->inputs));
    for (int i = 0; i < net->inputs; i++)
        net->input_ranges[i] = column_range(&l->task->inputs, (size_t)i, 0);
    /* The margin keeps the output's own logistic function nearly straight; the gain makes a unit of weight one
     * deviation. */
    const layer *last = &l->layers[net->layer_count - 1];
    for (int o = 0; o < net->outputs; o++) {
        const swl_range range = net->output_ranges[o] = column_range(&l->task->targets, (size_t)o, 0.2);
        double mean, deviation;
        column_moments(&l->task->targets, (size_t)o, &mean, &deviation);
        l->output_gain[o] = (float)(2 * deviation / (range.high - range.low));
        last->weights[o * (last->inputs + 1) + last->inputs] =
            (float)(atanh((2 * mean - range.low - range.high) / (range.high - range.low)) / l->output_gain[o]);
    }
}

static void forward(const learner *l, swl_random *random) {
    const swl_training_task *task = l->task;
    const size_t inputs = task->inputs.columns, outputs = task->targets.columns;
    size_t rows[BATCH];
    for (size_t b = 0; b < BATCH; b++) {
        rows[b] = swl_random_index(random, task->inputs.rows);
        __builtin_prefetch(l->whitened + rows[b] * inputs);
        __builtin_prefetch(l->whitened + rows[b] * inputs + inputs - 1);
        __builtin_prefetch(task->targets.values + rows[b] * outputs);
        __builtin_prefetch(task->targets.values + rows[b] * outputs + outputs - 1);
    }
    for (size_t b = 0; b < BATCH; b++) {
        memcpy(l->layers[0].in + b * (inputs + 1), l->whitened + rows[b] * inputs, inputs * sizeof(float));
        memcpy(l->targets + b * outputs, task->targets.values + rows[b] * outputs, outputs * sizeof(float));
    }
    for (const layer *y = l->layers; y < l->layers + l->net->layer_count; y++) {
        const int width = y->outputs + 1;
        for (int b = 0; b < BATCH; b++)
            y->in[b * (y->inputs + 1) + y->inputs] = 1;
        l->blas.sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, BATCH, y->outputs, y->inputs + 1, 1, y->in,
                      y->inputs + 1, y->weights, y->inputs + 1, 0, y[1].in, width);
        for (int b = 0; b < BATCH && y + 1 == l->layers + l->net->layer_count; b++)
            for (int o = 0; o < y->outputs; o++)
                y[1].in[b * width + o] *= l->output_gain[o];
        squash(y[1].in, BATCH * (size_t)width);
    }
}

static void backward(const learner *l, float rate) {
    const layer *last = &l->layers[l->net->layer_count - 1];
    const float scale2 = l->task->robust_scale * l->task->robust_scale;
    for (int o = 0, width = last->outputs + 1; o < last->outputs; o++) {
        const swl_range range = l->net->output_ranges[o];
        const float half = (float)(range.high - range.low) / 2, middle = (float)(range.high + range.low) / 2;
        const float weight = (l->task->weights ? l->task->weights[o] : 1) * half * l->output_gain[o];
        for (int b = 0; b < BATCH; b++) {
            const float miss = middle + half * last[1].in[b * width + o] - l->targets[b * last->outputs + o];
            last->delta[b * width + o] = weight * miss / sqrtf(miss * miss + scale2);
        }
    }
    for (const layer *y = last;; y--) {
        const int width = y->outputs + 1, in_width = y->inputs + 1;
        through_squash(y->delta, y[1].in, BATCH * (size_t)width);
        l->blas.sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, y->outputs, in_width, BATCH, 1, y->delta, width, y->in,
                      in_width, 0, y->gradient, in_width);
        if (y > l->layers)
            l->blas.sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, BATCH, y->inputs, y->outputs, 1, y->delta, width,
                          y->weights, in_width, 0, y[-1].delta, in_width);
        adam(y, rate);
        if (y == l->layers)
            return;
    }
}

/* tanh(z) = 2 logistic(2 z) - 1. */
static void export_layer(const learner *l, int index) {
    const layer *y = &l->layers[index];
    const swl_net *net = l->net;
    for (int o = 0; o < y->outputs; o++) {
        const float *weights = y->weights + o * (y->inputs + 1);
        const double gain = index + 1 == net->layer_count ? 2 * l->output_gain[o] : 2;
        double bias = weights[y->inputs];
        for (int i = 0; i < y->inputs; i++) {
            double weight = weights[i], span = 2, start = -1;
            if (index == 0) {
                weight = 0;
                for (int k = 0; k < y->inputs; k++)
                    weight += weights[k] * l->whitening[k * y->inputs + i];
                span = net->input_ranges[i].high - net->input_ranges[i].low;
                start = net->input_ranges[i].low - l->mean[i];
            }
            net->layers[index].weights[o * y->inputs + i] = (float)(gain * weight * span);
            bias += weight * start;
        }
        net->layers[index].biases[o] = (float)(gain * bias);
    }
}

static swl_status learn(swl_arena *scratch, swl_arena *kept, learner *l, swl_error *error) {
    const swl_training_task *task = l->task;
    allocate(scratch, kept, l);
    if (scratch->failed || kept->failed)
        return SWL_NO_MEMORY(error);
    SWL_TRY(whiten(scratch, l, error));
    swl_random random = swl_random_stream(task->seed, 0);
    initialise(l, &random);
    const size_t steps = task->presentations / BATCH + 1;
    for (size_t step = 0; step < steps; step++) {
        if (step % STEPS_BETWEEN_QUESTIONS == 0 && task->is_cancelled && task->is_cancelled(task->context))
            return SWL_FAIL(error, SWL_CANCELLED, "cancelled");
        const double done = (double)(step + 1) / (double)steps;
        forward(l, &random);
        backward(l, (float)(PEAK_RATE * fmin(done / WARM_UP_SHARE, 1) * pow(1 - done, 1.5)));
    }
    for (int i = 0; i < l->net->layer_count; i++)
        export_layer(l, i);
    return SWL_OK;
}

swl_status swl_learn(swl_arena *arena, const swl_training_task *task, swl_net *net, swl_error *error) {
    swl_arena scratch = {0};
    learner l = {.task = task, .net = net};
    SWL_TRY(swl_blas_load(&l.blas, error));
    const swl_status status = learn(&scratch, arena, &l, error);
    swl_arena_free(&scratch);
    return status;
}

static void apply_layer(const swl_blas *blas, const swl_net_layer *y, int rows, const float *in, float *out) {
    blas->sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, rows, y->outputs, y->inputs, 0.5f, in, y->inputs, y->weights,
                y->inputs, 0, out, y->outputs);
    for (int row = 0; row < rows; row++)
        for (int o = 0; o < y->outputs; o++)
            out[row * y->outputs + o] += y->biases[o] / 2;
    squash(out, (size_t)rows * (size_t)y->outputs);
    for (int i = 0; i < rows * y->outputs; i++)
        out[i] = (out[i] + 1) / 2;
}

swl_status swl_net_apply(const swl_net *net, const swl_matrix *inputs, const swl_matrix *outputs, swl_error *error) {
    swl_blas blas;
    SWL_TRY(swl_blas_load(&blas, error));
    swl_arena arena = {0};
    float(*buffers)[BATCH * SWL_NET_MAX_WIDTH] = swl_arena_alloc(&arena, 2, sizeof *buffers);
    if (!buffers)
        return SWL_NO_MEMORY(error);
    for (size_t first = 0; first < inputs->rows; first += BATCH) {
        const size_t rows = SWL_MIN(inputs->rows - first, (size_t)BATCH);
        for (size_t i = 0; i < rows * inputs->columns; i++) {
            const swl_range range = net->input_ranges[i % inputs->columns];
            buffers[0][i] =
                (float)((inputs->values[first * inputs->columns + i] - range.low) / (range.high - range.low));
        }
        for (int i = 0; i < net->layer_count; i++)
            apply_layer(&blas, &net->layers[i], (int)rows, buffers[i % 2], buffers[(i + 1) % 2]);
        for (size_t i = 0; i < rows * outputs->columns; i++) {
            const swl_range range = net->output_ranges[i % outputs->columns];
            outputs->values[first * outputs->columns + i] =
                (float)(range.low + buffers[net->layer_count % 2][i] * (range.high - range.low));
        }
    }
    swl_arena_free(&arena);
    return SWL_OK;
}
