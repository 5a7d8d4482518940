/* An example. The whole words `new york` and `york` are listed, and `york minster` is allowed.
 *
 *   text so far          what the judge does
 *   "new york"           The scanner hits once, with the chain `new york`, `york`. The word may go
 *                        on, so the hit waits.
 *   "new york "          The end fits. `new york` starts before any phrase and goes on. `york`
 *                        starts where a phrase is under way, so the rest of the hit waits.
 *   "new york minster."  The phrase is found and covers `york`, which is dropped.
 *   or "new york city"   No phrase is under way any more, and `york` goes on.
 */
#include "stream/judge.h"

/* Sets of rules, with bit n for rule n. */
struct end_verdicts {
    unsigned fit, too_early;
};

static void docket_start(struct docket *docket, const struct judge *judge,
                         const kmp_matcher *matcher, const struct scanner *scanner) {
    docket->matcher = matcher;
    docket->scanner = scanner;
    docket->edges = (struct edges){judge->window, matcher_word_chars(matcher)};
    docket->has_rules = keys_have_rules(&matcher->keys);
    backlog_clear(&docket->waiting);
}

void judge_start(struct judge *judge, const kmp_matcher *matcher, const struct inlet *inlet,
                 const struct scanner *scanner) {
    judge->inlet = inlet;
    judge->phrase_lists = 0;
    judge->latest = (kmp_match){0};
    docket_start(&judge->patterns, judge, matcher, scanner);
}

struct phrases *judge_add_phrases(struct judge *judge, const kmp_matcher *matcher) {
    struct phrases *list = &judge->phrases[judge->phrase_lists++];
    list->judge = judge;
    docket_start(&list->docket, judge, matcher, &list->scanner);
    cover_clear(&list->cover);
    return list;
}

void judge_free(struct judge *judge) {
    backlog_free(&judge->patterns.waiting);
    for (size_t i = 0; i < KMP_MAX_ALLOW; i++) {
        backlog_free(&judge->phrases[i].docket.waiting);
        free(judge->phrases[i].cover.outermost.items);
    }
}

size_t judge_memory(const struct judge *judge) {
    size_t bytes = backlog_memory(&judge->patterns.waiting);
    for (size_t i = 0; i < judge->phrase_lists; i++)
        bytes += backlog_memory(&judge->phrases[i].docket.waiting) +
                 queue_memory(&judge->phrases[i].cover.outermost);
    return bytes;
}

/* ---- Chains and their edges ---- */

/* Moves a hit on to the next group of its chain. False if there is none. */
ALWAYS_INLINE bool next_group(struct judge *judge, const struct docket *docket, kmp_match *hit) {
    const struct automaton *automaton = &docket->matcher->automaton;
    hit->pattern = key_after_group(automaton, hit->pattern);
    if (hit->pattern == NO_PATTERN || !effort_spend(judge->effort, 1))
        return false;
    hit->start = hit->end - automaton->outputs[hit->pattern].length;
    return true;
}

static bool has_right_rule(const struct docket *docket, uint32_t key, unsigned rules) {
    return rules >> right_rule(key_rules(&docket->matcher->keys, key)) & 1;
}

static struct end_verdicts judge_end(const struct judge *judge, const struct docket *docket,
                                     uint64_t end) {
    struct end_verdicts verdicts = {0};
    uint64_t offset = inlet_end_of(judge->inlet, end - matcher_frame(docket->matcher));
    for (unsigned rules = docket->matcher->keys.right_mask; rules; rules &= rules - 1) {
        enum edge_rule rule = (enum edge_rule)__builtin_ctz(rules);
        enum verdict verdict = edge_fits_end(&docket->edges, rule, offset);
        verdicts.fit |= (unsigned)(verdict == EDGE_FITS) << rule;
        verdicts.too_early |= (unsigned)(verdict == TOO_EARLY_TO_SAY) << rule;
    }
    return verdicts;
}

/* Sets the rules that the hit's end meets. False if some key of it must wait for more text. */
ALWAYS_INLINE bool knows_end(struct judge *judge, const struct docket *docket, kmp_match hit,
                             unsigned *fitting) {
    *fitting = 1U << EDGE_ANY;
    if (!docket->has_rules)
        return true;
    struct end_verdicts verdicts = judge_end(judge, docket, hit.end);
    *fitting = verdicts.fit;
    for (bool more = verdicts.too_early; more; more = next_group(judge, docket, &hit))
        if (has_right_rule(docket, hit.pattern, verdicts.too_early))
            return false;
    return true;
}

ALWAYS_INLINE bool edges_fit(const struct judge *judge, const struct docket *docket,
                             const kmp_match *hit, unsigned fitting) {
    const kmp_matcher *matcher = docket->matcher;
    return !docket->has_rules ||
           (has_right_rule(docket, hit->pattern, fitting) &&
            edge_fits_start(&docket->edges, left_rule(key_rules(&matcher->keys, hit->pattern)),
                            inlet_start_of(judge->inlet, hit->start + matcher_frame(matcher))));
}

/* ---- Dockets ---- */

/* False if the hit must wait. It is then moved on to what is left of its chain. */
typedef bool decide_fn(void *user, kmp_match *hit);

ALWAYS_INLINE void decide_waiting(struct judge *judge, struct docket *docket, decide_fn *decide,
                                  void *user) {
    for (kmp_match *hit; judge->effort->status == KMP_OK &&
                         (hit = queue_front(&docket->waiting.all)) && decide(user, hit);)
        backlog_remove_to(&docket->waiting, hit->end);
}

