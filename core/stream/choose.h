/* The choosing stage: occurrences in, in order of end and start, and matches out. It applies the
 * mode where the automaton could not, at O(1) per occurrence. Offsets are the scanner's. */
#ifndef KMP_CHOOSE_H
#define KMP_CHOOSE_H

#include "stream/origins.h"
#include "stream/replace.h"
#include "stream/select.h"

enum choice {
    CHOOSE_ALL,
    CHOOSE_LONGEST,
    CHOOSE_FIRST,
    CHOOSE_RUNS /* for replacing: occurrences that share a character are one match */
};

enum { CHOSEN_BATCH = 64 };

struct candidate {
    uint32_t length; /* 0 if there is none */
    uint32_t pattern;
};

struct chooser {
    enum choice choice;
    uint32_t longest;
    const struct origins *origins;
    struct selector *selector; /* counts and delivers the matches */
    struct replacer *replacer;

    /* Leftmost modes: a ring with the best occurrence at each start from `next` on. */
    struct candidate *ring;
    size_t ring_size, candidates;
    uint64_t next, first_candidate;
    /* Runs: those that may still grow to the left, each with its leftmost-longest pattern. */
    struct queue runs;

    size_t batched;
    kmp_match batch[CHOSEN_BATCH];
};

/* The members above `ring` are the caller's to set. False if out of memory. */
bool chooser_start(struct chooser *chooser, uint64_t origin);
void chooser_free(struct chooser *chooser);
size_t chooser_memory(const struct chooser *chooser);

/* Returns whether shorter occurrences with the same end can matter. */
bool chooser_take(struct chooser *chooser, const kmp_match *occurrence);
/* Reports the matches that are final, given that nothing more can start before `earliest`. */
void chooser_release(struct chooser *chooser, uint64_t earliest);

/* No unreported match starts before this, after a release with the same `earliest`. */
static inline uint64_t chooser_settled(const struct chooser *chooser, uint64_t earliest) {
    return max_u64(earliest, chooser->next);
}

#endif
