/* PATCHes that wait for their turn. The request whose turn it is takes along the others of its set,
 * so that they share one compilation and one write. */
#ifndef KMPD_SETS_PATCH_QUEUE_H
#define KMPD_SETS_PATCH_QUEUE_H

#include <pthread.h>
#include <sys/queue.h>

#include "sets/matchers.h"
#include "sets/patch.h"

/* It may outlive its request, since another may be working on it when its client leaves. The patch
 * and its outcome belong to whoever has the set's turn. */
struct queued_patch {
    struct patch patch; /* it owns the lists, and is first, so that a chain leads to the whole */
    struct set_name name;
    bool is_done;
    struct set_header header; /* once it is done: the version that was stored */
    struct compiled compiled;

    atomic_uint references;
    TAILQ_ENTRY(queued_patch) link;
};

struct patch_queue {
    pthread_mutex_t lock;
    TAILQ_HEAD(, queued_patch) patches;
};

void patch_queue_init(struct patch_queue *queue);

/* Takes the patch's lists over, unless it fails. */
struct queued_patch *patch_queue_add(struct patch_queue *queue, struct scope *scope,
                                     const struct set_name *name, const struct patch *patch);
void patch_queue_leave(struct patch_queue *queue, struct queued_patch *own);

/* With the set's turn: chains to `own` the others that are not done. */
void patch_queue_gather(struct patch_queue *queue, struct queued_patch *own);
/* Unchains them. They are done if `stored` is given, and otherwise wait on. */
void patch_queue_part(struct queued_patch *own, const struct set_header *stored,
                      const struct compiled *compiled);

#endif
