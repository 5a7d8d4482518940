/* The judging stage: hits of an overlapping automaton in, the occurrences that count out. It drops
 * those that break a key's rule for an edge, and those inside an allowed phrase.
 *
 * Offsets are the scanner's. Occurrences go on in order of end, start and key. */
#ifndef KMP_JUDGE_H
#define KMP_JUDGE_H

#include "stream/backlog.h"
#include "stream/edges.h"
#include "stream/effort.h"
#include "stream/inlet.h"
#include "stream/report.h"

#define NOTHING_SHORTER UINT64_MAX

/* Takes an occurrence of a group of equal keys, with the first key as its pattern. Returns where a
 * shorter one with the same end must start to be of use: 0 if anywhere, or NOTHING_SHORTER. */
typedef uint64_t occurrence_fn(void *sink, const kmp_match *occurrence);

/* One list's hits on their way through the judge. */
struct docket {
    const kmp_matcher *matcher;
    const struct scanner *scanner;
    struct edges edges;
    bool has_rules;
    struct backlog waiting; /* hits, as the longest occurrence that is left of each */
};

/* One list of allowed phrases, and what was found of it. */
struct phrases {
    struct judge *judge;
    struct scanner scanner;
    struct docket docket;
    struct cover cover;
};

struct judge {
    const struct window *window;
    struct effort *effort;
    occurrence_fn *take;
    ripe_fn *is_ripe; /* NULL if occurrences need nothing after them */
    void *sink;
    /* If not NULL, each occurrence is a match, and those that nobody will see are counted here. */
    struct reporter *counter;

    const struct inlet *inlet;
    struct docket patterns;
    struct phrases phrases[KMP_MAX_ALLOW];
    size_t phrase_lists;
    kmp_match latest; /* the last occurrence that went on; none up to it goes on again */
};

/* The members above `inlet` are the caller's to set. */
void judge_start(struct judge *judge, const kmp_matcher *matcher, const struct inlet *inlet,
                 const struct scanner *scanner);
/* The caller starts the scanner, with judge_take_phrases and the result as its sink. */
struct phrases *judge_add_phrases(struct judge *judge, const kmp_matcher *matcher);
void judge_free(struct judge *judge);
size_t judge_memory(const struct judge *judge);

/* Each piece is scanned for phrases first. */
hit_fn judge_take_phrases, judge_take_patterns;

/* Passes on all that the text so far decides. */
void judge_release(struct judge *judge);

/* No occurrence that is still to go on starts before this. */
uint64_t judge_earliest(const struct judge *judge);
/* From where the text must be read again, to judge the occurrences from `start` on alike. */
uint64_t judge_looks_back_to(const struct judge *judge, uint64_t start);

#endif
