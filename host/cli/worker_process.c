#include "worker_process.h"

#include "terminal.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

typedef struct errand {
    terminal_run terminal;
    request asked;
    swl_options *options;
    int socket;
} errand;

static void tell_that_it_runs(terminal_run *run) {
    const errand *e = (errand *)run;
    send(e->socket, &(answer){.slot = e->asked.slot}, sizeof(answer), MSG_NOSIGNAL);
}

static void do_request(const errand *e, answer *given) {
    outcome *result = &given->result;
    swl_report *report = NULL;
    char *text = NULL;
    if (*e->asked.input) {
        result->status = swl_process_swath(e->asked.input, e->asked.output, e->options, &report, &result->error);
    } else {
        result->status = swl_options_check(e->options, &text, &result->error);
        given->devices = swl_options_devices(e->options);
    }
    snprintf(given->request, sizeof given->request, "%s", text ? text : "");
    free(text);
    if (report) {
        result->pixels = total_pixels(report);
        result->seconds = swl_report_seconds(report);
        snprintf(result->device, sizeof result->device, "%s", swl_report_device(report));
    }
    swl_report_destroy(report);
}

static void *run_errand(void *argument) {
    errand *e = argument;
    answer given = {.slot = e->asked.slot, .is_final = true};
    e->terminal.on_first_progress = tell_that_it_runs;
    terminal_follow(e->options, &e->terminal);
    do_request(e, &given);
    terminal_finish_run(&e->terminal, given.result.status);
    send(e->socket, &given, sizeof given, MSG_NOSIGNAL);
    swl_options_destroy(e->options);
    free(e);
    return NULL;
}

_Noreturn void serve_requests(const swl_options *options, int socket, pid_t parent) {
    request asked;
    /* A killed parent must not leave a child that goes on writing. */
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    while (getppid() == parent && recv(socket, &asked, sizeof asked, 0) == sizeof asked) {
        errand *e = malloc(sizeof *e);
        pthread_t thread;
        if (!e)
            break;
        *e = (errand){.asked = asked, .options = swl_options_copy(options), .socket = socket};
        if (!e->options)
            _Exit(1);
        /* A refused thread only costs the overlap. */
        if (pthread_create(&thread, NULL, run_errand, e) == 0)
            pthread_detach(thread);
        else
            run_errand(e);
    }
    _Exit(0);
}
