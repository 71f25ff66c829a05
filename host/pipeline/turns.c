#include "turns.h"

static int queue_of(uint32_t gpus) {
    return gpus ? __builtin_ctz(gpus) : SWL_TURN_QUEUES - 1;
}

swl_turn swl_queue_for_turn(swl_turns *turns, uint32_t gpus) {
    swl_turn turn = {turns, gpus & -gpus, false};
    if (!turns)
        return turn;
    pthread_mutex_lock(&turns->lock);
    for (; gpus; gpus &= gpus - 1)
        if (turns->queued[queue_of(gpus)] < turns->queued[queue_of(turn.gpu)])
            turn.gpu = gpus & -gpus;
    turns->queued[queue_of(turn.gpu)]++;
    pthread_mutex_unlock(&turns->lock);
    return turn;
}

void swl_await_turn(swl_turn *turn) {
    swl_turns *turns = turn->turns;
    if (!turns)
        return;
    pthread_mutex_lock(&turns->lock);
    while (turns->is_taken[queue_of(turn->gpu)])
        pthread_cond_wait(&turns->passed, &turns->lock);
    turn->has_come = turns->is_taken[queue_of(turn->gpu)] = true;
    pthread_mutex_unlock(&turns->lock);
}

void swl_pass_turn(swl_turn *turn) {
    swl_turns *turns = turn->turns;
    if (!turns)
        return;
    pthread_mutex_lock(&turns->lock);
    turns->queued[queue_of(turn->gpu)]--;
    turns->is_taken[queue_of(turn->gpu)] &= !turn->has_come;
    pthread_cond_broadcast(&turns->passed);
    pthread_mutex_unlock(&turns->lock);
    turn->turns = NULL;
}
