#include "worker.h"

#include "terminal.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Time is counted in ticks, so that it stands still while the whole job is suspended. */
enum { TICK_MS = 100, GRACE_TICKS = 5000 / TICK_MS };

static bool start(worker *w) {
    int ends[2];
    const pid_t parent = getpid();
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        serve_requests(w->options, ends[1], parent);
    }
    close(ends[1]);
    if (child < 0)
        close(ends[0]);
    w->child = child < 0 ? 0 : child;
    w->socket = ends[0];
    return child > 0;
}

/* Returns how the child ended. One that is stuck in the kernel, as on a dead mount, is left behind. */
static int reap(worker *w) {
    int how = 0;
    close(w->socket);
    for (int ms = 0; ms < 2 * GRACE_TICKS * TICK_MS && waitpid(w->child, &how, WNOHANG) == 0; ms += 2) {
        if (ms == GRACE_TICKS * TICK_MS)
            kill(w->child, SIGKILL);
        poll(NULL, 0, 2);
    }
    w->child = 0;
    return how;
}

void worker_stop(worker *w) {
    if (!w->child)
        return;
    kill(w->child, SIGKILL);
    reap(w);
}

static bool is_stopped(const worker *w) {
    siginfo_t about = {0};
    return waitid(P_PID, (id_t)w->child, &about, WSTOPPED | WNOHANG | WNOWAIT) == 0 && about.si_pid != 0;
}

/* Any other signal comes from outside, and says nothing against the granule. */
static bool is_crash(int signal) {
    return signal == SIGSEGV || signal == SIGABRT || signal == SIGFPE || signal == SIGBUS;
}

static bool is_in_progress(const slot *s) {
    return s->state == SLOT_SENT || s->state == SLOT_RUNNING;
}

static void end_those_in_progress(worker *w, swl_status status, bool timed_out, const char *cause) {
    for (slot *s = w->slots; s <= w->slots + MOST_SLOTS; s++)
        if (is_in_progress(s)) {
            s->state = SLOT_ANSWERED;
            s->result = (outcome){.timed_out = timed_out};
            s->result.status = FAIL(&s->result.error, status, "%.900s: %s", s->subject, cause);
        }
}

static void receive(worker *w) {
    answer given;
    if (recv(w->socket, &given, sizeof given, 0) != sizeof given) {
        const int how = reap(w), signal = WIFSIGNALED(how) ? WTERMSIG(how) : 0;
        char cause[100];
        snprintf(cause, sizeof cause, "the worker process ended on it (%s)", signal ? strsignal(signal) : "exit");
        end_those_in_progress(w, is_crash(signal) ? SWL_ERROR_INPUT : SWL_ERROR_MEMORY, false, cause);
        return;
    }
    slot *s = &w->slots[given.slot];
    s->state = given.is_final ? SLOT_ANSWERED : SLOT_RUNNING;
    s->result = given.result;
    if (given.devices) {
        w->most_in_hand = given.devices < MOST_SLOTS / 2 ? 2 * (size_t)given.devices : MOST_SLOTS;
        memcpy(w->request, given.request, sizeof w->request);
    }
    const swl_status status = given.result.status;
    if (status == SWL_OK || status == SWL_ERROR_INPUT || status == SWL_OUTSIDE_BOX)
        return;
    /* After a failed write or a device error, HDF5 and CUDA cannot be relied on. */
    worker_stop(w);
    if (status == SWL_CANCELLED)
        s->state = SLOT_RUNNING;
    end_those_in_progress(w, SWL_ERROR_MEMORY, false, "the worker process was told to stop");
}

static bool has_room(const worker *w) {
    size_t in_hand = 0;
    for (const slot *s = w->slots; s <= w->slots + MOST_SLOTS; s++) {
        if (s->state == SLOT_SENT || (s->state == SLOT_ANSWERED && s->result.status != SWL_OK))
            return false;
        in_hand += s->state != SLOT_FREE;
    }
    return in_hand < w->most_in_hand;
}

