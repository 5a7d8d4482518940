/* The choosing stage: occurrences in, in order of end and start, and matches out. It applies the
 * mode where the automaton could not. */
#ifndef KMP_CHOOSE_H
#define KMP_CHOOSE_H

#include "stream/judge.h"

enum choice {
    CHOOSE_ALL,
    CHOOSE_ANY, /* one of those that end together */
    CHOOSE_LONGEST,
    CHOOSE_FIRST,
    CHOOSE_RUNS /* for replacing: occurrences that share a character are one match */
};

enum { CHOSEN_BATCH = 64 };

struct chooser {
    enum choice choice;
    const struct inlet *inlet; /* that the offsets went through; NULL if they are as sent */
    uint64_t longest;          /* no occurrence is longer */
    struct reporter *reporter;

    /* The matches if the text ends here. A longer occurrence may yet replace or join them. */
    struct queue undecided;
    uint64_t next;    /* no further match starts before this */
    uint64_t run_end; /* of the last run that was reported, as sent */

    size_t batched;
    kmp_match batch[CHOSEN_BATCH];
};

/* The members above `undecided` are the caller's to set. */
static inline void chooser_start(struct chooser *chooser) {
    queue_clear(&chooser->undecided);
    chooser->next = chooser->run_end = chooser->batched = 0;
}

static inline bool chooser_is_leftmost(const struct chooser *chooser) {
    return chooser->choice == CHOOSE_LONGEST || chooser->choice == CHOOSE_FIRST;
}

/* Returns what an occurrence_fn does. */
uint64_t chooser_take(struct chooser *chooser, const kmp_match *occurrence);
/* Makes the last run go on to `end`. Only for offsets as sent. */
void chooser_lengthen(struct chooser *chooser, uint64_t end);
/* Reports the matches that are final, given that nothing more can start before `earliest`. */
void chooser_release(struct chooser *chooser, uint64_t earliest);

/* No unreported match starts before this, after a release with the same `earliest`. */
static inline uint64_t chooser_settled(const struct chooser *chooser, uint64_t earliest) {
    return max_u64(earliest, chooser->next);
}

#endif
