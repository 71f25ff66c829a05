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

typedef struct request {
    char input[PATH_MAX], output[PATH_MAX];
} request;

static _Noreturn void serve(const swl_options *options, int socket, pid_t parent) {
    request asked;
    /* A killed parent must not leave a child that goes on writing. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    while (getppid() == parent && recv(socket, &asked, sizeof asked, 0) == sizeof asked) {
        outcome answer = {0};
        swl_report *report = NULL;
        answer.status = swl_process_swath(asked.input, asked.output, options, &report, &answer.error);
        terminal_finish(answer.status);
        if (report) {
            answer.pixels = total_pixels(report);
            answer.seconds = swl_report_seconds(report);
            snprintf(answer.device, sizeof answer.device, "%s", swl_report_device(report));
        }
        swl_report_destroy(report);
        send(socket, &answer, sizeof answer, MSG_NOSIGNAL);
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

/* Returns how the child ended. */
static int reap(worker *w) {
    int how = 0;
    close(w->socket);
    waitpid(w->child, &how, 0);
    w->child = 0;
    return how;
}

void worker_stop(worker *w) {
    if (w->child)
        reap(w);
}

outcome worker_process(worker *w, const char *input, const char *output) {
    outcome answer = {0};
    request asked = {{0}, {0}};
    snprintf(asked.input, sizeof asked.input, "%s", input);
    snprintf(asked.output, sizeof asked.output, "%s", output);
    if (!w->child && !start(w)) {
        answer.status = FAIL(&answer.error, SWL_ERROR_MEMORY, "cannot start a worker process: %s", strerror(errno));
        return answer;
    }
    send(w->socket, &asked, sizeof asked, MSG_NOSIGNAL);
    for (bool told = false; poll(&(struct pollfd){w->socket, POLLIN, 0}, 1, 200) <= 0;)
        if (terminal_interrupted() && !told)
            told = kill(w->child, SIGTERM) == 0;
    if (recv(w->socket, &answer, sizeof answer, 0) != sizeof answer) {
        const int how = reap(w), signal = WIFSIGNALED(how) ? WTERMSIG(how) : 0;
        /* A kill from outside, such as for want of memory, says nothing against the granule. */
        answer.status = FAIL(&answer.error,
                             terminal_interrupted() ? SWL_CANCELLED
                             : signal == SIGKILL    ? SWL_ERROR_MEMORY
                                                    : SWL_ERROR_INPUT,
                             "%.900s: the worker process ended on it (%s)", input, signal ? strsignal(signal) : "exit");
    } else if (answer.status != SWL_OK && answer.status != SWL_ERROR_INPUT) {
        /* After a failed write or a device error, HDF5 and CUDA cannot be relied on. */
        reap(w);
    }
    return answer;
}
