/* The main thread: it accepts connections, deals them to the loops in turn, and hears signals. */
#ifndef KMPD_NET_ACCEPTOR_H
#define KMPD_NET_ACCEPTOR_H

#include "net/listener.h"
#include "net/loops.h"

struct acceptor {
    struct listener listener;
    struct loops loops;
    const atomic_uint_least64_t *connections;
    uint64_t max_connections;
    int signals;
    bool is_paused; /* no room for more connections; they wait in the backlog */
};

/* Call it before any other thread starts. On failure it says why in one line. */
bool acceptor_open(struct acceptor *acceptor, const struct settings *settings,
                   const atomic_uint_least64_t *connections);
/* Accepts what comes within `millis`; -1 is no limit. Returns a signal that came, or 0. */
int acceptor_run(struct acceptor *acceptor, int millis);

#endif
