/* The reporting stage: counts the matches that were chosen, and hands on as many as are wanted. */
#ifndef KMP_REPORT_H
#define KMP_REPORT_H

#include "stream/tally.h"

/* May rewrite the matches in place. */
typedef void deliver_fn(void *sink, kmp_match *matches, size_t count);
/* Says that the run that was delivered last goes on to `end`, in the text as sent. */
typedef void lengthen_fn(void *sink, uint64_t end);
/* Whether a match with this end has all the text after it that it needs. */
typedef bool ripe_fn(void *sink, uint64_t end);

struct reporter {
    deliver_fn *deliver;
    lengthen_fn *lengthen;
    void *sink;

    uint64_t count;
    uint64_t to_deliver; /* what is left of the limit */
    bool tallies, out_of_memory;
    struct tally tally;
};

/* False if all that matters of further matches is their number. */
static inline bool reporter_wants_each(const struct reporter *reporter) {
    return reporter->to_deliver || reporter->tallies;
}

/* After a lost match none is delivered, or a replacer would write the lost one's text. */
static inline void reporter_run_out_of_memory(struct reporter *reporter) {
    reporter->out_of_memory = true;
    reporter->to_deliver = 0;
}

static inline void reporter_take(struct reporter *reporter, kmp_match *matches, size_t count) {
    size_t delivered = min_u64(count, reporter->to_deliver);
    reporter->count += count;
    reporter->to_deliver -= delivered;
    for (size_t i = 0; reporter->tallies && i < count; i++)
        reporter->out_of_memory |= !tally_add(&reporter->tally, matches[i].pattern);
    if (delivered)
        reporter->deliver(reporter->sink, matches, delivered);
}

static inline void reporter_reset(struct reporter *reporter) {
    reporter->count = 0;
    reporter->out_of_memory = false;
    tally_clear(&reporter->tally);
}

#endif
