/* The locate stage: gives matches their offsets in the caller's unit, their line and their context.
 *
 * Ends only grow, but a start can lie a whole pattern back. Near matches, the count is therefore
 * noted at every CHUNK bytes, so that each match costs O(1); elsewhere it runs in bulk. */
#ifndef KMP_LOCATE_H
#define KMP_LOCATE_H

#include "stream/position.h"
#include "stream/window.h"

struct locator {
    const struct window *window;
    struct counting counting;
    bool has_context;
    size_t context;
    uint64_t widest_match;

    struct position ahead; /* the furthest that was counted */
    struct position *notes;
    size_t note_mask;
    uint8_t *excerpt;
    size_t excerpt_capacity;
};

static inline bool locator_counts(const struct locator *locator) {
    return locator->counting.lines || locator->counting.unit != KMP_UNIT_BYTE;
}

/* Starts counting from `origin`. False if out of memory. */
bool locator_start(struct locator *locator, const struct position *origin);
/* Makes room to count in the window, after it has grown. False if out of memory. */
bool locator_cover_window(struct locator *locator);
void locator_free(struct locator *locator);

/* Promises that no offset before `from` will be asked about. Returns the first byte still needed.
 */
uint64_t locator_settle(struct locator *locator, uint64_t from);

struct position locator_position(struct locator *locator, uint64_t offset);

/* Converts the match's offsets. The place's text lasts until the next call. False if out of memory.
 */
bool locator_locate(struct locator *locator, kmp_match *match, kmp_place *place);

#endif
