/* A row searches one text for one list: inlet, scanner, and then a selector or a judge. */
#ifndef KMP_ROW_H
#define KMP_ROW_H

#include "stream/judge.h"
#include "stream/select.h"

/* Is called after each block that the inlet has passed on. Returns the first scanned offset that
 * may still be asked about. */
typedef uint64_t scanned_fn(void *sink);

struct row {
    struct scanner scanner;
    struct inlet inlet;
    const kmp_matcher *matcher;
    struct judge *judge; /* NULL if the hits go to a selector */
    uint64_t scan_from;  /* the patterns are not looked for before this scanned offset */
    scanned_fn *on_scanned;
    void *sink;
};

struct row_plan {
    const struct kernels *kernels;
    struct restart from;
    struct selector *selector; /* either this */
    struct judge *judge;       /* or this, with the members that are its caller's */
    kmp_matcher *const *allowed;
    size_t allowed_count;
};

void row_init(struct row *row, const kmp_matcher *matcher, scanned_fn *on_scanned, void *sink);

/* These return false if out of memory. A piece has at most MAX_PIECE bytes. */
bool row_start(struct row *row, const struct row_plan *plan);
bool row_feed(struct row *row, const uint8_t *text, size_t size);
bool row_finish(struct row *row);

/* For a row that starts inside a text: tells the scanner whether a word is under way at `offset`.
 */
void row_look_back(struct row *row, const struct window *window, uint64_t offset);

#endif
