#include "net/loops.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/epoll.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "base/log.h"

enum {
    BUSY_ROUND_MICROS = 30, /* during a round this long, more has usually arrived */
    MAIL_MICROS = 200
};

struct loop {
    struct connections connections; /* first, so that a connection can find its loop */
    struct MHD_Daemon *daemon;
    int mailbox[2]; /* a pipe of messages */
    pthread_t thread;
    uint64_t polled_at;
    bool is_stopping;
};

/* A call to make, or else a socket to serve. With neither, the loop stops. */
struct message {
    void (*call)(void *user);
    void *user;
    int64_t socket;
};

static void post(const struct loop *loop, struct message message) {
    (void)write_all(loop->mailbox[1], &message, sizeof message);
}

void connection_post(struct connection *connection, void (*call)(void *user), void *user) {
    post((struct loop *)connection->all, (struct message){call, user, -1});
}

void loops_deal(struct loops *loops, int socket) {
    post(&loops->each[loops->turn++ % loops->count], (struct message){.socket = socket});
}

static void take_message(struct loop *loop, const struct message *message) {
    struct sockaddr_storage peer;
    socklen_t size = sizeof peer;
    int socket = (int)message->socket;
    if (message->call) {
        message->call(message->user);
    } else if (socket < 0) {
        loop->is_stopping = true;
        connections_drop(&loop->connections);
    } else if (getpeername(socket, (struct sockaddr *)&peer, &size) == 0) {
        /* If this fails, it has closed the socket. */
        MHD_add_connection(loop->daemon, socket, (struct sockaddr *)&peer, size);
    } else {
        close(socket);
    }
}

/* The mail comes last, since it can end connections that the events name. */
static void take_events(struct loop *loop) {
    struct epoll_event events[64];
    struct message mail[64];
    int count = epoll_wait(loop->connections.poller, events, (int)COUNT_OF(events), 0);
    for (int i = 0; i < count; i++)
        if (events[i].data.ptr)
            connection_polled(events[i].data.ptr, events[i].events);
    ssize_t size = read(loop->mailbox[0], mail, sizeof mail);
    for (ssize_t i = 0; i < size / (ssize_t)sizeof *mail; i++)
        take_message(loop, &mail[i]);
}

static int millis_to_wait(const struct loop *loop, uint64_t until) {
    MHD_UNSIGNED_LONG_LONG millis;
    if (MHD_get_timeout(loop->daemon, &millis) == MHD_NO)
        millis = INT_MAX;
    uint64_t micros = minus_or_zero(until, loop->connections.now);
    return (int)min_u64(millis, micros / MICROS_PER_MILLI + (micros > 0));
}

static void wait_for_work(struct loop *loop, int millis) {
    struct pollfd pollers[] = {
        {loop->connections.poller, POLLIN, 0},
        {MHD_get_daemon_info(loop->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd, POLLIN, 0}};
    int ready = poll(pollers, COUNT_OF(pollers), millis);
    loop->polled_at = loop->connections.now = now_micros();
    if (ready > 0 && pollers[0].revents)
        take_events(loop);
}

/* libmicrohttpd asks for its own events in each round. So a busy loop saves the wait, and only
 * looks at its mail now and then. */
static void *run(void *user) {
    struct loop *loop = user;
    struct connections *all = &loop->connections;
    pthread_setname_np(pthread_self(), "kmpd-loop");
    for (uint64_t until = 0, began = 0; !loop->is_stopping || !LIST_EMPTY(&all->open);) {
        int millis = millis_to_wait(loop, until);
        all->now = now_micros();
        bool is_busy = millis == 0 || all->now - began >= BUSY_ROUND_MICROS;
        if (!is_busy || all->now - loop->polled_at >= MAIL_MICROS)
            wait_for_work(loop, millis);
        began = all->now;
        MHD_run(loop->daemon);
        until = connections_tend(all);
    }
    return NULL;
}

static struct MHD_Daemon *start_daemon(const struct handlers *handlers,
                                       struct connections *connections) {
    static const struct MHD_OptionItem no_options = {MHD_OPTION_END, 0, NULL};
    unsigned flags = MHD_USE_EPOLL | MHD_USE_NO_LISTEN_SOCKET | MHD_ALLOW_SUSPEND_RESUME |
                     (connections->tls ? MHD_USE_TLS : 0);
    // clang-format off
    return MHD_start_daemon(flags, 0, NULL, NULL, handlers->on_request, handlers->user,
                            MHD_OPTION_URI_LOG_CALLBACK, handlers->on_url, handlers->user,
                            MHD_OPTION_UNESCAPE_CALLBACK, handlers->unescape, handlers->user,
                            MHD_OPTION_NOTIFY_COMPLETED, handlers->on_completed, handlers->user,
                            MHD_OPTION_NOTIFY_CONNECTION, connections_notify, connections,
                            MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_MEMORY,
                            MHD_OPTION_CONNECTION_LIMIT, (unsigned)INT_MAX,
                            MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1,
                            MHD_OPTION_ARRAY, connections->tls ? tls_options : &no_options,
                            MHD_OPTION_END);
    // clang-format on
}

static bool start_loop(const struct handlers *handlers, struct loop *loop) {
    int poller = loop->connections.poller = epoll_create1(EPOLL_CLOEXEC);
    return poller >= 0 && pipe2(loop->mailbox, O_CLOEXEC) == 0 &&
           fcntl(loop->mailbox[0], F_SETFL, O_NONBLOCK) == 0 &&
           !epoll_ctl(poller, EPOLL_CTL_ADD, loop->mailbox[0],
                      &(struct epoll_event){EPOLLIN, {0}}) &&
           (loop->daemon = start_daemon(handlers, &loop->connections)) &&
           (errno = pthread_create(&loop->thread, NULL, run, loop)) == 0;
}

bool loops_start(struct loops *loops, const struct settings *settings,
                 const struct handlers *handlers, atomic_uint_least64_t *connections) {
    struct tls *tls = settings->tls_cert ? &loops->tls : NULL;
    pthread_mutex_init(&loops->tls.lock, NULL);
    if (tls && !tls_load(tls, settings->tls_cert, settings->tls_key))
        return false;
    loops->each = array_new(settings->threads, sizeof *loops->each);
    for (; loops->each && loops->count < settings->threads; loops->count++) {
        struct loop *loop = &loops->each[loops->count];
        *loop =
            (struct loop){.connections = {.settings = settings, .tls = tls, .count = connections}};
        if (!start_loop(handlers, loop))
            break;
    }
    return loops->count == settings->threads ||
           log_error("cannot start %lu threads: %s; lower threads", settings->threads,
                     strerror(errno));
}

bool loops_stop(struct loops *loops) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    for (size_t i = 0; i < loops->count; i++)
        post(&loops->each[i], (struct message){.socket = -1});
    for (size_t i = 0; i < loops->count; i++) {
        if (pthread_timedjoin_np(loops->each[i].thread, NULL, &deadline) != 0)
            return false;
        MHD_stop_daemon(loops->each[i].daemon);
    }
    free(loops->each);
    certificate_release(loops->tls.current);
    return true;
}
