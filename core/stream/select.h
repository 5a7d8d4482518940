/* The select stage: hits in, matches out. It holds back what later text may still change. */
#ifndef KMP_SELECT_H
#define KMP_SELECT_H

#include "scan/scanner.h"
#include "stream/queue.h"
#include "stream/tally.h"

/* May rewrite the matches in place. */
typedef void deliver_fn(void *sink, kmp_match *matches, size_t count);
/* Whether a match that ends at this scanned offset has all the text after it that it needs. */
typedef bool ripe_fn(void *sink, uint64_t end);

struct selector {
    const struct automaton *automaton;
    bool leftmost;
    deliver_fn *deliver;
    ripe_fn *is_ripe; /* NULL if matches need nothing after them */
    void *sink;

    uint64_t count;
    uint64_t to_deliver; /* what is left of the limit */
    bool tallies, out_of_memory;
    struct tally tally;

    /* Waiting hits in text order, as their longest match. In the leftmost modes they do not
     * overlap: they are the answer if the text ends here. */
    struct queue waiting;
};

hit_fn selector_take;

/* After a lost match none is delivered, or a replacer would write the lost one's text. */
static inline void selector_run_out_of_memory(struct selector *selector) {
    selector->out_of_memory = true;
    selector->to_deliver = 0;
}

/* Counts final matches, each for itself, and delivers as many as the limit allows. */
void selector_report(struct selector *selector, kmp_match *matches, size_t count);

/* Reports the waiting hits that are final, given that nothing can start before `live_start`. */
void selector_release(struct selector *selector, uint64_t live_start);

/* The earliest start among waiting hits, or UINT64_MAX. Unless `exact`, a bound that takes O(1). */
uint64_t selector_earliest(const struct selector *selector, bool exact);

void selector_reset(struct selector *selector);
void selector_free(struct selector *selector);

#endif
