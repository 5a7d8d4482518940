#include "stream/choose.h"

static void flush(struct chooser *chooser) {
    selector_report(chooser->selector, chooser->batch, chooser->batched);
    chooser->batched = 0;
}

static void report(struct chooser *chooser, kmp_match match) {
    chooser->batch[chooser->batched++] = match;
    if (chooser->batched == CHOSEN_BATCH)
        flush(chooser);
}

/* ---- The leftmost modes ---- */

static struct candidate *candidate_at(const struct chooser *chooser, uint64_t start) {
    return &chooser->ring[start & (chooser->ring_size - 1)];
}

static void discard_to(struct chooser *chooser, uint64_t end) {
    for (uint64_t start = chooser->next; chooser->candidates && start < end; start++) {
        chooser->candidates -= candidate_at(chooser, start)->length > 0;
        candidate_at(chooser, start)->length = 0;
    }
    chooser->next = end;
}

/* Each start is looked at once, so this costs O(1) per byte. */
static void choose_leftmost(struct chooser *chooser, uint64_t before) {
    chooser->next = max_u64(chooser->next, min_u64(chooser->first_candidate, before));
    while (chooser->candidates && chooser->next < before) {
        struct candidate best = *candidate_at(chooser, chooser->next);
        if (best.length)
            report(chooser, (kmp_match){chooser->next, chooser->next + best.length, best.pattern});
        discard_to(chooser, chooser->next + max_u64(best.length, 1));
    }
    chooser->next = max_u64(chooser->next, before);
}

static void take_leftmost(struct chooser *chooser, const kmp_match *occurrence) {
    choose_leftmost(chooser, minus_or_zero(occurrence->end, chooser->longest));
    if (occurrence->start < chooser->next)
        return;
    struct candidate *best = candidate_at(chooser, occurrence->start);
    struct candidate rival = {(uint32_t)(occurrence->end - occurrence->start), occurrence->pattern};
    if (chooser->candidates == 0 || occurrence->start < chooser->first_candidate)
        chooser->first_candidate = occurrence->start;
    chooser->candidates += best->length == 0;
    if (best->length == 0 || (chooser->choice == CHOOSE_FIRST ? rival.pattern < best->pattern
                                                              : rival.length > best->length))
        *best = rival;
}

/* ---- Runs ---- */

/* A run is reported once its start and pattern are final. The replacer lets it grow from there. */
static void open_runs(struct chooser *chooser, uint64_t before) {
    for (kmp_match *run; (run = queue_front(&chooser->runs)) && run->start < before;) {
        chooser->runs.first++;
        selector_report(chooser->selector, run, 1);
    }
}

static void take_into_run(struct chooser *chooser, kmp_match run) {
    const struct origins *origins = chooser->origins;
    open_runs(chooser, minus_or_zero(run.end, chooser->longest));
    uint64_t start = origin_of_start(origins, run.start);
    for (const kmp_match *last;
         (last = queue_back(&chooser->runs)) && origin_of_end(origins, last->end) > start;) {
        if (last->start < run.start)
            run = (kmp_match){last->start, run.end, last->pattern};
        chooser->runs.end--;
    }
    if (replacer_join(chooser->replacer, start, origin_of_end(origins, run.end)))
        return;
    if (queue_reserve(&chooser->runs, 1))
        queue_push(&chooser->runs, run);
    else
        selector_run_out_of_memory(chooser->selector);
}

/* ---- Every mode ---- */

static bool is_leftmost_choice(const struct chooser *chooser) {
    return chooser->choice == CHOOSE_LONGEST || chooser->choice == CHOOSE_FIRST;
}

bool chooser_start(struct chooser *chooser, uint64_t origin) {
    discard_to(chooser, UINT64_MAX);
    queue_clear(&chooser->runs);
    chooser->next = origin;
    chooser->first_candidate = chooser->batched = 0;
    if (chooser->ring || !is_leftmost_choice(chooser))
        return true;
    size_t size = power_of_two_above(chooser->longest);
    chooser->ring = calloc(size, sizeof *chooser->ring);
    chooser->ring_size = chooser->ring ? size : 0;
    return chooser->ring != NULL;
}

void chooser_free(struct chooser *chooser) {
    free(chooser->ring);
    free(chooser->runs.items);
}

size_t chooser_memory(const struct chooser *chooser) {
    return chooser->ring_size * sizeof *chooser->ring + queue_memory(&chooser->runs);
}

bool chooser_take(struct chooser *chooser, const kmp_match *occurrence) {
    if (chooser->choice == CHOOSE_ALL)
        report(chooser, *occurrence);
    else if (chooser->choice == CHOOSE_RUNS)
        take_into_run(chooser, *occurrence);
    else
        take_leftmost(chooser, occurrence);
    return chooser->choice != CHOOSE_RUNS;
}

void chooser_release(struct chooser *chooser, uint64_t earliest) {
    if (is_leftmost_choice(chooser))
        choose_leftmost(chooser, earliest);
    open_runs(chooser, earliest);
    flush(chooser);
}
