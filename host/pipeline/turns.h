/* Lets swaths overlap in one process: one is opened, and another closed, while a third has the CPU's cores or a GPU. */
#pragma once
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* One for each GPU, and the last for the CPU. */
enum { SWL_TURN_QUEUES = 33 };

typedef struct swl_turns {
    pthread_mutex_t lock;
    pthread_cond_t passed;
    int queued[SWL_TURN_QUEUES];
    bool is_taken[SWL_TURN_QUEUES];
} swl_turns;

#define SWL_NO_TURNS_TAKEN ((swl_turns){.lock = PTHREAD_MUTEX_INITIALIZER, .passed = PTHREAD_COND_INITIALIZER})

typedef struct swl_turn {
    swl_turns *turns; /* NULL if there is nothing to wait for or to pass on */
    uint32_t gpu;     /* its bit, or 0 for the CPU */
    bool has_come;
} swl_turn;

/* At the least busy of these GPUs; with none, at the CPU. `turns` may be NULL. */
swl_turn swl_queue_for_turn(swl_turns *turns, uint32_t gpus);
void swl_await_turn(swl_turn *turn);
/* Also gives up a turn that has not come. Harmless a second time. */
void swl_pass_turn(swl_turn *turn);
