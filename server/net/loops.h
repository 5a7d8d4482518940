/* The threads that serve connections. Each drives a libmicrohttpd daemon from a loop of our own:
 * the library's loop stalls when a wait returns exactly 128 events, and its pool would give a burst
 * of connections to one thread. */
#ifndef KMPD_NET_LOOPS_H
#define KMPD_NET_LOOPS_H

#include "net/connection.h"

/* libmicrohttpd's callbacks for requests. Each is given `user`. */
struct handlers {
    void *(*on_url)(void *user, const char *url, struct MHD_Connection *http);
    size_t (*unescape)(void *user, struct MHD_Connection *http, char *text);
    MHD_AccessHandlerCallback on_request;
    MHD_RequestCompletedCallback on_completed;
    void *user;
};

struct loops {
    struct loop *each;
    size_t count, turn;
    struct tls tls;
};

/* `connections` counts the open ones. On failure it says why in one line. */
bool loops_start(struct loops *loops, const struct settings *settings,
                 const struct handlers *handlers, atomic_uint_least64_t *connections);
/* Takes the socket over. */
void loops_deal(struct loops *loops, int socket);
/* Drops all connections. False if work on one of them does not end within a second. */
bool loops_stop(struct loops *loops);

/* Has the connection's thread make the call. For any other thread. */
void connection_post(struct connection *connection, void (*call)(void *user), void *user);

#endif
