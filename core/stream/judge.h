/* The judging stage: hits of an overlapping automaton in, the occurrences that count out. It drops
 * those that begin or end inside a word of the text as sent, and those inside an allowed phrase.
 *
 * Offsets are the scanner's. Occurrences go on in order of end, start and index. */
#ifndef KMP_JUDGE_H
#define KMP_JUDGE_H

#include "stream/choose.h"
#include "stream/window.h"

/* The hits of one list that are not judged yet. */
struct docket {
    const struct scanner *scanner;
    struct queue hits;      /* as the longest occurrence that is left of each */
    struct queue outermost; /* those of them that no later one covers */
};

/* One list of allowed phrases, and what was found of it. */
struct phrases {
    struct judge *judge;
    struct scanner scanner;
    struct docket docket;
    struct queue allowed; /* the outermost occurrences */
    size_t behind;        /* how many of them end before the hit that is being judged */
};

struct judge {
    const struct origins *origins;
    const struct window *window;
    const struct code_set *word_chars; /* NULL unless words are judged */
    ripe_fn *is_ripe;                  /* NULL if occurrences need nothing after them */
    kmp_pace_fn *may_go_on;
    void *sink;
    struct chooser *chooser;
    size_t lists; /* of phrases */

    struct docket patterns;
    struct phrases phrases[KMP_MAX_ALLOW];
    kmp_match latest; /* the last occurrence that went on; none up to it goes on again */
    bool text_has_ended;
    uint16_t steps; /* along chains; each time that it wraps, `may_go_on` is asked */
    kmp_status status;
};

/* The members above `patterns`, and the scanners, are the caller's to set. */
void judge_start(struct judge *judge);
void judge_free(struct judge *judge);
size_t judge_memory(const struct judge *judge);

/* Each piece is scanned for phrases first. Their sink is their `struct phrases`. */
hit_fn judge_take_phrases, judge_take_patterns;

/* Passes on all that the text so far decides. */
void judge_release(struct judge *judge);

/* No occurrence that is still to go on starts before this. */
uint64_t judge_earliest(const struct judge *judge);
/* From where the text must be read again, to judge the occurrences from `start` on alike. */
uint64_t judge_looks_back_to(const struct judge *judge, uint64_t start);

#endif
