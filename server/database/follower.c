#include "database/follower.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/log.h"

enum {
    COMPARE_MILLIS = 2000,
    FIRST_RETRY_MILLIS = 50, /* it doubles */
    LAST_RETRY_MILLIS = 800,
    START_MILLIS = 5000,
    START_STEP_MILLIS = 5,
    STOP_SECONDS = 1,
    NICENESS = 5 /* it compiles, as the workers do */
};

static void report(struct follower *follower, const char *fault) {
    struct store *store = follower->copy->store;
    if (fault && strcmp(fault, follower->reported) != 0)
        log_error("serving this replica's copy of the sets, which cannot follow the database: %s",
                  fault);
    if (!fault && follower->reported[0])
        log_error("the copy of the sets follows the database again");
    (void)snprintf(follower->reported, sizeof follower->reported, "%s", fault ? fault : "");
    store->is_behind = fault != NULL;
}

/* False if it should be done again soon. */
static bool compare(struct follower *follower) {
    struct session *session = &follower->copy->sessions[FOLLOWER];
    struct scope scope = {.limits = follower->limits, .memory.total = follower->memory};
    uint64_t began = now_micros();
    bool has_skipped = false;
    /* It listens before it looks, and again each time, since the connection may be a new one. */
    bool done = tables_listen(session, &scope) &&
                copy_refresh_all(follower->copy, FOLLOWER, &scope, &has_skipped);
    scope_settle(&scope);
    if (done && !has_skipped)
        follower->copy->store->compared_at = began;
    if (!session->server->is_stopping)
        report(follower, done ? NULL : session->connection ? scope.detail : session->fault);
    if (session->connection)
        session->server->is_silent = false;
    follower->has_tried = true;
    return session->connection && !has_skipped;
}

static void await_change(struct follower *follower, int millis) {
    struct session *session = &follower->copy->sessions[FOLLOWER];
    if (session->connection && session_was_notified(session))
        return;
    struct pollfd events[] = {{follower->alarm, POLLIN, 0},
                              {PQsocket(session->connection), POLLIN, 0}};
    if (poll(events, COUNT_OF(events), millis) > 0 && session->connection)
        session_was_notified(session);
}

static void *follow(void *user) {
    struct follower *follower = user;
    id_t thread = (id_t)gettid();
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + NICENESS);
    pthread_setname_np(pthread_self(), "kmpd-follower");
    for (int retry = 0; !follower->copy->sessions[FOLLOWER].server->is_stopping;) {
        if (compare(follower))
            retry = 0;
        else if (retry < LAST_RETRY_MILLIS)
            retry = retry ? 2 * retry : FIRST_RETRY_MILLIS;
        await_change(follower, retry ? retry : COMPARE_MILLIS);
    }
    return NULL;
}

bool follower_start(struct follower *follower) {
    follower->alarm = eventfd(0, EFD_CLOEXEC);
    if (follower->alarm < 0)
        return false;
    if (pthread_create(&follower->thread, NULL, follow, follower) != 0) {
        close(follower->alarm);
        return false;
    }
    for (int waited = 0; waited < START_MILLIS && !follower->has_tried; waited += START_STEP_MILLIS)
        poll(NULL, 0, START_STEP_MILLIS);
    return true;
}

bool follower_stop(struct follower *follower) {
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STOP_SECONDS;
    follower->copy->sessions[FOLLOWER].server->is_stopping = true;
    eventfd_write(follower->alarm, 1);
    return pthread_timedjoin_np(follower->thread, NULL, &deadline) == 0 &&
           close(follower->alarm) == 0;
}
