/* The frame of an answer for many texts: a result for each, and the totals. */
#ifndef KMPD_ROUTES_RESULTS_H
#define KMPD_ROUTES_RESULTS_H

#include "request/reply.h"

struct results {
    struct reply *reply; /* NULL in a request for one text */
    bool is_ndjson, matching_only;
    bool is_open; /* the present text's result has begun */
    struct bytes name;
    uint64_t texts, written, count;
};

static inline bool result_is_wanted(const struct results *results, uint64_t count) {
    return count || !results->matching_only;
}

/* Begins the present text's result, for the route to add its fields. False if it had begun. */
bool result_open(struct results *results);
/* Counts the text, and ends its result if that was begun. */
void result_close(struct results *results, uint64_t count, const char *encoding, unsigned warnings);
/* Writes the totals, for the route to add the fields that all texts share. */
void results_end(const struct results *results);

#endif
