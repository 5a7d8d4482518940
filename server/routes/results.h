/* The results in an answer for many texts, one for each, and their totals. */
#ifndef KMPD_ROUTES_RESULTS_H
#define KMPD_ROUTES_RESULTS_H

#include "request/reply.h"

/* What tells a text from the others, beside its index. */
struct text_label {
    struct bytes name; /* its data is NULL if there is none */
    uint64_t line;     /* from 1, or else 0 */
};

struct results {
    struct reply *reply;
    bool matching_only;
    bool is_open; /* the present text's result has begun */
    struct text_label label;
    struct bytes part; /* the name of the multipart part in which a format has found the text */
    uint64_t texts, written;
};

static inline bool result_is_wanted(const struct results *results, uint64_t count) {
    return count || !results->matching_only;
}

/* Begins the present text's result, for the route to add its fields. False if it had begun. */
bool result_open(struct results *results);
/* Counts the text, and ends its result if that was begun. */
void result_close(struct results *results, const char *encoding, const struct warning *warnings);
/* Writes the totals, for the route to add the fields that all texts share. */
void results_end(const struct results *results, uint64_t count);

#endif
