/* Two kinds of queue for occurrences that come in order of their ends. */
#ifndef KMP_BACKLOG_H
#define KMP_BACKLOG_H

#include "stream/queue.h"

/* ---- Occurrences that wait, and the earliest start among them in O(1) ---- */

struct backlog {
    struct queue all;
    struct queue outermost; /* those that no later one covers */
};

static inline void backlog_clear(struct backlog *backlog) {
    queue_clear(&backlog->all);
    queue_clear(&backlog->outermost);
}

static inline void backlog_free(struct backlog *backlog) {
    free(backlog->all.items);
    free(backlog->outermost.items);
}

static inline size_t backlog_memory(const struct backlog *backlog) {
    return queue_memory(&backlog->all) + queue_memory(&backlog->outermost);
}

/* False if out of memory. */
static inline bool backlog_add(struct backlog *backlog, kmp_match occurrence) {
    if (!queue_reserve(&backlog->all, 1) || !queue_reserve(&backlog->outermost, 1))
        return false;
    queue_push(&backlog->all, occurrence);
    queue_push_over(&backlog->outermost, occurrence);
    return true;
}

/* Removes those that end by `end`. */
static inline void backlog_remove_to(struct backlog *backlog, uint64_t end) {
    queue_remove_to(&backlog->all, end);
    queue_remove_to(&backlog->outermost, end);
}

static inline uint64_t backlog_earliest(const struct backlog *backlog) {
    return queue_first_start(&backlog->outermost);
}

/* ---- What the occurrences of allowed phrases cover ---- */

struct cover {
    struct queue outermost;
    size_t behind; /* how many of them end before the end that was last asked about */
};

static inline void cover_clear(struct cover *cover) {
    queue_clear(&cover->outermost);
    cover->behind = 0;
}

/* False if out of memory. */
static inline bool cover_add(struct cover *cover, kmp_match phrase) {
    if (!queue_reserve(&cover->outermost, 1))
        return false;
    queue_push_over(&cover->outermost, phrase);
    cover->behind = min_u64(cover->behind, queue_size(&cover->outermost) - 1);
    return true;
}

/* An occurrence with this end lies inside a phrase if it starts here or later. The ends that are
 * asked about only grow. */
static inline uint64_t cover_from(struct cover *cover, uint64_t end) {
    const struct queue *phrases = &cover->outermost;
    for (; cover->behind < queue_size(phrases); cover->behind++)
        if (phrases->items[phrases->first + cover->behind].end >= end)
            return phrases->items[phrases->first + cover->behind].start;
    return UINT64_MAX;
}

/* Forgets the phrases that end by `end`. */
static inline void cover_remove_to(struct cover *cover, uint64_t end) {
    cover->behind = minus_or_zero(cover->behind, queue_remove_to(&cover->outermost, end));
}

#endif