ALWAYS_INLINE void decide_new(struct judge *judge, struct docket *docket, uint64_t offset,
                              const struct hit *hits, size_t count, decide_fn *decide, void *user) {
    const struct output *outputs = docket->matcher->automaton.outputs;
    decide_waiting(judge, docket, decide, user);
    for (size_t i = 0; i < count && judge->effort->status == KMP_OK; i++) {
        uint64_t end = offset + hits[i].end;
        kmp_match hit = {end - outputs[hits[i].pattern].length, end, hits[i].pattern};
        if ((queue_size(&docket->waiting.all) || !decide(user, &hit)) &&
            !backlog_add(&docket->waiting, hit))
            effort_fail(judge->effort, KMP_ERR_MEMORY);
    }
}

static uint64_t docket_earliest(const struct docket *docket) {
    return min_u64(scanner_live_start(docket->scanner), backlog_earliest(&docket->waiting));
}

/* ---- Phrases ---- */

/* Only the longest phrase at each end matters. */
static bool decide_phrase(void *user, kmp_match *hit) {
    struct phrases *list = user;
    struct judge *judge = list->judge;
    unsigned fitting;
    if (!knows_end(judge, &list->docket, *hit, &fitting))
        return false;
    while (!edges_fit(judge, &list->docket, hit, fitting))
        if (!fitting || !next_group(judge, &list->docket, hit))
            return true;
    if (!cover_add(&list->cover, *hit))
        effort_fail(judge->effort, KMP_ERR_MEMORY);
    return true;
}

/* The earliest start of a phrase that is still under way. */
static uint64_t phrases_earliest(const struct judge *judge) {
    uint64_t earliest = UINT64_MAX;
    for (size_t i = 0; i < judge->phrase_lists; i++)
        earliest = min_u64(earliest, docket_earliest(&judge->phrases[i].docket));
    return earliest;
}

/* ---- Patterns ---- */

/* The phrases stand still while the patterns' hits are decided. */
struct sitting {
    struct judge *judge;
    uint64_t phrase_start;
};

/* Counts a whole chain at once, if nothing in it can be dropped and nobody will see it. */
static bool count_chain(struct judge *judge, const kmp_match *hit) {
    if (!judge->counter || judge->patterns.has_rules || reporter_wants_each(judge->counter))
        return false;
    judge->counter->count += judge->patterns.matcher->automaton.outputs[hit->pattern].total;
    judge->latest = (kmp_match){.start = hit->end - 1, .end = hit->end};
    return true;
}

ALWAYS_INLINE bool decide_chain(const struct sitting *sitting, kmp_match *hit, unsigned fitting) {
    struct judge *judge = sitting->judge;
    uint64_t allowed = UINT64_MAX;
    for (size_t i = 0; i < judge->phrase_lists; i++)
        allowed = min_u64(allowed, cover_from(&judge->phrases[i].cover, hit->end));
    uint64_t useful = hit->end == judge->latest.end ? judge->latest.start + 1 : 0;
    if (!useful && min_u64(allowed, sitting->phrase_start) >= hit->end && count_chain(judge, hit))
        return true;
    do {
        if (hit->start >= allowed)
            return true;
        if (hit->start < useful || !edges_fit(judge, &judge->patterns, hit, fitting))
            continue;
        if (hit->start >= sitting->phrase_start)
            return false;
        judge->latest = *hit;
        useful = judge->take(judge->sink, hit);
    } while (useful < hit->end && next_group(judge, &judge->patterns, hit));
    return true;
}

static bool decide_pattern(void *user, kmp_match *hit) {
    const struct sitting *sitting = user;
    struct judge *judge = sitting->judge;
    unsigned fitting;
    if (!knows_end(judge, &judge->patterns, *hit, &fitting))
        return false;
    if (!fitting || hit->end < judge->latest.end)
        return true;
    return (!judge->is_ripe || judge->is_ripe(judge->sink, hit->end)) &&
           decide_chain(sitting, hit, fitting);
}

void judge_take_phrases(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    struct phrases *list = sink;
    decide_new(list->judge, &list->docket, offset, hits, count, decide_phrase, list);
}

void judge_take_patterns(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    struct judge *judge = sink;
    decide_new(judge, &judge->patterns, offset, hits, count, decide_pattern,
               &(struct sitting){judge, phrases_earliest(judge)});
}

void judge_release(struct judge *judge) {
    for (size_t i = 0; i < judge->phrase_lists; i++)
        decide_waiting(judge, &judge->phrases[i].docket, decide_phrase, &judge->phrases[i]);
    decide_waiting(judge, &judge->patterns, decide_pattern,
                   &(struct sitting){judge, phrases_earliest(judge)});
    for (size_t i = 0; i < judge->phrase_lists; i++)
        cover_remove_to(&judge->phrases[i].cover, judge_earliest(judge));
}

uint64_t judge_earliest(const struct judge *judge) {
    return docket_earliest(&judge->patterns);
}

uint64_t judge_looks_back_to(const struct judge *judge, uint64_t start) {
    for (size_t i = 0; i < judge->phrase_lists; i++)
        start = min_u64(start, queue_first_start(&judge->phrases[i].cover.outermost));
    return min_u64(start, phrases_earliest(judge));
}
