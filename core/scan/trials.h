/* Following one candidate, each step waits for a load that may miss the cache. So a batch of
 * candidates is tried side by side first, each from the root and no further than to the next. */
#ifndef KMP_TRIALS_H
#define KMP_TRIALS_H

#include "scan/pass.h"

enum { MAX_TRIALS = 128, TRIAL_HITS = 5, LONGEST_TRIAL = 64 };

/* What following a candidate comes to, if the automaton is at the root when it gets there. */
struct trial {
    uint32_t start, at, limit;
    uint32_t state;
    uint32_t hit_count;
    bool in_word, at_edge;
    struct {
        uint32_t end, state;
    } hits[TRIAL_HITS];
};

/* Tries `count` of the search's candidates, from the one at index `first`. */
void run_trials(const struct pass *pass, const struct search *search, size_t first, size_t count,
                struct trial *trials);

#endif
