/* A route is plain code. It is opened, fed and finished, once each and in that order, and a call
 * that returns false has put the reason in the scope. Long work calls work/pace.h as it goes. */
#ifndef KMPD_REQUEST_ROUTE_H
#define KMPD_REQUEST_ROUTE_H

#include "request/body.h"
#include "request/metrics.h"
#include "request/options.h"
#include "request/reply.h"

struct request {
    struct service *service; /* routes/service.h */
    const char *path;
    const char *sets_refusal; /* why it may not use stored sets, or NULL */
    struct headers headers;
    struct options options;
    struct body body;
    struct reply reply;
    bool query_has_plus; /* as sent, so a value may hold a space that was meant as a + */
    bool needs_tending;
    void *state; /* the route's own; zeroed at first */
    struct scope scope;
};

struct route {
    const char *method;
    const char *path; /* one of more than "/" that ends in a slash takes a name after it */
    enum route_label label;
    unsigned options; /* FOR_... */
    bool is_public;   /* needs no token */
    size_t state_size;
    /* After the headers. It opens the body with the sink that is to be fed, or else the body is
     * discarded. May be NULL. */
    bool (*open)(struct request *request);
    /* After all of the body has reached that sink. */
    bool (*finish)(struct request *request);
    /* Frees what the state holds, however far the request came. NULL if there is no state. */
    void (*close)(void *state);
    /* If the route has set needs_tending: before each piece of the body, before its end, and about
     * once a second while it is silent. */
    bool (*tend)(struct request *request, bool is_idle);
};

#endif
