/* The listening socket. */
#ifndef KMPD_NET_LISTENER_H
#define KMPD_NET_LISTENER_H

#include <netdb.h>

#include "base.h"

struct listener {
    int socket;
    bool is_local;         /* loopback or a Unix socket */
    const char *unix_path; /* NULL for TCP */
    char name[96];
    char reachable_name[96]; /* the same, with localhost in place of "every address" */
};

/* On failure it says why in one line. */
bool listener_open(struct listener *listener, const char *address);
void listener_close(struct listener *listener);

#endif
