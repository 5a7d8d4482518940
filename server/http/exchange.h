/* A request's life: libmicrohttpd's callbacks become the steps of a route. */
#ifndef KMPD_HTTP_EXCHANGE_H
#define KMPD_HTTP_EXCHANGE_H

#include "http/admission.h"
#include "net/loops.h"
#include "work/scheduler.h"

/* What all exchanges share. */
struct http {
    struct door door;
    struct service *service; /* only passed on to routes */
    struct scheduler *scheduler;
    const struct limits *limits;
    struct metrics *metrics;
    const atomic_bool *is_stopping;
    int access_log;
};

struct handlers exchange_handlers(struct http *http);

#endif
