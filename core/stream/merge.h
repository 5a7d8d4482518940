/* The merging stage, for several lists, escapes, stretches, or entries that may be found twice. It
 * puts what all tracks have found into one order, by offsets as sent, for the chooser. */
#ifndef KMP_MERGE_H
#define KMP_MERGE_H

#include "stream/choose.h"
#include "stream/rounds.h"

struct merger {
    struct common_ground common;
    struct chooser *chooser;
    ripe_fn *is_ripe; /* NULL if occurrences need nothing after them */
    void *sink;

    struct list_search *searches[KMP_MAX_LISTS];
    size_t count;
    struct queue together; /* the occurrences with one end */
    uint64_t earliest;     /* no occurrence that the chooser has not had starts before this */
    uint64_t needed;       /* the text before this is of no more use */
};

/* The members above `searches` are the caller's to set. False if out of memory. */
bool merger_start(struct merger *merger, const struct searched_list *lists, size_t count,
                  uint64_t origin);
void merger_free(struct merger *merger);
size_t merger_memory(const struct merger *merger);

/* The most text to put into the window at once, so that few occurrences wait in the tracks. */
size_t merger_slice(const struct merger *merger);

/* Searches what has come into the window, and passes on all that it decides. Errors go to the
 * common effort. */
void merger_advance(struct merger *merger);

#endif
