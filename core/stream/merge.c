#include "stream/merge.h"

enum { OCCURRENCES_PER_SLICE = 1 << 17 };

bool merger_start(struct merger *merger, const struct searched_list *lists, size_t count,
                  uint64_t origin) {
    enum choice choice = merger->chooser->choice;
    merger->common.wants_equal_keys = choice == CHOOSE_ALL;
    merger->common.wants_shorter = choice != CHOOSE_ANY && choice != CHOOSE_RUNS;
    merger->common.merged_to = merger->common.floor = 0;
    merger->earliest = merger->needed = origin;
    merger->count = count;
    for (size_t i = 0; i < count; i++) {
        if (lists[i].stretch)
            stretch_reset(lists[i].stretch);
        if (!merger->searches[i])
            merger->searches[i] = search_new(&lists[i], &merger->common);
        if (!merger->searches[i] || !search_start(merger->searches[i], origin))
            return false;
    }
    return true;
}

void merger_free(struct merger *merger) {
    for (size_t i = 0; merger && i < merger->count; i++)
        search_free(merger->searches[i]);
    if (merger)
        free(merger->together.items);
    free(merger);
}

size_t merger_memory(const struct merger *merger) {
    size_t bytes = sizeof *merger + queue_memory(&merger->together);
    for (size_t i = 0; i < merger->count && merger->searches[i]; i++)
        bytes += search_memory(merger->searches[i]);
    return bytes;
}

size_t merger_slice(const struct merger *merger) {
    uint64_t densest = 1;
    for (size_t i = 0; merger->common.wants_shorter && i < merger->count; i++)
        densest = max_u64(densest, merger->searches[i]->list->matcher->automaton.longest_chain);
    return min_u64(MAX_PIECE, max_u64(OCCURRENCES_PER_SLICE / densest, 1));
}

/* ---- Merging ---- */

/* The tracks that have found something, and what stays the same while they are merged. */
struct sources {
    struct source {
        struct backlog *found;
        struct list_search *search;
        uint64_t phrase_start;
        bool has_counted; /* some occurrence with the present end was not allowed */
    } each[KMP_MAX_LISTS * MAX_ROUNDS];
    size_t count;
    uint64_t frontier;
};

/* A word's stretch may wait for the rest of a character, and so must what ends inside that. */
static void wait_for_stretch(struct sources *sources, const struct stretch *stretch) {
    if (stretch && stretch->is_open)
        sources->frontier = min_u64(sources->frontier, stretch->end);
}

static void find_sources(const struct merger *merger, struct sources *sources) {
    sources->count = 0;
    sources->frontier = UINT64_MAX;
    for (size_t i = 0; i < merger->count; i++) {
        struct list_search *search = merger->searches[i];
        for (size_t k = 0; k < search->awake; k++) {
            struct backlog *found = &search->rounds[k].tracks->found;
            if (queue_size(&found->all))
                sources->each[sources->count++] =
                    (struct source){found, search, search_phrases_earliest(search), false};
        }
    }
    for (size_t i = 0; sources->count && i < merger->count; i++) {
        sources->frontier = min_u64(sources->frontier, search_frontier(merger->searches[i]));
        wait_for_stretch(sources, merger->searches[i]->list->stretch);
    }
}

static uint64_t next_end(const struct sources *sources) {
    uint64_t end = UINT64_MAX;
    for (size_t i = 0; i < sources->count; i++) {
        const kmp_match *first = queue_front(&sources->each[i].found->all);
        end = min_u64(end, first ? first->end : UINT64_MAX);
    }
    return end;
}

/* Adds a track's occurrences with this end that no phrase allows. False if one still could. */
static bool gather(struct merger *merger, struct source *source, uint64_t end) {
    const struct queue *found = &source->found->all;
    source->has_counted = false;
    for (size_t i = found->first; i < found->end && found->items[i].end == end; i++) {
        const kmp_match *occurrence = &found->items[i];
        if (source->search->track_count > 1 &&
            occurrence->start >= search_allowed_from(source->search, end))
            continue;
        if (occurrence->start >= source->phrase_start)
            return false;
        if (!queue_reserve(&merger->together, 1)) {
            effort_fail(merger->common.effort, KMP_ERR_MEMORY);
            return false;
        }
        queue_push(&merger->together, *occurrence);
        source->has_counted = true;
    }
    return true;
}

