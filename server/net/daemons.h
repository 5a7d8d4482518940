/* One libmicrohttpd daemon per thread. Its own pool would give a burst of connections to one
 * thread, so the daemons do not listen, and connections are dealt to them in turn. */
#ifndef KMPD_DAEMONS_H
#define KMPD_DAEMONS_H

#include "service.h"

struct daemons {
    struct MHD_Daemon **each;
    size_t count, turn;
    char *tls_cert, *tls_key;
};

/* On failure it says why in one line. */
bool daemons_start(struct daemons *daemons, struct service *service);
/* Takes the socket over. */
void daemons_deal(struct daemons *daemons, int socket, const struct sockaddr *peer, socklen_t size);
/* No connection may be suspended. */
void daemons_stop(struct daemons *daemons);

#endif
