#include "sets/list_cache.h"

#include <pthread.h>

#include "base/charged_list.h"
#include "work/pace.h"

/* Few enough to search one by one. */
enum { MAX_LISTS = 2048 };

struct list_cache {
    pthread_mutex_t lock;
    struct overflow *overflow;
    uint64_t max_bytes, room;
    size_t count;
    struct shared_list *lists[MAX_LISTS]; /* the most recently used last */
};

struct list_cache *list_cache_new(uint64_t max_bytes, struct overflow *overflow) {
    struct list_cache *cache = calloc(1, sizeof *cache);
    if (cache) {
        cache->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
        cache->overflow = overflow;
        cache->max_bytes = cache->room = max_bytes;
    }
    return cache;
}

void list_cache_free(struct list_cache *cache) {
    for (size_t i = 0; cache && i < cache->count; i++)
        shared_list_release(cache->lists[i]);
    free(cache);
}

void shared_list_release(struct shared_list *shared) {
    if (shared && --shared->references == 0) {
        if (shared->charged_to)
            overflow_refund(shared->charged_to, shared->bytes);
        own_options_free(shared->options);
        kmp_list_free(shared->list);
        free(shared);
    }
}

static struct shared_list *take_out(struct list_cache *cache, size_t index) {
    struct shared_list **at = &cache->lists[index], *shared = *at;
    memmove(at, at + 1, (--cache->count - index) * sizeof(struct shared_list *));
    return shared;
}

static struct shared_list *find(struct list_cache *cache, const uint8_t *digest,
                                enum set_part part) {
    struct shared_list *found = NULL;
    pthread_mutex_lock(&cache->lock);
    for (size_t i = cache->count; !found && i--;)
        if (memcmp(cache->lists[i]->digest, digest, KMP_DIGEST_SIZE) == 0 &&
            (cache->lists[i]->options != NULL) == (part == SET_OPTIONS))
            found = take_out(cache, i);
    if (found) {
        cache->lists[cache->count++] = found;
        found->references++;
    }
    pthread_mutex_unlock(&cache->lock);
    return found;
}

static bool fits(const struct list_cache *cache, uint64_t bytes) {
    return bytes <= cache->room && cache->count < MAX_LISTS;
}

/* Dropping a list that is in use frees nothing, so the overflow must then take it over. */
static void make_room(struct list_cache *cache, uint64_t bytes, bool among_used) {
    for (size_t i = 0; i < cache->count && !fits(cache, bytes);) {
        struct shared_list *shared = cache->lists[i];
        uint64_t size = shared->bytes;
        if (shared->references > 1) {
            if (!among_used || !overflow_charge(cache->overflow, size)) {
                i++;
                continue;
            }
            shared->charged_to = cache->overflow;
        }
        cache->room += size;
        shared_list_release(take_out(cache, i));
    }
}

static bool keep(struct list_cache *cache, struct shared_list *shared) {
    uint64_t bytes = shared->bytes;
    if (bytes > cache->max_bytes)
        return false;
    pthread_mutex_lock(&cache->lock);
    make_room(cache, bytes, false);
    make_room(cache, bytes, true);
    bool is_kept = fits(cache, bytes);
    if (is_kept) {
        cache->room -= bytes;
        cache->lists[cache->count++] = shared;
        shared->references++;
    }
    pthread_mutex_unlock(&cache->lock);
    return is_kept;
}

/* A list that the cache has no room for stays on the request's account. */
static struct shared_list *load(struct list_cache *cache, struct scope *scope,
                                const struct stored_set *set, enum set_part part) {
    kmp_list *list = set_load_part(scope, set, part);
    struct shared_list *shared = list ? malloc(sizeof *shared) : NULL;
    struct own_options *options = shared && part == SET_OPTIONS ? own_options_new(list) : NULL;
    if (!shared || (part == SET_OPTIONS && !options)) {
        free(shared);
        list_free(scope, list);
        refuse_out_of_memory(scope);
        return NULL;
    }
    uint64_t copies = options ? 1 + MAX_TRANSLATIONS : 1;
    *shared = (struct shared_list){list, options, copies * list_charge_of(list), .references = 1};
    memcpy(shared->digest, set->header.parts[part].digest, KMP_DIGEST_SIZE);
    if (keep(cache, shared))
        scope_refund(scope, list_charge_of(list));
    return shared;
}

struct shared_list *list_cache_get(struct list_cache *cache, struct scope *scope,
                                   const struct stored_set *set, enum set_part part) {
    const uint8_t *digest = set->header.parts[part].digest;
    struct shared_list *shared = find(cache, digest, part);
    struct latch latch;
    memcpy(latch.key, digest, sizeof latch.key);
    if (shared || !latch_enter(scope, &latch))
        return shared;
    if (!(shared = find(cache, digest, part)))
        shared = load(cache, scope, set, part);
    latch_leave(scope, &latch);
    return shared;
}
