/* Matches that wait: they come in at the back, and leave at either end. */
#ifndef KMP_QUEUE_H
#define KMP_QUEUE_H

#include "base.h"
#include "kmp.h"

struct queue {
    kmp_match *items;
    size_t first, end, capacity;
};

/* NULL if it is empty. */
static inline kmp_match *queue_front(const struct queue *queue) {
    return queue->first < queue->end ? &queue->items[queue->first] : NULL;
}

static inline kmp_match *queue_back(const struct queue *queue) {
    return queue->first < queue->end ? &queue->items[queue->end - 1] : NULL;
}

static inline size_t queue_size(const struct queue *queue) {
    return queue->end - queue->first;
}

/* UINT64_MAX if it is empty. */
static inline uint64_t queue_first_start(const struct queue *queue) {
    return queue->first < queue->end ? queue->items[queue->first].start : UINT64_MAX;
}

/* Removes those at the front that end by `end`, and returns their number. */
static inline size_t queue_remove_to(struct queue *queue, uint64_t end) {
    size_t from = queue->first;
    while (queue->first < queue->end && queue->items[queue->first].end <= end)
        queue->first++;
    return queue->first - from;
}

static inline void queue_clear(struct queue *queue) {
    queue->first = queue->end = 0;
}

static inline size_t queue_memory(const struct queue *queue) {
    return queue->capacity * sizeof *queue->items;
}

/* Moves the items from `*first` to `*end` to the front, with room for `count` more. As much again
 * stays free, so that this costs O(1) for each. NULL if out of memory. */
static inline void *move_down(void *items, size_t *first, size_t *end, size_t *capacity,
                              size_t count, size_t item_size) {
    size_t kept = *end - *first;
    char *grown = array_grow(items, capacity, 2 * kept + count, item_size);
    if (!grown)
        return NULL;
    memmove(grown, grown + *first * item_size, kept * item_size);
    *first = 0;
    *end = kept;
    return grown;
}

/* Makes room for `count` more. False if out of memory. */
static inline bool queue_reserve(struct queue *queue, size_t count) {
    if (queue->items && queue->end + count <= queue->capacity)
        return true;
    kmp_match *items =
        move_down(queue->items, &queue->first, &queue->end, &queue->capacity, count, sizeof *items);
    queue->items = items ? items : queue->items;
    return items != NULL;
}

static inline void queue_push(struct queue *queue, kmp_match match) {
    queue->items[queue->end++] = match;
}

/* Takes the place of those that it covers. If ends only grow, starts then grow along the queue. */
static inline void queue_push_over(struct queue *queue, kmp_match match) {
    while (queue->first < queue->end && queue->items[queue->end - 1].start >= match.start)
        queue->end--;
    queue_push(queue, match);
}

#endif
