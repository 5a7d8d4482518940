/* The main thread's loop: it accepts connections, sweeps them, and waits for signals. */
#ifndef KMPD_ACCEPTOR_H
#define KMPD_ACCEPTOR_H

#include "net/daemons.h"
#include "net/listener.h"

struct acceptor {
    struct service *service;
    struct listener listener;
    struct daemons daemons;
    int signals;
    unsigned signals_seen;
    bool is_paused; /* no room for more connections; they wait in the backlog */
    uint64_t next_sweep;
};

#define ACCEPTOR_INITIALIZER                                                                       \
    { .listener.socket = -1, .signals = -1 }

/* Call it before any other thread starts. On failure it says why in one line. */
bool acceptor_start(struct acceptor *acceptor, struct service *service);
/* Returns at SIGTERM or SIGINT. */
void acceptor_run(struct acceptor *acceptor);
/* Stops accepting. False if requests outlast the grace period, or a second signal comes. */
bool acceptor_wind_down(struct acceptor *acceptor);
void acceptor_stop(struct acceptor *acceptor);

#endif
