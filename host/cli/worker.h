/* Granules are processed in a child process that lives on, with its tables, from one to the next. If a file crashes or
 * hangs a library, that costs one granule and not the chain. The next granule is opened while the last one runs. */
#pragma once
#include "worker_process.h"

/* Two for each of eight GPUs. */
enum { MOST_SLOTS = 16 };

typedef struct slot {
    enum { SLOT_FREE, SLOT_SENT, SLOT_RUNNING, SLOT_ANSWERED } state;
    bool had_company; /* so a crash or a hang may have been another granule's */
    char subject[1024];
    outcome result;
} slot;

typedef struct worker {
    swl_options *options;
    double timeout_seconds; /* 0 for none */
    pid_t child;            /* 0 while there is none */
    int socket;
    char request[sizeof((answer *)0)->request]; /* from swl_options_check() */
    size_t most_in_hand;
    /* One more, for a second try beside those that wait to be collected. */
    slot slots[MOST_SLOTS + 1];
} worker;

/* Checks the options, and all that they name. Stop the worker also after a failure. */
swl_status worker_start(worker *worker, const arguments *arguments, swl_error *error);
void worker_stop(worker *worker);

/* Returns the granule's slot. */
size_t worker_send(worker *worker, const char *input, const char *output);
/* Waits until another granule may be sent, and returns true, or until that of the slot is over. */
bool worker_await_room(worker *worker, size_t oldest);
/* Waits for its end, and frees the slot. */
outcome worker_collect(worker *worker, size_t index, bool *had_company);
/* Waits until no other granule is in progress, and takes this one alone. */
outcome worker_process_alone(worker *worker, const char *input, const char *output);
