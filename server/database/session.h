/* One connection to PostgreSQL, on which every call has a deadline. It is made when it is needed,
 * and any failure closes it, which also ends its transaction. */
#ifndef KMPD_DATABASE_SESSION_H
#define KMPD_DATABASE_SESSION_H

#include <libpq-fe.h>

#include "base/scope.h"

enum { MAX_FAULT = 300, MAX_PARAMETERS = 3 };

/* What all sessions share. */
struct server {
    const char *uri;
    atomic_bool is_silent;   /* a call has timed out, so requests fail at once instead of waiting */
    atomic_bool is_stopping; /* calls give up */

    /* For standby.c. */
    bool allows_standbys;
    atomic_uint_least64_t position; /* of the copy */
};

struct session {
    struct server *server;
    bool is_patient; /* it tries a silent server too */
    PGconn *connection;
    uint64_t identity; /* of the database, for tables.c */
    bool is_standby;

    /* Of the last failure. */
    bool was_locked_out;
    char fault[MAX_FAULT];
};

/* Logs what is wrong with it, but never any of it. */
bool check_uri(const char *uri);

bool session_connect(struct session *session, struct scope *scope);
void session_close(struct session *session);
/* Closes it, and refuses the request. `fault` is for the log; clients hear only `told`. */
bool session_fail(struct session *session, struct scope *scope, const char *fault,
                  const char *told);

/* Statements with no parameters, whose results do not matter. */
bool session_run(struct session *session, struct scope *scope, const char *statements);
/* Parameters and results are in PostgreSQL's binary form, where a text is just its bytes, and NULL
 * data is SQL's NULL. `parameters` has `count` entries. The caller frees the result. */
PGresult *session_query(struct session *session, struct scope *scope, const char *statement,
                        const struct bytes *parameters, int count);

struct bytes result_bytes(const PGresult *result, int row, int column);
/* Of a bigint; 0 if there is none. */
uint64_t result_number(const PGresult *result, int row, int column);

/* Whether notifications have come since the last call, or the connection has ended. */
bool session_was_notified(struct session *session);

#endif
