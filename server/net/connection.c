#include "net/connection.h"

#include <errno.h>
#include <linux/sockios.h>
#include <linux/tcp.h>
#include <netinet/in.h>
#include <sys/epoll.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/clock.h"

#define NEVER UINT64_MAX
#define SWEEP_MICROS (100 * MICROS_PER_MILLI)
#define ROOM_MICROS (300 * MICROS_PER_MILLI)
#define TICK_MICROS MICROS_PER_SECOND
#define HALF_CLOSE_MICROS (300 * MICROS_PER_MILLI)

/* A close is always watched for, also while libmicrohttpd has the connection suspended. */
static bool watch(struct connection *connection, int operation, uint32_t events) {
    struct epoll_event event = {events | EPOLLRDHUP, {.ptr = connection}};
    return epoll_ctl(connection->all->poller, operation, connection->socket, &event) == 0;
}

static void make_due(struct connection *connection) {
    if (!connection->is_due)
        LIST_INSERT_HEAD(&connection->all->due, connection, due_link);
    connection->is_due = true;
}

static void clear_due(struct connection *connection) {
    if (connection->is_due)
        LIST_REMOVE(connection, due_link);
    connection->is_due = false;
}

static void tell(struct connection *connection, enum connection_event event) {
    if (connection->on_event)
        connection->on_event(connection->user, event);
}

/* ---- Deadlines ---- */

static void plan_sweep(const struct connection *connection) {
    struct connections *all = connection->all;
    bool is_sampled = connection->awaited == AWAITS_READER || connection->half_closed_at;
    uint64_t soonest = all->now + SWEEP_MICROS;
    uint64_t due = min_u64(connection->deadline, connection->next_tick);
    all->next_sweep = min_u64(all->next_sweep, is_sampled ? soonest : max_u64(due, soonest));
}

static uint64_t patience(const struct connection *connection, enum awaited awaited) {
    const struct settings *settings = connection->all->settings;
    switch (awaited) {
    case AWAITS_ROOM:
        return ROOM_MICROS;
    case AWAITS_LIVE_BODY:
        return settings->live_timeout * MICROS_PER_SECOND;
    case AWAITS_REST:
        return settings->drain_timeout * MICROS_PER_SECOND;
    default:
        return (awaited == AWAITS_CLOSE || connection->is_surplus ? 1 : settings->idle_timeout) *
               MICROS_PER_SECOND;
    }
}

void connection_await(struct connection *connection, enum awaited awaited) {
    connection->awaited = awaited;
    connection->received = 0;
    connection->deadline =
        awaited == AWAITS_SERVER ? NEVER : connection->all->now + patience(connection, awaited);
    bool ticks = awaited == AWAITS_LIVE_BODY && connection->wants_ticks;
    connection->next_tick = ticks ? connection->all->now + TICK_MICROS : NEVER;
    plan_sweep(connection);
}

/* What a client must move within each idle-timeout. */
static uint64_t quota(const struct connection *connection) {
    const struct settings *settings = connection->all->settings;
    return max_u64(settings->min_rate * settings->idle_timeout, 1);
}

void connection_received(struct connection *connection, size_t bytes) {
    connection->received += bytes;
    if (connection->awaited == AWAITS_LIVE_BODY ||
        (connection->awaited == AWAITS_BODY && connection->received >= quota(connection)))
        connection_await(connection, connection->awaited);
}

static uint64_t bytes_on_their_way(const struct connection *connection) {
    int queued = 0;
    ioctl(connection->socket, SIOCOUTQ, &queued);
    return (uint64_t)queued;
}

/* A Unix socket acknowledges nothing, so any change of its queue counts. One that was emptied and
 * filled again looks unchanged, but it had room in between. */
static bool queue_has_moved(struct connection *connection) {
    uint64_t queued = bytes_on_their_way(connection);
    bool has_moved = connection->had_room || queued != connection->acknowledged;
    connection->acknowledged = queued;
    connection->had_room = false;
    if (connection->awaited == AWAITS_READER)
        connection_watch_room(connection);
    return has_moved;
}

