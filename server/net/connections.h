/* What libmicrohttpd leaves to us about open connections: deadlines, closes that it overlooks, and
 * reading on after an early answer, without which the client's system would discard that answer. */
#ifndef KMPD_CONNECTIONS_H
#define KMPD_CONNECTIONS_H

#include <microhttpd.h>
#include <pthread.h>

#include "scope.h"

struct connection {
    struct connections *all;
    struct connection *previous, *next;
    int socket;
    bool is_surplus;   /* past the limit: it only gets to hear a 503 */
    bool is_lingering; /* libmicrohttpd is done with it, and what still arrives is discarded */
    bool has_unread;   /* a request has begun and is not read to its end */
    bool is_refused;   /* by connection_refuse */
    bool path_has_nul;
    uint64_t received; /* since the deadline was set */
    atomic_bool is_receiving;
    atomic_uint_least64_t deadline;
};

struct connections {
    pthread_mutex_t lock;
    const struct settings *settings;
    struct connection *first;
    atomic_uint_least64_t count;
    uint64_t limit;
    int poller; /* the acceptor's epoll; a lingering connection is its event's pointer */
};

#define CONNECTIONS_INITIALIZER                                                                    \
    { .lock = PTHREAD_MUTEX_INITIALIZER, .poller = -1 }

/* For MHD_OPTION_NOTIFY_CONNECTION, with a struct connections. */
void connections_notify(void *user, struct MHD_Connection *http, void **context,
                        enum MHD_ConnectionNotificationCode event);
/* NULL if there was no memory for it. */
struct connection *connection_of(struct MHD_Connection *http);

/* Each says what the connection does next, and sets its deadline. False if one has passed already.
 */
bool connection_awaits_request(struct connection *connection);
bool connection_awaits_body(struct connection *connection);
bool connection_received(struct connection *connection, size_t bytes);
bool connection_awaits_server(struct connection *connection);
bool connection_sends(struct connection *connection, uint64_t bytes);

/* Writes past libmicrohttpd, which cannot answer while a body is arriving. */
void connection_send_problem(struct MHD_Connection *http, enum problem problem, const char *detail);

/* The same before libmicrohttpd has parsed the request, which it may never get through. */
void connection_refuse(struct MHD_Connection *http, enum problem problem, const char *detail);

/* These three belong to the acceptor's thread. */
void connections_sweep(struct connections *all);
void connection_discard_input(struct connection *connection);
void connections_free(struct connections *all);

#endif
