#include "stream/select.h"

enum { BATCH_SIZE = 256 };

struct batch {
    size_t count;
    kmp_match matches[BATCH_SIZE];
};

static void flush(struct selector *selector, struct batch *batch) {
    if (batch->count)
        selector->reporter->deliver(selector->reporter->sink, batch->matches, batch->count);
    batch->count = 0;
}

/* Counting takes O(1) however long the chain is; only what is delivered is walked. */
ALWAYS_INLINE void report_chain(struct selector *selector, struct batch *batch, uint64_t end,
                                uint32_t pattern) {
    const struct output *outputs = selector->automaton->outputs;
    selector->reporter->count += outputs[pattern].total;
    if (selector->reporter->tallies && !tally_add(&selector->reporter->tally, pattern))
        selector->reporter->out_of_memory = true;
    for (; pattern != NO_PATTERN && selector->reporter->to_deliver;
         pattern = outputs[pattern].next) {
        selector->reporter->to_deliver--;
        batch->matches[batch->count++] = (kmp_match){end - outputs[pattern].length, end, pattern};
        if (batch->count == BATCH_SIZE)
            flush(selector, batch);
    }
}

/* The usual case: every hit is one match. */
static void report_singles(struct selector *selector, uint64_t offset, const struct hit *hits,
                           size_t count) {
    const struct output *outputs = selector->automaton->outputs;
    struct batch batch;
    selector->reporter->count += count;
    for (size_t size;
         (size = min_u64(min_u64(count, BATCH_SIZE), selector->reporter->to_deliver));) {
        for (size_t i = 0; i < size; i++) {
            uint64_t end = offset + hits[i].end;
            uint32_t pattern = hits[i].pattern;
            batch.matches[i] = (kmp_match){end - outputs[pattern].length, end, pattern};
        }
        selector->reporter->to_deliver -= size;
        batch.count = size;
        flush(selector, &batch);
        hits += size;
        count -= size;
    }
}

ALWAYS_INLINE void put_match(kmp_match *match, uint64_t end, uint32_t length, uint32_t pattern) {
    match->end = end;
    __asm__("" : "+r"(end), "+m"(match->end)); /* plain stores are faster than a vector's */
    match->start = end - length;
    match->pattern = pattern;
}

/* Fills the batch with the chains of as many hits as fit in `room`, and returns how many that is.
 * All the chains advance together, since the end of a loop over one would be mispredicted. */
static NEVER_INLINE size_t list_chains(const struct output *outputs, uint64_t offset,
                                       const struct hit *hits, size_t count, size_t room,
                                       struct batch *batch) {
    /* For each chain that goes on: its next pattern, and above that the slot for it. */
    uint64_t links[BATCH_SIZE + 1];
    kmp_match *matches = batch->matches;
    size_t filled = 0, waiting = 0;
    const struct hit *hit = hits;
    for (; hit < hits + count; hit++) {
        uint32_t pattern = hit->pattern;
        const struct output *head = &outputs[pattern];
        uint64_t total = head->total, end = offset + hit->end;
        if (filled + total > room)
            break;
        put_match(&matches[filled], end, head->length, pattern);
        links[waiting] = filled << 32 | head->next;
        __builtin_prefetch(&outputs[if_below(1, total, head->next, pattern)]);
        waiting += total > 1;
        filled += total;
    }
    batch->count = filled;
    for (size_t i = 0; i < waiting; i++) {
        uint32_t pattern = (uint32_t)links[i];
        size_t before = links[i] >> 32;
        const struct output *link = &outputs[pattern];
        put_match(&matches[before + 1], matches[before].end, link->length, pattern);
        links[waiting] = (before + 1) << 32 | link->next;
        waiting += link->total > 1;
    }
    return (size_t)(hit - hits);
}

static void report_chains(struct selector *selector, uint64_t offset, const struct hit *hits,
                          size_t count) {
    struct batch batch;
    batch.count = 0;
    for (size_t taken = 1; taken && count && !selector->reporter->tallies;
         hits += taken, count -= taken) {
        taken = list_chains(selector->automaton->outputs, offset, hits, count,
                            min_u64(BATCH_SIZE, selector->reporter->to_deliver), &batch);
        selector->reporter->count += batch.count;
        selector->reporter->to_deliver -= batch.count;
        flush(selector, &batch);
    }
    for (size_t i = 0; i < count; i++)
        report_chain(selector, &batch, offset + hits[i].end, hits[i].pattern);
    flush(selector, &batch);
}

/* A leftmost automaton only hits where the match beats all that it overlaps. Each hit is put in
 * once and taken out once, and no text is read again. */
static void enqueue(struct selector *selector, uint64_t offset, const struct hit *hits,
                    size_t count) {
    const struct output *outputs = selector->automaton->outputs;
    kmp_match *first = selector->waiting.items + selector->waiting.first;
    kmp_match *next = selector->waiting.items + selector->waiting.end;
    bool leftmost = selector->leftmost;
    for (size_t i = 0; i < count; i++) {
        uint64_t end = offset + hits[i].end, start = end - outputs[hits[i].pattern].length;
        while (leftmost && next > first && next[-1].start >= start)
            next--;
        *next++ = (kmp_match){start, end, hits[i].pattern};
    }
    selector->waiting.end = (size_t)(next - selector->waiting.items);
}

void selector_take(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    struct selector *selector = sink;
    if (!selector->leftmost && !selector->is_ripe) {
        if ((selector->automaton->longest_chain == 1 || selector->longest_suffices) &&
            !selector->reporter->tallies)
            report_singles(selector, offset, hits, count);
        else
            report_chains(selector, offset, hits, count);
    } else if (queue_reserve(&selector->waiting, count)) {
        enqueue(selector, offset, hits, count);
        uint64_t now = offset + hits[count - 1].end;
        selector_release(selector, minus_or_zero(now, selector->automaton->longest));
    } else {
        reporter_run_out_of_memory(selector->reporter);
    }
}

static size_t count_final(const struct selector *selector, uint64_t live_start) {
    const kmp_match *first = selector->waiting.items + selector->waiting.first, *hit = first;
    const kmp_match *end = selector->waiting.items + selector->waiting.end;
    uint64_t before = selector->leftmost ? live_start : UINT64_MAX;
    ripe_fn *is_ripe = selector->is_ripe;
    while (hit < end && hit->start < before &&
           (!is_ripe || is_ripe(selector->reporter->sink, hit->end)))
        hit++;
    return (size_t)(hit - first);
}

void selector_release(struct selector *selector, uint64_t live_start) {
    kmp_match *final = queue_front(&selector->waiting);
    if (!final)
        return;
    size_t count = count_final(selector, live_start);
    selector->waiting.first += count;
    if (selector->automaton->longest_chain == 1) {
        reporter_take(selector->reporter, final, count);
        return;
    }
    struct batch batch;
    batch.count = 0;
    for (size_t i = 0; i < count; i++)
        report_chain(selector, &batch, final[i].end, final[i].pattern);
    flush(selector, &batch);
}

uint64_t selector_earliest(const struct selector *selector, bool exact) {
    const kmp_match *oldest = queue_front(&selector->waiting);
    if (!oldest)
        return UINT64_MAX;
    if (selector->leftmost)
        return oldest->start;
    if (!exact)
        return minus_or_zero(oldest->end, selector->automaton->longest);
    uint64_t earliest = UINT64_MAX;
    for (size_t i = selector->waiting.first; i < selector->waiting.end; i++)
        earliest = min_u64(earliest, selector->waiting.items[i].start);
    return earliest;
}