/* Our writes say nothing of a reader, since megabytes lie between. */
static bool reader_has_gained(struct connection *connection) {
    struct tcp_info info;
    if (getsockopt(connection->socket, IPPROTO_TCP, TCP_INFO, &info, &(socklen_t){sizeof info}))
        return queue_has_moved(connection);
    if (info.tcpi_bytes_acked - connection->acknowledged < quota(connection))
        return false;
    connection->acknowledged = info.tcpi_bytes_acked;
    return true;
}

/* The end of an answer can still be on its way when the request is over. */
static bool is_being_read(const struct connection *connection, bool is_late) {
    return connection->awaited == AWAITS_READER ||
           (is_late && (!connection->on_event || connection->awaited == AWAITS_CLOSE) &&
            bytes_on_their_way(connection));
}

/* ---- Closing ---- */

static void forget(struct connection *connection) {
    clear_due(connection);
    LIST_REMOVE(connection, link);
    --*connection->all->count;
    certificate_release(connection->certificate);
    free(connection);
}

static void stop_lingering(struct connection *connection) {
    close(connection->socket);
    forget(connection);
}

/* A second descriptor keeps the socket open for reading after libmicrohttpd closes its own. */
static void linger(struct connection *connection) {
    watch(connection, EPOLL_CTL_DEL, 0);
    clear_due(connection);
    connection->http = NULL;
    connection->socket = dup(connection->socket);
    connection_await(connection, AWAITS_REST);
    if (!watch(connection, EPOLL_CTL_ADD, EPOLLIN))
        stop_lingering(connection);
}

static void discard_input(struct connection *connection) {
    char discarded[64 * 1024];
    ssize_t got = recv(connection->socket, discarded, sizeof discarded, MSG_DONTWAIT | MSG_TRUNC);
    if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
        stop_lingering(connection);
}

void connection_hang_up(struct connection *connection) {
    shutdown(connection->socket, SHUT_WR);
    connection_await(connection, AWAITS_CLOSE);
}

/* The socket is only shut down: libmicrohttpd then sees the end, and closes it. */
void connection_drop(struct connection *connection) {
    if (!connection->http) {
        stop_lingering(connection);
        return;
    }
    shutdown(connection->socket, SHUT_RDWR);
    connection->is_dropped = true;
    connection_await(connection, AWAITS_SERVER);
}

void connections_drop(struct connections *all) {
    for (struct connection *each = LIST_FIRST(&all->open), *next; each; each = next) {
        next = LIST_NEXT(each, link);
        tell(each, ON_STOPPING);
        connection_drop(each);
    }
}

/* ---- With libmicrohttpd ---- */

