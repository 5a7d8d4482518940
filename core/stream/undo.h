/* One round of undoing escapes: it reads a lower text from its window, writes the result into a
 * window of its own, and maps offsets back. */
#ifndef KMP_UNDO_H
#define KMP_UNDO_H

#include "compile/matcher.h"
#include "simd/kernels.h"
#include "stream/window.h"

/* An escape, and what stands for it. The two sizes are equal if it was left as it is. */
struct undone {
    uint64_t start;
    uint64_t lower_end;
    uint8_t size, lower_size;
};

struct undoer {
    const struct window *lower;
    const struct kernels *kernels;
    unsigned kinds;
    bool has_stand_ins;               /* for line ends */
    struct nibble_filter first_bytes; /* of escapes */

    struct window window;
    uint64_t from; /* the lower text before this is dealt with */
    size_t blanks; /* escapes in a row that stand for nothing, up to the last one */

    /* In text order, and never empty: the text after each is the same in both windows. */
    struct undone *escapes;
    size_t first, end, capacity;
};

/* All that is needed to go on from one offset of the result. */
struct undo_state {
    uint64_t from;
    size_t blanks;
    size_t left_as_is; /* bytes that finish an escape which is not undone */
};

void undoer_init(struct undoer *undoer, const struct window *lower, const kmp_matcher *matcher);
void undoer_free(struct undoer *undoer);
size_t undoer_memory(const struct undoer *undoer);

/* While a round would change nothing, it need not be run. This moves `from` to the lower text's
 * end, unless it finds an escape there, or what could become one. */
bool undoer_finds_escape(struct undoer *undoer);

/* These return false if out of memory. */

/* Begins with a copy of the lower text from `start` to `from`, under the same offsets. */
bool undoer_start_as_copy(struct undoer *undoer, uint64_t start);
/* Begins at `origin`, after the `size` bytes of `lead`. */
bool undoer_resume(struct undoer *undoer, uint64_t origin, const uint8_t *lead, size_t size,
                   const struct undo_state *state);
/* Goes as far as the lower text decides. */
bool undoer_run(struct undoer *undoer);

/* Forgets what came from before `lower_offset`, but for one character. Returns the first offset of
 * the result that did not. */
uint64_t undoer_forget(struct undoer *undoer, uint64_t lower_offset);
struct undo_state undoer_state_at(const struct undoer *undoer, uint64_t offset);
/* Whether the result equals the lower text from one character before `offset` on. */
bool undoer_is_idle(const struct undoer *undoer, uint64_t offset);

/* Where the byte at `offset` starts in the lower text, and where the byte before it ends. */
uint64_t undoer_start_of(const struct undoer *undoer, uint64_t offset);
uint64_t undoer_end_of(const struct undoer *undoer, uint64_t offset);

#endif
