#include "database/session.h"

#include <endian.h>
#include <poll.h>

#include "base/clock.h"
#include "base/log.h"
#include "work/pace.h"

#define CALL_MICROS (5 * MICROS_PER_SECOND)
#define CONNECT_SECONDS "3"
#define UNREACHABLE "it cannot be reached"

/* A request waits in slices, so that it takes turns with others instead of holding a worker. */
enum { SLICE_MILLIS = 5 };

bool check_uri(const char *uri) {
    bool has_scheme = strncmp(uri, "postgresql://", strlen("postgresql://")) == 0 ||
                      strncmp(uri, "postgres://", strlen("postgres://")) == 0;
    PQconninfoOption *parsed = has_scheme ? PQconninfoParse(uri, NULL) : NULL;
    bool is_valid = parsed != NULL;
    PQconninfoFree(parsed);
    if (!is_valid)
        return log_error("store is no valid URI; give postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
                         ", with a %% in a password as %%25");
    /* Otherwise a part of the password would be read as the host, which error messages name. */
    const char *user = strstr(uri, "://") + strlen("://"), *after = user + strcspn(user, "@/");
    return !*after || !strchr(after + 1, '@') ||
           log_error("store has a stray @; within a name or a password, write @ as %%40 and / as "
                     "%%2F");
}

void session_close(struct session *session) {
    PQfinish(session->connection);
    session->connection = NULL;
}

bool session_fail(struct session *session, struct scope *scope, const char *fault,
                  const char *told) {
    (void)snprintf(session->fault, MAX_FAULT, "%.*s", (int)strcspn(fault, "\n"), fault);
    scope_note(scope, PROBLEM_BUSY, "The database of sets is not available: %s. Try again shortly.",
               told);
    session_close(session);
    return false;
}

static bool fail_connection(struct session *session, struct scope *scope) {
    return session_fail(session, scope, PQerrorMessage(session->connection), UNREACHABLE);
}

static bool fail_silence(struct session *session, struct scope *scope) {
    return session_fail(session, scope, "it does not answer in time", "it does not answer in time");
}

static bool fail_statement(struct session *session, struct scope *scope, const PGresult *result) {
    const char *code = PQresultErrorField(result, PG_DIAG_SQLSTATE),
               *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (!code || !message)
        return fail_connection(session, scope);
    /* lock_not_available, or query_canceled by statement_timeout */
    session->was_locked_out = strcmp(code, "55P03") == 0 || strcmp(code, "57014") == 0;
    if (session->was_locked_out && session->is_patient) /* or each request would wait in turn */
        session->server->is_silent = true;
    if (strcmp(code, "42501") == 0) { /* insufficient_privilege */
        char advised[MAX_FAULT];
        (void)snprintf(advised, sizeof advised,
                       "%.120s; the role needs GRANT CREATE ON SCHEMA public, or all privileges on "
                       "kmpd's three tables",
                       message);
        return session_fail(session, scope, advised, advised);
    }
    if (strcmp(code, "53100") == 0) /* disk_full */
        scope_note(scope, PROBLEM_NO_SPACE, "The database's disk is full. Make room there.");
    return session_fail(session, scope, message, message);
}

static void ignore_notice(void *user, const char *message) {
    (void)user, (void)message;
}

static bool may_try(struct session *session, struct scope *scope) {
    session->was_locked_out = false;
    return session->is_patient || !session->server->is_silent || fail_silence(session, scope);
}

/* The blocking call, since only it moves on to a URI's next host after a timeout. */
bool session_connect(struct session *session, struct scope *scope) {
    const char *names[] = {"connect_timeout", "fallback_application_name", "dbname", NULL};
    const char *values[] = {getenv("PGCONNECT_TIMEOUT") ? NULL : CONNECT_SECONDS, "kmpd",
                            session->server->uri, NULL};
    if (!may_try(session, scope))
        return false;
    uint64_t began = now_micros();
    session->connection = PQconnectdbParams(names, values, true);
    bool is_up = PQstatus(session->connection) == CONNECTION_OK &&
                 PQsetnonblocking(session->connection, true) == 0;
    if (!is_up) {
        session->server->is_silent = now_micros() - began > MICROS_PER_SECOND;
        return fail_connection(session, scope);
    }
    PQsetNoticeProcessor(session->connection, ignore_notice, NULL);
    return true;
}

/* Until the statement has been sent and its next result has come. */
static bool await_result(struct session *session, struct scope *scope, uint64_t deadline) {
    PGconn *connection = session->connection;
    for (int unsent; (unsent = PQflush(connection)) || PQisBusy(connection);) {
        struct pollfd wanted = {PQsocket(connection), unsent ? POLLIN | POLLOUT : POLLIN, 0};
        if (unsent < 0)
            return fail_connection(session, scope);
        if (!pace(scope) || session->server->is_stopping)
            return session_fail(session, scope, "the call was given up", "the server is stopping");
        if (poll(&wanted, 1, SLICE_MILLIS) <= 0 && now_micros() > deadline) {
            session->server->is_silent = true;
            return fail_silence(session, scope);
        }
        if (!PQconsumeInput(connection))
            return fail_connection(session, scope);
    }
    return true;
}

/* Returns the last result. */
static PGresult *collect(struct session *session, struct scope *scope, bool was_sent) {
    uint64_t deadline = now_micros() + CALL_MICROS;
    PGresult *last = NULL;
    bool going = was_sent || fail_connection(session, scope);
    while ((going = going && await_result(session, scope, deadline))) {
        PGresult *next = PQgetResult(session->connection);
        if (!next)
            break;
        PQclear(last);
        last = next;
        going = PQresultStatus(last) == PGRES_COMMAND_OK ||
                PQresultStatus(last) == PGRES_TUPLES_OK || fail_statement(session, scope, last);
    }
    if (going && (last || fail_connection(session, scope)))
        return last;
    PQclear(last);
    return NULL;
}

bool session_run(struct session *session, struct scope *scope, const char *statements) {
    PGresult *result = may_try(session, scope)
                           ? collect(session, scope, PQsendQuery(session->connection, statements))
                           : NULL;
    PQclear(result);
    return result != NULL;
}

PGresult *session_query(struct session *session, struct scope *scope, const char *statement,
                        const struct bytes *parameters, int count) {
    enum { BINARY = 1 };
    const char *values[MAX_PARAMETERS] = {0};
    int sizes[MAX_PARAMETERS] = {0}, formats[MAX_PARAMETERS] = {BINARY, BINARY, BINARY};
    for (int i = 0; i < count; i++) {
        values[i] = (const char *)parameters[i].data;
        sizes[i] = (int)parameters[i].size;
    }
    if (!may_try(session, scope))
        return NULL;
    return collect(session, scope,
                   PQsendQueryParams(session->connection, statement, count, NULL, values, sizes,
                                     formats, BINARY));
}

struct bytes result_bytes(const PGresult *result, int row, int column) {
    if (row >= PQntuples(result) || PQgetisnull(result, row, column))
        return (struct bytes){0};
    return (struct bytes){(const uint8_t *)PQgetvalue(result, row, column),
                          (size_t)PQgetlength(result, row, column)};
}

uint64_t result_number(const PGresult *result, int row, int column) {
    struct bytes value = result_bytes(result, row, column);
    return value.size == sizeof(uint64_t) ? be64toh(load_u64(value.data)) : 0;
}

bool session_was_notified(struct session *session) {
    bool was_notified = !PQconsumeInput(session->connection);
    for (PGnotify *notice; (notice = PQnotifies(session->connection)); was_notified = true)
        PQfreemem(notice);
    return was_notified;
}
