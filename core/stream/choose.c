#include "stream/choose.h"

static void flush(struct chooser *chooser) {
    reporter_take(chooser->reporter, chooser->batch, chooser->batched);
    chooser->batched = 0;
}

static void report(struct chooser *chooser, kmp_match match) {
    chooser->batch[chooser->batched++] = match;
    if (chooser->batched == CHOSEN_BATCH)
        flush(chooser);
}

static void keep_undecided(struct chooser *chooser, kmp_match match) {
    if (queue_reserve(&chooser->undecided, 1))
        queue_push(&chooser->undecided, match);
    else
        reporter_run_out_of_memory(chooser->reporter);
}

/* ---- The leftmost modes ---- */

static void report_leftmost(struct chooser *chooser, uint64_t before) {
    for (const kmp_match *match;
         (match = queue_front(&chooser->undecided)) && match->start < before;) {
        chooser->undecided.first++;
        chooser->next = match->end;
        report(chooser, *match);
    }
}

/* The index of the first undecided match that ends after `start`, or the queue's end. It searches
 * from the back in growing strides, since the answer is nearly always there. */
static size_t first_overlapped(const struct queue *undecided, uint64_t start) {
    size_t high = undecided->end, stride = 1;
    for (; stride <= high - undecided->first && undecided->items[high - stride].end > start;
         stride *= 2)
        high -= stride;
    while (stride /= 2)
        if (stride <= high - undecided->first && undecided->items[high - stride].end > start)
            high -= stride;
    return high;
}

static bool beats(const struct chooser *chooser, const kmp_match *rival, const kmp_match *best) {
    if (rival->start != best->start)
        return rival->start < best->start;
    return chooser->choice == CHOOSE_FIRST && rival->pattern != best->pattern
               ? rival->pattern < best->pattern
               : rival->end > best->end;
}

/* No earlier occurrence ends later, so one that wins takes the place of all that follow too. */
static uint64_t take_leftmost(struct chooser *chooser, const kmp_match *occurrence) {
    struct queue *undecided = &chooser->undecided;
    report_leftmost(chooser, minus_or_zero(occurrence->end, chooser->longest));
    if (occurrence->start < chooser->next)
        return chooser->next;
    size_t at = first_overlapped(undecided, occurrence->start);
    if (at < undecided->end && !beats(chooser, occurrence, &undecided->items[at]))
        return undecided->items[at].end;
    undecided->end = at;
    keep_undecided(chooser, *occurrence);
    return NOTHING_SHORTER;
}

/* ---- Runs ---- */

static uint64_t start_as_sent(const struct chooser *chooser, const kmp_match *match) {
    return chooser->inlet ? inlet_start_of(chooser->inlet, match->start) : match->start;
}

static uint64_t end_as_sent(const struct chooser *chooser, const kmp_match *match) {
    return chooser->inlet ? inlet_end_of(chooser->inlet, match->end) : match->end;
}

/* A run is reported once its start and pattern are final. It may be lengthened after that. */
static void report_runs(struct chooser *chooser, uint64_t before) {
    for (kmp_match *run; (run = queue_front(&chooser->undecided)) && run->start < before;) {
        chooser->undecided.first++;
        chooser->run_end = end_as_sent(chooser, run);
        reporter_take(chooser->reporter, run, 1);
    }
}

static void lengthen_reported(struct chooser *chooser, uint64_t end) {
    chooser->run_end = max_u64(chooser->run_end, end);
    chooser->reporter->lengthen(chooser->reporter->sink, chooser->run_end);
}

/* A run has the pattern of its leftmost occurrence, and of those the one that came last. */
static void take_into_run(struct chooser *chooser, kmp_match run) {
    report_runs(chooser, minus_or_zero(run.end, chooser->longest));
    uint64_t start = start_as_sent(chooser, &run);
    for (const kmp_match *last;
         (last = queue_back(&chooser->undecided)) && end_as_sent(chooser, last) > start;) {
        run.end = max_u64(run.end, last->end);
        if (last->start < run.start)
            run = (kmp_match){last->start, run.end, last->pattern};
        chooser->undecided.end--;
    }
    if (start < chooser->run_end)
        lengthen_reported(chooser, end_as_sent(chooser, &run));
    else
        keep_undecided(chooser, run);
}

void chooser_lengthen(struct chooser *chooser, uint64_t end) {
    kmp_match *last = queue_back(&chooser->undecided);
    if (last)
        last->end = max_u64(last->end, end);
    else
        lengthen_reported(chooser, end);
}

/* ---- Every mode ---- */

uint64_t chooser_take(struct chooser *chooser, const kmp_match *occurrence) {
    if (chooser_is_leftmost(chooser))
        return take_leftmost(chooser, occurrence);
    if (chooser->choice == CHOOSE_RUNS)
        take_into_run(chooser, *occurrence);
    else
        report(chooser, *occurrence);
    return chooser->choice == CHOOSE_ALL ? 0 : NOTHING_SHORTER;
}

void chooser_release(struct chooser *chooser, uint64_t earliest) {
    (chooser->choice == CHOOSE_RUNS ? report_runs : report_leftmost)(chooser, earliest);
    if (chooser->batched)
        flush(chooser);
}