/* The child is given up if it is out of time, stopped by someone else, or deaf to SIGTERM. */
static void await_end(worker *w, const slot *awaited, bool or_room, double limit_seconds) {
    int stopped_ticks = 0, told_ticks = 0;
    for (long ticks = 0; is_in_progress(awaited) && !(or_room && has_room(w));) {
        if (poll(&(struct pollfd){w->socket, POLLIN, 0}, 1, TICK_MS) > 0) {
            receive(w);
            continue;
        }
        if (terminal_interrupted() && told_ticks++ == 0)
            kill(w->child, SIGTERM);
        stopped_ticks = is_stopped(w) ? stopped_ticks + 1 : 0;
        const bool is_late = limit_seconds > 0 && (double)++ticks * TICK_MS >= 1000 * limit_seconds;
        if (told_ticks <= GRACE_TICKS && stopped_ticks <= GRACE_TICKS && !is_late)
            continue;
        worker_stop(w);
        end_those_in_progress(w, SWL_ERROR_MEMORY, true,
                              stopped_ticks ? "the worker process was stuck, and was killed"
                                            : "not done within the time limit (--timeout)");
    }
}

static size_t send_request(worker *w, request asked, const char *subject) {
    while (w->child && poll(&(struct pollfd){w->socket, POLLIN, 0}, 1, 0) > 0)
        receive(w);
    while (w->slots[asked.slot].state != SLOT_FREE)
        asked.slot++;
    slot *own = &w->slots[asked.slot];
    own->had_company = false;
    for (slot *s = w->slots; s <= w->slots + MOST_SLOTS; s++)
        if (is_in_progress(s))
            own->had_company = s->had_company = true;
    own->state = SLOT_SENT;
    snprintf(own->subject, sizeof own->subject, "%s", subject);
    if (w->child || start(w)) {
        send(w->socket, &asked, sizeof asked, MSG_NOSIGNAL);
        return asked.slot;
    }
    own->state = SLOT_ANSWERED;
    own->result = (outcome){0};
    own->result.status =
        FAIL(&own->result.error, SWL_ERROR_MEMORY, "cannot start a worker process: %s", strerror(errno));
    return asked.slot;
}

size_t worker_send(worker *w, const char *input, const char *output) {
    request asked = {0};
    snprintf(asked.input, sizeof asked.input, "%s", *input ? input : "(no name)");
    snprintf(asked.output, sizeof asked.output, "%s", output);
    return send_request(w, asked, input);
}

bool worker_await_room(worker *w, size_t oldest) {
    await_end(w, &w->slots[oldest], true, w->timeout_seconds);
    return is_in_progress(&w->slots[oldest]);
}

static outcome collect(worker *w, slot *s, double limit_seconds) {
    await_end(w, s, false, limit_seconds);
    s->state = SLOT_FREE;
    if (s->result.status != SWL_OK && terminal_interrupted())
        s->result.status = SWL_CANCELLED;
    return s->result;
}

outcome worker_collect(worker *w, size_t index, bool *had_company) {
    const outcome result = collect(w, &w->slots[index], w->timeout_seconds);
    *had_company = w->slots[index].had_company;
    return result;
}

outcome worker_process_alone(worker *w, const char *input, const char *output) {
    for (const slot *s = w->slots; s <= w->slots + MOST_SLOTS; s++)
        await_end(w, s, false, w->timeout_seconds);
    return collect(w, &w->slots[worker_send(w, input, output)], w->timeout_seconds);
}

swl_status worker_start(worker *w, const arguments *a, swl_error *error) {
    *w = (worker){.options = a->options, .timeout_seconds = a->timeout_seconds};
    swl_options_set(a->options, "take-turns", "on", error);
    /* What reading the settings had to say would otherwise be said by every child. */
    terminal_finish(swl_options_set(a->options, "exact-status", "on", error));
    const outcome result = collect(w, &w->slots[send_request(w, (request){0}, "the settings")], 0);
    *error = result.error;
    return result.status;
}
