#include "net/connections.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <poll.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "ops/log.h"
#include "output/problem.h"

#define EXPIRED 0
#define NEVER UINT64_MAX

static uint64_t in_seconds(uint64_t seconds) {
    return now_micros() + seconds * MICROS_PER_SECOND;
}

static struct connection *add(struct connections *all, int socket) {
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection)
        return NULL;
    connection->all = all;
    connection->socket = socket;
    connection->deadline = in_seconds(all->settings->idle_timeout);
    pthread_mutex_lock(&all->lock);
    connection->is_surplus = all->count++ >= all->limit;
    if (connection->is_surplus)
        connection->deadline = in_seconds(1);
    connection->next = all->first;
    if (all->first)
        all->first->previous = connection;
    all->first = connection;
    pthread_mutex_unlock(&all->lock);
    return connection;
}

/* With the lock held. */
static void forget(struct connection *connection) {
    struct connections *all = connection->all;
    if (connection->is_lingering) {
        epoll_ctl(all->poller, EPOLL_CTL_DEL, connection->socket, NULL);
        close(connection->socket);
    }
    *(connection->previous ? &connection->previous->next : &all->first) = connection->next;
    if (connection->next)
        connection->next->previous = connection->previous;
    all->count--;
    free(connection);
}

/* A second descriptor keeps the socket open for reading after libmicrohttpd closes its own. */
static bool linger(struct connection *connection) {
    struct connections *all = connection->all;
    int copy =
        connection->has_unread && connection->deadline != EXPIRED ? dup(connection->socket) : -1;
    if (copy < 0)
        return false;
    connection->socket = copy;
    connection->is_lingering = true;
    connection->deadline = in_seconds(all->settings->drain_timeout);
    struct epoll_event event = {.events = EPOLLIN, .data.ptr = connection};
    return epoll_ctl(all->poller, EPOLL_CTL_ADD, copy, &event) == 0;
}

void connections_notify(void *user, struct MHD_Connection *http, void **context,
                        enum MHD_ConnectionNotificationCode event) {
    struct connections *all = user;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        *context =
            add(all, MHD_get_connection_info(http, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    } else if (*context) {
        pthread_mutex_lock(&all->lock);
        if (!linger(*context))
            forget(*context);
        pthread_mutex_unlock(&all->lock);
    }
}

struct connection *connection_of(struct MHD_Connection *http) {
    return MHD_get_connection_info(http, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

/* The sweeper expires a deadline by the same exchange, so only one side ever answers the client. */
static bool set_deadline(struct connection *connection, uint64_t deadline, bool receiving) {
    uint64_t old = connection->deadline;
    if (old == EXPIRED || !atomic_compare_exchange_strong(&connection->deadline, &old, deadline))
        return false;
    connection->received = 0;
    atomic_store_explicit(&connection->is_receiving, receiving, memory_order_relaxed);
    return true;
}

bool connection_awaits_request(struct connection *connection) {
    return set_deadline(connection, in_seconds(connection->all->settings->idle_timeout), false);
}

bool connection_awaits_body(struct connection *connection) {
    return set_deadline(connection, in_seconds(connection->all->settings->idle_timeout), true);
}

bool connection_received(struct connection *connection, size_t bytes) {
    const struct settings *settings = connection->all->settings;
    connection->received += bytes;
    if (connection->deadline == NEVER ||
        connection->received >= settings->min_rate * settings->idle_timeout)
        return connection_awaits_body(connection);
    return connection->deadline != EXPIRED;
}

bool connection_awaits_server(struct connection *connection) {
    return set_deadline(connection, NEVER, false);
}

bool connection_sends(struct connection *connection, uint64_t bytes) {
    const struct settings *settings = connection->all->settings;
    if (settings->min_rate == 0)
        return connection_awaits_server(connection);
    return set_deadline(
        connection,
        in_seconds(settings->idle_timeout + min_u64(bytes / settings->min_rate, UINT32_MAX)),
        false);
}

/* Best effort: nothing was sent before, so the socket's buffer has room. */
static void send_problem(int socket, gnutls_session_t tls, enum problem problem,
                         const char *detail) {
    uint8_t message[MAX_PROBLEM];
    size_t size = problem_message(problem, detail, message);
    if (tls)
        gnutls_record_send(tls, message, size);
    else
        send(socket, message, size, MSG_DONTWAIT | MSG_NOSIGNAL);
}

void connection_send_problem(struct MHD_Connection *http, enum problem problem,
                             const char *detail) {
    const union MHD_ConnectionInfo *tls =
        MHD_get_connection_info(http, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    send_problem(MHD_get_connection_info(http, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
                 tls ? tls->tls_session : NULL, problem, detail);
}

void connection_refuse(struct MHD_Connection *http, enum problem problem, const char *detail) {
    struct connection *connection = connection_of(http);
    connection->is_refused = true;
    if (!set_deadline(connection, in_seconds(1), false))
        return;
    connection_send_problem(http, problem, detail);
    shutdown(connection->socket, SHUT_WR);
}

/* The socket is only shut down: libmicrohttpd then sees the end, and closes it. */
static void expire(struct connection *connection, uint64_t now) {
    uint64_t deadline = connection->deadline;
    if (deadline == EXPIRED || deadline > now ||
        !atomic_compare_exchange_strong(&connection->deadline, &deadline, EXPIRED))
        return;
    /* A TLS session belongs to another thread, so those clients see only the close. */
    if (connection->is_receiving && !connection->all->settings->tls_cert)
        send_problem(connection->socket, NULL, PROBLEM_TIMEOUT,
                     "The body stalled for idle-timeout, or came slower than min-rate. Send a live "
                     "stream in pieces, with more=true.");
    shutdown(connection->socket, SHUT_RDWR);
}

/* Edge-triggered epoll misses a close that comes with the last data. This raises a new edge. */
static void announce_closes(struct pollfd *sockets, size_t count) {
    if (count == 0 || poll(sockets, count, 0) <= 0)
        return;
    for (size_t i = 0; i < count; i++)
        if (sockets[i].revents)
            shutdown(sockets[i].fd, SHUT_RD);
}

void connections_sweep(struct connections *all) {
    struct pollfd sockets[256];
    size_t count = 0;
    uint64_t now = now_micros();
    pthread_mutex_lock(&all->lock);
    for (struct connection *connection = all->first, *next; connection; connection = next) {
        next = connection->next;
        if (!connection->is_lingering) {
            expire(connection, now);
            sockets[count++] = (struct pollfd){.fd = connection->socket, .events = POLLRDHUP};
        } else if (connection->deadline <= now) {
            forget(connection);
        }
        if (count == COUNT_OF(sockets) || !next) {
            announce_closes(sockets, count);
            count = 0;
        }
    }
    pthread_mutex_unlock(&all->lock);
}

void connection_discard_input(struct connection *connection) {
    char discarded[64 * 1024];
    struct connections *all = connection->all;
    pthread_mutex_lock(&all->lock);
    ssize_t got = recv(connection->socket, discarded, sizeof discarded, MSG_DONTWAIT | MSG_TRUNC);
    if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
        forget(connection);
    pthread_mutex_unlock(&all->lock);
}

void connections_free(struct connections *all) {
    for (struct connection *connection = all->first, *next; connection; connection = next) {
        next = connection->next;
        forget(connection);
    }
}
