/* The entries and labels of stored sets, by digest, so that a request that names them in its answer
 * need not load them. Bounded in bytes; the least recently used go first. */
#ifndef KMPD_SETS_LIST_CACHE_H
#define KMPD_SETS_LIST_CACHE_H

#include "sets/folder.h"

struct list_cache *list_cache_new(uint64_t max_bytes); /* NULL if out of memory */
void list_cache_free(struct list_cache *cache);

struct shared_list {
    kmp_list *list;
    atomic_size_t references;
    uint8_t digest[KMP_DIGEST_SIZE];
};

struct shared_list *list_cache_get(struct list_cache *cache, struct scope *scope,
                                   const struct stored_set *set, enum set_part part);
void shared_list_release(struct shared_list *shared); /* accepts NULL */

#endif
