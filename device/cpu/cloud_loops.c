/* The cloud retrieval of a list. Neighbours differ in their phase and in how soon they converge, so the few pixels of a
 * pack that still have work are queued, and go on in a pack of their own. */
#include "cpu_kernels.h"
#include "grid_fetch.h"

#include "cloud/cloud.h"

#include <assert.h>

/* No more than this are moved at once. More would leave a queue too little room to fill up. */
enum { FEW = SWL_PACK * 3 / 8 };

typedef struct phase_result {
    swl_cloud_solution solution;
    swl_int iterations;
} phase_result;

/* Of a pack of the list, while its solves may be elsewhere. */
typedef struct outcome {
    phase_result phases[SWL_CLOUD_PHASES];
    swl_texture texture;
    swl_int rough_iterations, input_flags;
    swl_mask solved;
} outcome;
static_assert(sizeof(outcome) <= SWL_CLOUD_SCRATCH_FLOATS * sizeof(swl_real), "the scratch holds an outcome");

typedef struct solves {
    swl_cloud_solver solver;
    swl_int home;   /* where the pixel's phase_result starts, in words from the first outcome */
    unsigned taken; /* the lanes that still owe one */
} solves;

typedef struct queues {
    solves unstarted, unfinished;
    const swl_scene *scene;
    outcome *outcomes;
} queues;

static int count_of(unsigned lanes) {
    return __builtin_popcount(lanes);
}

static swl_mask mask_of(unsigned lanes) {
    return (swl_all_int((int)lanes) >> swl_lane_numbers() & 1) != 0;
}

static inline void move_packs(void *to, const void *from, size_t bytes, swl_int sources, swl_mask filled) {
    for (size_t at = 0; at < bytes; at += sizeof(swl_int)) {
        swl_int moved, kept;
        memcpy(&moved, (const char *)from + at, sizeof moved);
        memcpy(&kept, (char *)to + at, sizeof kept);
        kept = swl_select_whole(filled, swl_permute(moved, sources), kept);
        memcpy((char *)to + at, &kept, sizeof kept);
    }
}

/* Into free lanes, of which there must be enough. */
static void move_lanes(solves *from, unsigned lanes, solves *to) {
    from->taken &= ~lanes;
    if (!to->taken) {
        *to = *from;
        to->taken = lanes;
        to->solver.running = mask_of(lanes);
        return;
    }
    swl_int sources = swl_all_int(0);
    unsigned filled = 0;
    for (; lanes; lanes &= lanes - 1) {
        const int free_lane = __builtin_ctz(~(to->taken | filled));
        sources[free_lane] = __builtin_ctz(lanes);
        filled |= 1U << free_lane;
    }
    to->taken |= filled;
    /* A cursor ends with what is the same for all pixels, and that of the phase function has done its work. */
#define MOVE(member, bytes) move_packs(&to->member, &from->member, bytes, sources, mask_of(filled))
    MOVE(solver.setting.column, sizeof(swl_o2_column));
    for (int kind = 0; kind < SWL_CLOUD_CONTRIBUTIONS; kind++)
        MOVE(solver.setting.contributions[kind], offsetof(swl_cursor, grids));
    MOVE(solver.setting.last_cells, offsetof(solves, taken) - offsetof(solves, solver.setting.last_cells));
}

static void deliver(const queues *q, solves *s) {
    const unsigned done = s->taken & ~swl_mask_bits(s->solver.running);
    if (!done)
        return;
    phase_result result = {.iterations = s->solver.iterations};
    swl_int words[sizeof result / sizeof(swl_int)];
    swl_solution_of(q->scene, &s->solver, &result.solution);
    memcpy(words, &result, sizeof words);
    const swl_places homes = swl_places_at(s->home);
    for (size_t i = 0; i < SWL_COUNT(words); i++)
        swl_put_int((swl_int *)q->outcomes + i, &homes, mask_of(done), words[i]);
    s->taken &= ~done;
}

/* One copy of it serves all, as the instruction cache would not hold more. */
SWL_LARGE void iterate(swl_cloud_solver *solver, bool rough, bool is_new, int most_left) {
    swl_modelled other_profile;
    if (is_new)
        swl_start_solve(solver, rough, &other_profile);
    for (bool first = is_new; first || count_of(swl_mask_bits(solver->running)) > most_left; first = false)
        swl_iterate(solver, rough, first, &other_profile);
}

static void make_room(queues *q, int wanted) {
    if (count_of(q->unfinished.taken) + wanted <= SWL_PACK)
        return;
    iterate(&q->unfinished.solver, false, false, SWL_PACK - wanted);
    deliver(q, &q->unfinished);
}

static void start(queues *q, solves *s) {
    iterate(&s->solver, false, true, FEW);
    deliver(q, s);
    if (!s->taken)
        return;
    make_room(q, count_of(s->taken));
    move_lanes(s, s->taken, &q->unfinished);
}

static void solve_pack(queues *q, const swl_pixels *px, outcome *own) {
    solves s;
    swl_cloud_clues clues;
    const bool is_open = swl_open_cloud(px, &clues, &s.solver.setting);
    *own = (outcome){.solved = clues.solved, .input_flags = clues.input_flags};
    for (int pass = SWL_ROUGH_PASS; is_open && pass < SWL_CLOUD_PHASES; pass++) {
        if (!swl_pose_pass(px, pass, &clues, &s.solver))
            continue;
        if (pass == SWL_ROUGH_PASS) {
            iterate(&s.solver, true, true, 0);
            swl_take_first_guess(px, &s.solver, &clues);
            own->rough_iterations = s.solver.iterations;
            own->texture = clues.texture;
            continue;
        }
        s.home = swl_lane_numbers() + (int)((int32_t *)&own->phases[pass] - (int32_t *)q->outcomes);
        s.taken = swl_mask_bits(s.solver.running);
        if (count_of(s.taken) > FEW) {
            start(q, &s);
            continue;
        }
        if (count_of(q->unstarted.taken) + count_of(s.taken) > SWL_PACK)
            start(q, &q->unstarted);
        move_lanes(&s, s.taken, &q->unstarted);
    }
}

void SWL_LOOP(swl_cloud)(const swl_scene *scene, const swl_span *span, const swl_pixel_list *list, float *scratch) {
    const swl_int *packs = (const swl_int *)list->pixels;
    const int count = (list->count + SWL_PACK - 1) / SWL_PACK;
    queues q;
    q.scene = scene;
    q.outcomes = (outcome *)scratch;
    q.unstarted.taken = q.unfinished.taken = 0;
    for (int i = 0; i < count; i++) {
        const swl_pixels px = swl_pixels_at(scene, span, packs[i]);
        solve_pack(&q, &px, &q.outcomes[i]);
    }
    if (q.unstarted.taken)
        start(&q, &q.unstarted);
    make_room(&q, SWL_PACK);
    for (int i = 0; i < count; i++) {
        const swl_pixels px = swl_pixels_at(scene, span, packs[i]);
        const outcome *own = &q.outcomes[i];
        swl_cloud_solution cloud = {0};
        swl_int iterations = own->rough_iterations;
        for (const phase_result *phase = own->phases; phase < own->phases + SWL_CLOUD_PHASES; phase++) {
            swl_weigh_in(&phase->solution, &cloud);
            iterations += phase->iterations;
        }
        swl_close_cloud(&px, own->solved, own->input_flags, &own->texture, &cloud, iterations);
    }
}
