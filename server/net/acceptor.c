#include "net/acceptor.h"

#include <errno.h>
#include <signal.h>
#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "ops/log.h"

enum {
    SWEEP_MILLIS = 200,
    /* Time for a client that has just connected to get its request in before the shutdown. */
    LAST_CALL_MILLIS = 20,
    ACCEPTS_PER_TURN = 64
};

static bool watch(const struct acceptor *acceptor, int operation, int *file, uint32_t events) {
    struct epoll_event event = {.events = events, .data.ptr = file};
    return epoll_ctl(acceptor->service->connections.poller, operation, *file, &event) == 0;
}

bool acceptor_start(struct acceptor *acceptor, struct service *service) {
    sigset_t stops;
    sigemptyset(&stops);
    sigaddset(&stops, SIGTERM);
    sigaddset(&stops, SIGINT);
    pthread_sigmask(SIG_BLOCK, &stops, NULL);
    acceptor->service = service;
    service->connections.settings = &service->settings;
    if (!daemons_start(&acceptor->daemons, service) ||
        !listener_open(&acceptor->listener, service->settings.listen))
        return false;
    acceptor->signals = signalfd(-1, &stops, SFD_CLOEXEC);
    service->connections.poller = epoll_create1(EPOLL_CLOEXEC);
    return (watch(acceptor, EPOLL_CTL_ADD, &acceptor->signals, EPOLLIN) &&
            watch(acceptor, EPOLL_CTL_ADD, &acceptor->listener.socket, EPOLLIN)) ||
           log_error("cannot wait for connections: %s", strerror(errno));
}

static void set_paused(struct acceptor *acceptor, bool paused) {
    if (paused != acceptor->is_paused && acceptor->listener.socket >= 0)
        watch(acceptor, EPOLL_CTL_MOD, &acceptor->listener.socket, paused ? 0 : EPOLLIN);
    acceptor->is_paused = paused;
}

static void accept_some(struct acceptor *acceptor) {
    const struct connections *connections = &acceptor->service->connections;
    uint64_t surplus = max_u64(connections->limit / 8, ACCEPTS_PER_TURN);
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        struct sockaddr_storage peer;
        socklen_t size = sizeof peer;
        bool is_full = connections->count >= connections->limit + surplus;
        int socket = is_full ? -1
                             : accept4(acceptor->listener.socket, (struct sockaddr *)&peer, &size,
                                       SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (socket < 0) {
            set_paused(acceptor, is_full || (errno != EAGAIN && errno != ECONNABORTED));
            return;
        }
        daemons_deal(&acceptor->daemons, socket, (struct sockaddr *)&peer, size);
    }
}

static void run_once(struct acceptor *acceptor, int wait_millis) {
    struct connections *connections = &acceptor->service->connections;
    struct epoll_event events[64];
    struct signalfd_siginfo signal;
    int count = epoll_wait(connections->poller, events, (int)COUNT_OF(events), wait_millis);
    for (int i = 0; i < count; i++) {
        if (events[i].data.ptr == &acceptor->listener.socket)
            accept_some(acceptor);
        else if (events[i].data.ptr == &acceptor->signals)
            acceptor->signals_seen += read(acceptor->signals, &signal, sizeof signal) > 0;
        else
            connection_discard_input(events[i].data.ptr);
    }
    if (now_micros() >= acceptor->next_sweep) {
        connections_sweep(connections);
        set_paused(acceptor, false);
        acceptor->next_sweep = now_micros() + (uint64_t)SWEEP_MILLIS * 1000;
    }
}

void acceptor_run(struct acceptor *acceptor) {
    while (!acceptor->signals_seen)
        run_once(acceptor, SWEEP_MILLIS);
}

bool acceptor_wind_down(struct acceptor *acceptor) {
    struct service *service = acceptor->service;
    service->stopping = true;
    accept_some(acceptor);
    listener_close(&acceptor->listener);
    uint64_t start = now_micros(), waited = 0;
    while (service->metrics.in_flight ||
           (service->connections.count && waited < (uint64_t)LAST_CALL_MILLIS * 1000)) {
        if (acceptor->signals_seen > 1 ||
            waited > service->settings.grace_period * MICROS_PER_SECOND)
            return !service->metrics.in_flight;
        run_once(acceptor, LAST_CALL_MILLIS);
        waited = now_micros() - start;
    }
    return true;
}

void acceptor_stop(struct acceptor *acceptor) {
    listener_close(&acceptor->listener);
    daemons_stop(&acceptor->daemons);
    if (acceptor->service)
        connections_free(&acceptor->service->connections);
}
