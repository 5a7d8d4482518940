/* A number of JSON is one match if its occurrences cover all of it, and otherwise has none: a PIN
 * must not be found in a timestamp. */
#ifndef KMPD_ROUTES_JSON_NUMBERS_H
#define KMPD_ROUTES_JSON_NUMBERS_H

#include "routes/search_stream.h"
#include "json/values.h"

struct matched_number {
    size_t index; /* in its batch */
    uint32_t pattern;
};

/* The caller sets the stream's `job`, and zeroes the rest. */
struct number_judge {
    struct search_stream search; /* it is opened for the first number */
    struct buffer texts, numbers;
    size_t matched;

    /* Of the present number. */
    uint32_t pattern;
    bool has_gap;
};

void number_judge_free(struct number_judge *judge);

/* Finds the batch's numbers that match, in order; they last until the next call. It empties the
 * texts of all numbers, so that a search of the batch finds only what is in the others. */
bool number_judge_sift(struct number_judge *judge, struct value_batch batch,
                       const struct matched_number **matched, size_t *count);

#endif
