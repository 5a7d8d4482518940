/* The steps that take a request through its route. They run wherever the scheduler puts them. */
#ifndef KMPD_HTTP_STEPS_H
#define KMPD_HTTP_STEPS_H

#include "http/admission.h"
#include "http/live.h"

struct steps {
    const struct door *door;
    struct connection *connection;
    struct admission admission;
    struct bytes slice; /* what step_feed is to take: up to SLICE_SIZE */
    /* The outcome is one of these. The response stays NULL if there is no memory for it. */
    struct live live;
    struct MHD_Response *response;
    uint64_t bytes_out;
    struct request request;
};

/* Each takes a struct steps. One that fails concludes, and so does the last. */
void step_open(void *self);
void step_feed(void *self);
void step_finish(void *self);

/* Fixes the outcome, and frees all that it does not need. */
void steps_conclude(struct steps *steps);
void steps_free(struct steps *steps);

#endif
