#include "worker.h"

#include "terminal.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* Time is counted in ticks, so that it stands still while the whole job is suspended. */
enum { TICK_MS = 100, GRACE_TICKS = 5000 / TICK_MS };

/* With no input, it asks for a check of the options. */
typedef struct request {
    char input[PATH_MAX], output[PATH_MAX];
} request;

typedef struct answer {
    outcome result;
    char request[sizeof((worker *)0)->request];
} answer;

static void do_request(const swl_options *options, const request *asked, answer *given) {
    outcome *result = &given->result;
    swl_report *report = NULL;
    char *text = NULL;
    result->status = *asked->input ? swl_process_swath(asked->input, asked->output, options, &report, &result->error)
                                   : swl_options_check(options, &text, &result->error);
    terminal_finish(result->status);
    snprintf(given->request, sizeof given->request, "%s", text ? text : "");
    free(text);
    if (report) {
        result->pixels = total_pixels(report);
        result->seconds = swl_report_seconds(report);
        snprintf(result->device, sizeof result->device, "%s", swl_report_device(report));
    }
    swl_report_destroy(report);
}

static _Noreturn void serve(const swl_options *options, int socket, pid_t parent) {
    request asked;
    /* A killed parent must not leave a child that goes on writing. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    while (getppid() == parent && recv(socket, &asked, sizeof asked, 0) == sizeof asked) {
        answer given = {0};
        do_request(options, &asked, &given);
        send(socket, &given, sizeof given, MSG_NOSIGNAL);
    }
    _Exit(0);
}

static bool start(worker *w) {
    int ends[2];
    const pid_t parent = getpid();
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    fflush(NULL);
    const pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        serve(w->options, ends[1], parent);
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

/* False if the child is to be given up: out of time, stopped by someone else, or deaf to SIGTERM. */
static bool await_answer(const worker *w, double limit_seconds) {
    int stopped_ticks = 0, told_ticks = 0;
    for (long ticks = 1; poll(&(struct pollfd){w->socket, POLLIN, 0}, 1, TICK_MS) <= 0; ticks++) {
        if (terminal_interrupted() && told_ticks++ == 0)
            kill(w->child, SIGTERM);
        stopped_ticks = is_stopped(w) ? stopped_ticks + 1 : 0;
        if (told_ticks > GRACE_TICKS || stopped_ticks > GRACE_TICKS ||
            (limit_seconds > 0 && (double)ticks * TICK_MS >= 1000 * limit_seconds))
            return false;
    }
    return true;
}

/* Any other signal comes from outside, and says nothing against the granule. */
static bool is_crash(int signal) {
    return signal == SIGSEGV || signal == SIGABRT || signal == SIGFPE || signal == SIGBUS;
}

static answer ask(worker *w, const request *asked, const char *subject, double limit_seconds) {
    answer given = {0};
    outcome *result = &given.result;
    if (w->child && poll(&(struct pollfd){w->socket, POLLIN, 0}, 1, 0) > 0)
        reap(w);
    if (!w->child && !start(w)) {
        result->status = FAIL(&result->error, SWL_ERROR_MEMORY, "cannot start a worker process: %s", strerror(errno));
        return given;
    }
    send(w->socket, asked, sizeof *asked, MSG_NOSIGNAL);
    if (!await_answer(w, limit_seconds)) {
        const bool was_stopped = is_stopped(w);
        worker_stop(w);
        result->timed_out = true;
        result->status = FAIL(&result->error, SWL_ERROR_MEMORY, "%.900s: %s", subject,
                              was_stopped ? "the worker process was stuck, and was killed"
                                          : "not done within the time limit (--timeout)");
    } else if (recv(w->socket, &given, sizeof given, 0) != sizeof given) {
        const int how = reap(w), signal = WIFSIGNALED(how) ? WTERMSIG(how) : 0;
        result->status =
            FAIL(&result->error, is_crash(signal) ? SWL_ERROR_INPUT : SWL_ERROR_MEMORY,
                 "%.900s: the worker process ended on it (%s)", subject, signal ? strsignal(signal) : "exit");
    } else if (result->status != SWL_OK && result->status != SWL_ERROR_INPUT && result->status != SWL_OUTSIDE_BOX) {
        /* After a failed write or a device error, HDF5 and CUDA cannot be relied on. */
        worker_stop(w);
        if (result->status == SWL_CANCELLED)
            result->status =
                FAIL(&result->error, SWL_ERROR_MEMORY, "%.900s: the worker process was told to stop", subject);
    }
    if (result->status != SWL_OK && terminal_interrupted())
        result->status = SWL_CANCELLED;
    return given;
}

swl_status worker_start(worker *w, const arguments *a, swl_error *error) {
    *w = (worker){.options = a->options, .timeout_seconds = a->timeout_seconds};
    /* What reading the settings had to say would otherwise be said by every child. */
    terminal_finish(swl_options_set(a->options, "exact-status", "on", error));
    const answer given = ask(w, &(request){"", ""}, "the settings", 0);
    memcpy(w->request, given.request, sizeof w->request);
    *error = given.result.error;
    return given.result.status;
}

outcome worker_process(worker *w, const char *input, const char *output) {
    request asked = {{0}, {0}};
    snprintf(asked.input, sizeof asked.input, "%s", *input ? input : "(no name)");
    snprintf(asked.output, sizeof asked.output, "%s", output);
    return ask(w, &asked, input, w->timeout_seconds).result;
}
