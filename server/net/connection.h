/* What libmicrohttpd leaves to us about a connection: deadlines, closes that it overlooks, writing
 * while a body arrives, and reading on after an early answer, without which the client's system
 * would discard that answer. All of it belongs to the connection's own thread. */
#ifndef KMPD_NET_CONNECTION_H
#define KMPD_NET_CONNECTION_H

#include <gnutls/gnutls.h>
#include <microhttpd.h>
#include <stdatomic.h>
#include <sys/queue.h>

#include "base/bytes.h"
#include "net/tls.h"
#include "settings/settings.h"

#define HTTP_CONTINUE "HTTP/1.1 100 Continue\r\n\r\n"

/* Each has its own deadline. */
enum awaited {
    AWAITS_REQUEST,
    AWAITS_BODY,
    AWAITS_LIVE_BODY,
    AWAITS_SERVER,
    AWAITS_ROOM, /* for a live answer, and only for a moment */
    AWAITS_READER,
    AWAITS_CLOSE, /* the client has heard all */
    AWAITS_REST   /* libmicrohttpd is done with it, and what still arrives is discarded */
};

enum connection_event {
    ON_WRITABLE,
    ON_IDLE,        /* each second of AWAITS_LIVE_BODY, for a request that wants_ticks */
    ON_LATE,        /* the deadline has passed */
    ON_HALF_CLOSED, /* a while ago, and the client has all that was written */
    ON_GONE,
    ON_STOPPING
};

struct connection {
    /* For the request under way, if there is one. */
    void (*on_event)(void *user, enum connection_event event);
    void *user;
    bool wants_ticks;
    bool has_unread; /* a request has begun and is not read to its end */
    bool path_has_nul, query_has_plus;
    bool is_surplus; /* past the limit: it only gets to hear a 503 */

    struct connections *all;
    LIST_ENTRY(connection) link, due_link;
    struct MHD_Connection *http;
    gnutls_session_t tls;
    struct certificate *certificate;
    int socket;
    enum awaited awaited;
    uint64_t deadline, next_tick;
    uint64_t received;     /* since the deadline was set */
    uint64_t acknowledged; /* when the reader last gained time */
    uint64_t half_closed_at;
    bool is_due, is_dropped, handshake_waits, had_room;
};

/* Those of one thread. */
struct connections {
    const struct settings *settings;
    struct tls *tls;              /* NULL for plain HTTP */
    atomic_uint_least64_t *count; /* of all threads */
    LIST_HEAD(, connection) open, due;
    int poller;
    uint64_t now, next_sweep;
};

/* NULL if there was no memory for it. */
struct connection *connection_of(struct MHD_Connection *http);

void connection_await(struct connection *connection, enum awaited awaited);
void connection_received(struct connection *connection, size_t bytes);
/* In between, libmicrohttpd leaves the connection alone. */
void connection_suspend(struct connection *connection);
void connection_resume(struct connection *connection);

/* Writes past libmicrohttpd, and says how much. That is 0 if the socket is full, and then the same
 * bytes must come again. It is negative if the client is gone. */
ssize_t connection_write(struct connection *connection, struct bytes bytes);
/* Has ON_WRITABLE come once libmicrohttpd has handed over all that it has read. */
void connection_write_soon(struct connection *connection);
/* Has it come whenever the socket gains room, and at the loop's next look if it has some now. */
void connection_watch_room(struct connection *connection);
/* Says that nothing more is written, and gives the client a moment to hear it. */
void connection_hang_up(struct connection *connection);
void connection_drop(struct connection *connection);

/* ---- For the thread's loop ---- */

/* For MHD_OPTION_NOTIFY_CONNECTION, with a struct connections. */
void connections_notify(void *user, struct MHD_Connection *http, void **context,
                        enum MHD_ConnectionNotificationCode event);
/* Takes an event of `poller`. */
void connection_polled(struct connection *connection, uint32_t events);
/* After each run of libmicrohttpd. Returns when to come again at the latest. */
uint64_t connections_tend(struct connections *all);
void connections_drop(struct connections *all);

#endif
