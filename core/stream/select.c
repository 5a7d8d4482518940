#include "stream/select.h"

enum { BATCH_SIZE = 256 };

struct batch {
    size_t count;
    kmp_match matches[BATCH_SIZE];
};

static void flush(struct selector *selector, struct batch *batch) {
    if (batch->count)
        selector->deliver(selector->sink, batch->matches, batch->count);
    batch->count = 0;
}

/* Counting takes O(1) however long the chain is; only what is delivered is walked. */
ALWAYS_INLINE void report_chain(struct selector *selector, struct batch *batch, uint64_t end,
                                uint32_t pattern) {
    const struct output *outputs = selector->automaton->outputs;
    selector->count += outputs[pattern].total;
    if (selector->tallies && !tally_add(&selector->tally, pattern))
        selector->out_of_memory = true;
    for (; pattern != NO_PATTERN && selector->to_deliver; pattern = outputs[pattern].next) {
        selector->to_deliver--;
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
    selector->count += count;
    for (size_t size; (size = min_u64(min_u64(count, BATCH_SIZE), selector->to_deliver));) {
        for (size_t i = 0; i < size; i++) {
            uint64_t end = offset + hits[i].end;
            uint32_t pattern = hits[i].pattern;
            batch.matches[i] = (kmp_match){end - outputs[pattern].length, end, pattern};
        }
        selector->to_deliver -= size;
        batch.count = size;
        flush(selector, &batch);
        hits += size;
        count -= size;
    }
}

static void report_chains(struct selector *selector, uint64_t offset, const struct hit *hits,
                          size_t count) {
    struct batch batch;
    batch.count = 0;
    for (size_t i = 0; i < count; i++)
        report_chain(selector, &batch, offset + hits[i].end, hits[i].pattern);
    flush(selector, &batch);
}

static bool make_room(struct selector *selector, size_t count) {
    if (selector->end + count <= selector->capacity)
        return true;
    size_t waiting = selector->end - selector->first;
    /* As much again stays free, so that moving the waiting hits down costs O(1) per hit. */
    kmp_match *grown =
        array_grow(selector->waiting, &selector->capacity, 2 * waiting + count, sizeof *grown);
    if (!grown)
        return false;
    selector->waiting = memmove(grown, grown + selector->first, waiting * sizeof *grown);
    selector->first = 0;
    selector->end = waiting;
    return true;
}

/* A leftmost automaton only hits where the match beats all that it overlaps. Each hit is put in
 * once and taken out once, and no text is read again. */
static void enqueue(struct selector *selector, uint64_t offset, const struct hit *hits,
                    size_t count) {
    const struct output *outputs = selector->automaton->outputs;
    kmp_match *first = selector->waiting + selector->first;
    kmp_match *next = selector->waiting + selector->end;
    bool leftmost = selector->leftmost;
    for (size_t i = 0; i < count; i++) {
        uint64_t end = offset + hits[i].end, start = end - outputs[hits[i].pattern].length;
        while (leftmost && next > first && next[-1].start >= start)
            next--;
        *next++ = (kmp_match){start, end, hits[i].pattern};
    }
    selector->end = (size_t)(next - selector->waiting);
}

void selector_take(void *sink, uint64_t offset, const struct hit *hits, size_t count) {
    struct selector *selector = sink;
    if (!selector->leftmost && !selector->is_ripe) {
        if (selector->automaton->longest_chain == 1 && !selector->tallies)
            report_singles(selector, offset, hits, count);
        else
            report_chains(selector, offset, hits, count);
    } else if (make_room(selector, count)) {
        enqueue(selector, offset, hits, count);
        uint64_t now = offset + hits[count - 1].end;
        selector_release(selector, minus_or_zero(now, selector->automaton->longest));
    } else {
        selector->out_of_memory = true;
        selector->to_deliver = 0;
    }
}

static size_t count_final(const struct selector *selector, uint64_t live_start) {
    const kmp_match *first = selector->waiting + selector->first, *hit = first;
    const kmp_match *end = selector->waiting + selector->end;
    uint64_t before = selector->leftmost ? live_start : UINT64_MAX;
    ripe_fn *is_ripe = selector->is_ripe;
    while (hit < end && hit->start < before && (!is_ripe || is_ripe(selector->sink, hit->end)))
        hit++;
    return (size_t)(hit - first);
}

void selector_release(struct selector *selector, uint64_t live_start) {
    if (selector->first == selector->end)
        return;
    kmp_match *final = selector->waiting + selector->first;
    size_t count = count_final(selector, live_start);
    selector->first += count;
    if (selector->automaton->longest_chain == 1 && !selector->tallies) {
        size_t delivered = min_u64(count, selector->to_deliver);
        selector->count += count;
        selector->to_deliver -= delivered;
        if (delivered)
            selector->deliver(selector->sink, final, delivered);
        return;
    }
    struct batch batch;
    batch.count = 0;
    for (size_t i = 0; i < count; i++)
        report_chain(selector, &batch, final[i].end, final[i].pattern);
    flush(selector, &batch);
}

uint64_t selector_earliest(const struct selector *selector, bool exact) {
    if (selector->first == selector->end)
        return UINT64_MAX;
    const kmp_match *oldest = &selector->waiting[selector->first];
    if (selector->leftmost)
        return oldest->start;
    if (!exact)
        return minus_or_zero(oldest->end, selector->automaton->longest);
    uint64_t earliest = UINT64_MAX;
    for (size_t i = selector->first; i < selector->end; i++)
        earliest = min_u64(earliest, selector->waiting[i].start);
    return earliest;
}

void selector_reset(struct selector *selector) {
    selector->count = selector->first = selector->end = 0;
    selector->out_of_memory = false;
    tally_clear(&selector->tally);
}

void selector_free(struct selector *selector) {
    free(selector->waiting);
    tally_free(&selector->tally);
}