static struct connection *add(struct connections *all, struct MHD_Connection *http) {
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    const union MHD_ConnectionInfo *tls =
        MHD_get_connection_info(http, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    connection->tls = tls ? tls->tls_session : NULL;
    connection->certificate = tls ? tls_attach(all->tls, connection->tls) : NULL;
    connection->all = all;
    connection->http = http;
    connection->socket =
        MHD_get_connection_info(http, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    connection->is_surplus = (*all->count)++ >= all->settings->max_connections;
    LIST_INSERT_HEAD(&all->open, connection, link);
    connection_await(connection, AWAITS_REQUEST);
    if (connection->tls)
        make_due(connection);
    if (watch(connection, EPOLL_CTL_ADD, EPOLLET))
        return connection;
    forget(connection);
    return NULL;
}

void connections_notify(void *user, struct MHD_Connection *http, void **context,
                        enum MHD_ConnectionNotificationCode event) {
    struct connection *connection = *context;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        if (!(*context = add(user, http))) /* without a deadline it could stay for ever */
            shutdown(MHD_get_connection_info(http, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
                     SHUT_RDWR);
    } else if (connection && connection->has_unread && !connection->is_dropped) {
        linger(connection);
    } else if (connection) {
        forget(connection);
    }
}

struct connection *connection_of(struct MHD_Connection *http) {
    return MHD_get_connection_info(http, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

/* On resuming, libmicrohttpd would first read, and take a half-close for the end of everything. But
 * it first goes on with a connection that has a time-out of its own, so this gets one for a moment.
 */
static void put_first(struct connection *connection) {
    MHD_set_connection_option(connection->http, MHD_CONNECTION_OPTION_TIMEOUT, 86400U);
}

void connection_suspend(struct connection *connection) {
    put_first(connection); /* 1.0 lets nothing change the time-out from here on */
    MHD_suspend_connection(connection->http);
}

void connection_resume(struct connection *connection) {
    put_first(connection); /* 0.9 does, and connections_tend may have */
    MHD_resume_connection(connection->http);
    make_due(connection);
}

ssize_t connection_write(struct connection *connection, struct bytes bytes) {
    ssize_t sent = connection->tls ? gnutls_record_send(connection->tls, bytes.data, bytes.size)
                                   : send(connection->socket, bytes.data, bytes.size, MSG_NOSIGNAL);
    bool is_full = connection->tls ? sent == GNUTLS_E_AGAIN : sent < 0 && errno == EAGAIN;
    return is_full ? 0 : sent;
}

void connection_write_soon(struct connection *connection) {
    make_due(connection);
}

void connection_watch_room(struct connection *connection) {
    watch(connection, EPOLL_CTL_MOD, EPOLLOUT | EPOLLET);
}

/* libmicrohttpd would spin on a handshake that waits for the client, so we do the waiting. */
static void hold_handshake(struct connection *connection) {
    if (!connection->tls || connection->is_dropped || connection->on_event ||
        gnutls_handshake_get_last_in(connection->tls) == GNUTLS_HANDSHAKE_FINISHED)
        return;
    connection_suspend(connection);
    connection->handshake_waits = true;
    watch(connection, EPOLL_CTL_MOD,
          gnutls_record_get_direction(connection->tls) ? EPOLLOUT : EPOLLIN);
}

void connection_polled(struct connection *connection, uint32_t events) {
    if (!connection->http) {
        discard_input(connection);
    } else if (connection->handshake_waits) {
        connection->handshake_waits = false;
        watch(connection, EPOLL_CTL_MOD, EPOLLET);
        connection_resume(connection);
    } else if (events & (EPOLLHUP | EPOLLERR)) {
        tell(connection, ON_GONE);
    } else {
        if ((events & EPOLLRDHUP) && !connection->half_closed_at)
            connection->half_closed_at = connection->all->now;
        plan_sweep(connection);
        if (events & EPOLLOUT) {
            connection->had_room = true;
            tell(connection, ON_WRITABLE);
        }
    }
}

static void sweep(struct connection *connection) {
    uint64_t now = connection->all->now;
    if (is_being_read(connection, connection->deadline <= now) && reader_has_gained(connection))
        connection->deadline = now + connection->all->settings->idle_timeout * MICROS_PER_SECOND;
    if (connection->http && connection->half_closed_at) {
        /* Edge-triggered epoll misses a close that comes with the last data. This is a new edge. */
        shutdown(connection->socket, SHUT_RD);
        if (now >= connection->half_closed_at + HALF_CLOSE_MICROS &&
            !bytes_on_their_way(connection))
            tell(connection, ON_HALF_CLOSED);
    }
    if (connection->deadline <= now) {
        tell(connection, ON_LATE);
    } else if (connection->next_tick <= now) {
        connection->next_tick = now + TICK_MICROS;
        tell(connection, ON_IDLE);
    }
    if (connection->deadline <= now)
        connection_drop(connection);
    else
        plan_sweep(connection);
}

uint64_t connections_tend(struct connections *all) {
    for (struct connection *each = LIST_FIRST(&all->due), *next; each; each = next) {
        next = LIST_NEXT(each, due_link);
        clear_due(each);
        MHD_set_connection_option(each->http, MHD_CONNECTION_OPTION_TIMEOUT, 0U);
        hold_handshake(each);
        if (each->awaited != AWAITS_ROOM)
            tell(each, ON_WRITABLE);
    }
    if (all->now >= all->next_sweep) {
        all->next_sweep = NEVER;
        for (struct connection *each = LIST_FIRST(&all->open), *next; each; each = next) {
            next = LIST_NEXT(each, link);
            sweep(each);
        }
    }
    return LIST_EMPTY(&all->due) ? all->next_sweep : all->now;
}
