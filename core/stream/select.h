/* The select stage, for an automaton that sees to the mode and to words by itself: hits in, matches
 * out. It holds back what later text may still change. */
#ifndef KMP_SELECT_H
#define KMP_SELECT_H

#include "scan/scanner.h"
#include "stream/queue.h"
#include "stream/report.h"

struct selector {
    const struct automaton *automaton;
    struct reporter *reporter;
    bool leftmost;
    bool longest_suffices; /* of the matches that end together */
    ripe_fn *is_ripe;      /* NULL if matches need nothing after them; gets the reporter's sink */

    /* Waiting hits in text order, as their longest match. In the leftmost modes they do not
     * overlap: they are the answer if the text ends here. */
    struct queue waiting;
};

hit_fn selector_take;

/* Reports the waiting hits that are final, given that nothing can start before `live_start`. */
void selector_release(struct selector *selector, uint64_t live_start);

/* The earliest start among waiting hits, or UINT64_MAX. Unless `exact`, a bound that takes O(1). */
uint64_t selector_earliest(const struct selector *selector, bool exact);

#endif
