/* The listening socket. */
#ifndef KMPD_NET_LISTENER_H
#define KMPD_NET_LISTENER_H

#include <netdb.h>
#include <sys/types.h>

#include "base.h"

struct listener {
    int socket;
    bool is_local;         /* loopback or a Unix socket */
    const char *unix_path; /* NULL for TCP */
    char name[96];
    char reachable_name[96]; /* the same, with localhost in place of "every address" */
};

/* A Unix socket gets `mode`, unless that is 0. On failure it says why in one line. */
bool listener_open(struct listener *listener, const char *address, mode_t mode);
void listener_close(struct listener *listener);

#endif
