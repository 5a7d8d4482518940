/* A reply or a problem on its way out: through libmicrohttpd, or past it when that cannot answer.
 */
#ifndef KMPD_HTTP_RESPONSE_H
#define KMPD_HTTP_RESPONSE_H

#include "net/connection.h"
#include "request/reply.h"

struct http_date {
    char text[sizeof "Sun, 06 Nov 1994 08:49:37 GMT"];
};

/* The Date header's value, for a head that we write ourselves. */
struct http_date http_date_now(void);

/* The reply, or else the scope's problem. NULL if out of memory. */
struct MHD_Response *response_build(struct reply *reply, const struct scope *scope, uint64_t *size);

/* Best effort, and the connection must then close. Nothing was sent before, so there is room. */
void response_send_problem(struct connection *connection, struct reply *reply, enum problem problem,
                           const char *detail);

#endif
