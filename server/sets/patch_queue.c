#include "sets/patch_queue.h"

void patch_queue_init(struct patch_queue *queue) {
    queue->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    TAILQ_INIT(&queue->patches);
}

struct queued_patch *patch_queue_add(struct patch_queue *queue, struct scope *scope,
                                     const struct set_name *name, const struct patch *patch) {
    struct queued_patch *own = scope_array(scope, 1, sizeof *own);
    if (!own)
        return NULL;
    *own = (struct queued_patch){*patch, *name, .references = 1};
    pthread_mutex_lock(&queue->lock);
    TAILQ_INSERT_TAIL(&queue->patches, own, link);
    pthread_mutex_unlock(&queue->lock);
    return own;
}

static void release(struct queued_patch *queued) {
    if (--queued->references)
        return;
    kmp_list_free(queued->patch.remove);
    kmp_list_free(queued->patch.add);
    kmp_list_free(queued->patch.labels);
    kmp_matcher_release(queued->compiled.matcher);
    free(queued);
}

void patch_queue_leave(struct patch_queue *queue, struct queued_patch *own) {
    pthread_mutex_lock(&queue->lock);
    TAILQ_REMOVE(&queue->patches, own, link);
    pthread_mutex_unlock(&queue->lock);
    release(own);
}

void patch_queue_gather(struct patch_queue *queue, struct queued_patch *own) {
    struct patch *last = &own->patch;
    struct queued_patch *other;
    pthread_mutex_lock(&queue->lock);
    TAILQ_FOREACH(other, &queue->patches, link) {
        if (other == own || strcmp(other->name.text, own->name.text) != 0 || other->is_done)
            continue;
        other->references++;
        last = last->next = &other->patch;
    }
    pthread_mutex_unlock(&queue->lock);
}

void patch_queue_part(struct queued_patch *own, const struct set_header *stored,
                      const struct compiled *compiled) {
    while (own->patch.next) {
        struct queued_patch *other = (struct queued_patch *)own->patch.next;
        own->patch.next = other->patch.next;
        other->patch.next = NULL;
        if (stored) {
            other->is_done = true;
            other->header = *stored;
            other->compiled = *compiled;
            kmp_matcher_retain(compiled->matcher);
        }
        release(other);
    }
}
