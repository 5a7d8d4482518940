#include "net/acceptor.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "base/log.h"

enum { PAUSE_MILLIS = 20, ACCEPTS_PER_TURN = 64 };

bool acceptor_open(struct acceptor *acceptor, const struct settings *settings,
                   const atomic_uint_least64_t *connections) {
    sigset_t heard;
    sigemptyset(&heard);
    sigaddset(&heard, SIGTERM);
    sigaddset(&heard, SIGINT);
    sigaddset(&heard, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &heard, NULL);
    acceptor->connections = connections;
    acceptor->max_connections = settings->max_connections;
    acceptor->signals = signalfd(-1, &heard, SFD_CLOEXEC);
    return acceptor->signals < 0 ? log_error("cannot wait for signals: %s", strerror(errno))
                                 : listener_open(&acceptor->listener, settings->listen,
                                                 (mode_t)settings->socket_mode);
}

/* Some connections past the limit are let in, so that they hear why they are not served. */
static void accept_some(struct acceptor *acceptor) {
    uint64_t limit = acceptor->max_connections;
    for (int i = 0; i < ACCEPTS_PER_TURN; i++) {
        bool is_full = *acceptor->connections >= limit + max_u64(limit / 8, ACCEPTS_PER_TURN);
        int socket =
            is_full ? -1
                    : accept4(acceptor->listener.socket, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (socket < 0) {
            acceptor->is_paused = is_full || (errno != EAGAIN && errno != ECONNABORTED);
            return;
        }
        loops_deal(&acceptor->loops, socket);
    }
}

int acceptor_run(struct acceptor *acceptor, int millis) {
    struct pollfd files[] = {{acceptor->signals, POLLIN, 0},
                             {acceptor->is_paused ? -1 : acceptor->listener.socket, POLLIN, 0}};
    struct signalfd_siginfo signal;
    poll(files, COUNT_OF(files), acceptor->is_paused ? PAUSE_MILLIS : millis);
    acceptor->is_paused = false;
    if (files[1].revents)
        accept_some(acceptor);
    return files[0].revents && read(acceptor->signals, &signal, sizeof signal) > 0
               ? (int)signal.ssi_signo
               : 0;
}