static int by_start_and_pattern(const void *left, const void *right) {
    const kmp_match *a = left, *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return (a->pattern > b->pattern) - (a->pattern < b->pattern);
}

static void put_in_order(kmp_match *occurrences, size_t count) {
    for (size_t i = 1; i < count; i++)
        if (by_start_and_pattern(&occurrences[i - 1], &occurrences[i]) > 0) {
            qsort(occurrences, count, sizeof *occurrences, by_start_and_pattern);
            return;
        }
}

/* Occurrences with the same end all overlap, so the run goes as far as any of their stretches. */
static uint64_t extend(const struct merger *merger, struct sources *sources, uint64_t end) {
    uint64_t reach = end;
    for (size_t i = 0; i < sources->count; i++) {
        struct stretch *stretch = sources->each[i].search->list->stretch;
        if (stretch && sources->each[i].has_counted)
            reach = max_u64(reach, stretch_extend(stretch, merger->common.window, end));
        wait_for_stretch(sources, stretch);
    }
    return reach;
}

/* Several rounds, or several keys of one entry, may have found the same. */
static void offer(struct merger *merger) {
    const kmp_match *occurrences = merger->together.items;
    uint64_t useful = 0;
    for (size_t i = 0; i < merger->together.end; i++)
        if (occurrences[i].start >= useful &&
            (i == 0 || by_start_and_pattern(&occurrences[i - 1], &occurrences[i])))
            useful = chooser_take(merger->chooser, &occurrences[i]);
}

/* False if something with this end is not decided yet. */
static bool merge_end(struct merger *merger, struct sources *sources, uint64_t end) {
    struct queue *together = &merger->together;
    queue_clear(together);
    if (end > sources->frontier || (merger->is_ripe && !merger->is_ripe(merger->sink, end)))
        return false;
    for (size_t i = 0; i < sources->count; i++)
        if (!gather(merger, &sources->each[i], end))
            return false;
    for (size_t i = 0; i < sources->count; i++)
        backlog_remove_to(sources->each[i].found, end);
    merger->common.merged_to = end;
    put_in_order(together->items, together->end);
    if (together->end && merger->chooser->choice == CHOOSE_RUNS)
        together->items->end = extend(merger, sources, end);
    offer(merger);
    return true;
}

static void merge(struct merger *merger) {
    struct sources sources;
    find_sources(merger, &sources);
    for (uint64_t end; merger->common.effort->status == KMP_OK &&
                       (end = next_end(&sources)) != UINT64_MAX &&
                       merge_end(merger, &sources, end);)
        ;
}

/* ---- A piece ---- */

static void advance_list(struct merger *merger, struct list_search *search) {
    struct stretch *stretch = search->list->stretch;
    if (stretch && stretch->is_open) {
        stretch_advance(stretch, merger->common.window);
        chooser_lengthen(merger->chooser, stretch->end);
    }
    if (!search_advance(search))
        effort_fail(merger->common.effort, KMP_ERR_MEMORY);
}

/* The last byte of an open stretch counts as unsettled, which keeps its run open. */
static uint64_t earliest_start(const struct merger *merger) {
    uint64_t earliest = merger->common.window->end;
    for (size_t i = 0; i < merger->count; i++) {
        const struct stretch *stretch = merger->searches[i]->list->stretch;
        earliest = min_u64(earliest, search_earliest(merger->searches[i]));
        if (stretch && stretch->is_open)
            earliest = min_u64(earliest, stretch->end - 1);
    }
    return max_u64(earliest, merger->earliest);
}

static void settle(struct merger *merger) {
    uint64_t needed = merger->earliest = earliest_start(merger);
    chooser_release(merger->chooser, merger->earliest);
    if (merger->common.window->has_ended)
        return;
    for (size_t i = 0; i < merger->count; i++)
        needed = min_u64(needed, search_looks_back_to(merger->searches[i], merger->earliest));
    merger->needed = max_u64(needed, merger->needed);
    for (size_t i = 0; i < merger->count; i++)
        search_forget(merger->searches[i], merger->needed);
}

void merger_advance(struct merger *merger) {
    const kmp_status *status = &merger->common.effort->status;
    for (size_t i = 0; i < merger->count && *status == KMP_OK; i++)
        advance_list(merger, merger->searches[i]);
    if (*status == KMP_OK)
        merge(merger);
    if (*status == KMP_OK)
        settle(merger);
}
