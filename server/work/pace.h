/* What plain code tells the scheduler. Any of these calls may set the request aside and go on with
 * it later, on another thread. So hold no mutex across one, and use no thread-local variable. Each
 * fails once the client has left. Outside a request they do nothing. */
#ifndef KMPD_WORK_PACE_H
#define KMPD_WORK_PACE_H

#include <sys/queue.h>

#include "base/scope.h"

/* The most text to handle between two calls of pace. */
#define SLICE_SIZE (64 * KIB)

/* Between the slices of long work. */
bool pace(struct scope *scope);
/* Before work on this many bytes that cannot be sliced. */
bool pace_bulk(struct scope *scope, uint64_t bytes);
/* Before calls that wait for a disk or a database. */
bool pace_blocking(struct scope *scope);

/* Lets one request at a time do what `key` names. The others wait without a thread. */
struct latch {
    uint8_t key[KMP_DIGEST_SIZE];
    LIST_ENTRY(latch) link;
    STAILQ_HEAD(task_queue, task) waiting;
};

bool latch_enter(struct scope *scope, struct latch *latch);
/* For its holder: whether a request whose client is still there waits for the latch. */
bool latch_is_awaited(struct scope *scope, struct latch *latch);
/* After a latch_enter that succeeded. */
void latch_leave(struct scope *scope, struct latch *latch);

#endif
