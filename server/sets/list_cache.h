/* The entries, labels and options of stored sets, by digest, so that a request need not load
 * them. Bounded in bytes; the least recently used go first. */
#ifndef KMPD_SETS_LIST_CACHE_H
#define KMPD_SETS_LIST_CACHE_H

#include "sets/folder.h"
#include "sets/overflow.h"
#include "sets/own_options.h"

/* NULL if out of memory. */
struct list_cache *list_cache_new(uint64_t max_bytes, struct overflow *overflow);
void list_cache_free(struct list_cache *cache);

struct shared_list {
    kmp_list *list;
    struct own_options *options; /* if it is a set's options, and else NULL */
    uint64_t bytes;
    atomic_size_t references;
    struct overflow *charged_to; /* once it has been put out while in use */
    uint8_t digest[KMP_DIGEST_SIZE];
};

struct shared_list *list_cache_get(struct list_cache *cache, struct scope *scope,
                                   const struct stored_set *set, enum set_part part);
void shared_list_release(struct shared_list *shared); /* accepts NULL */

#endif
