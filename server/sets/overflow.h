/* Room in the cache for a set's current version, when matchers that are in use fill it. Those are
 * mostly old versions, under long streams. They leave the cache, and count against max-memory until
 * their streams end, so both bounds hold. */
#ifndef KMPD_SETS_OVERFLOW_H
#define KMPD_SETS_OVERFLOW_H

#include <pthread.h>

#include "sets/set_file.h"

struct overflow {
    pthread_mutex_t lock;
    kmp_cache *cache;
    struct scope scope; /* is charged for what was put out */
    uint64_t next_log;  /* now_micros from which a failure is logged again */
    atomic_uint_least64_t failures;
};

/* `scope` lends its limits and its total. */
void overflow_init(struct overflow *overflow, kmp_cache *cache, const struct scope *scope);
/* For a matcher that was KMP_NOT_KEPT. A failure is counted and logged. */
bool overflow_keep(struct overflow *overflow, const struct set_name *name,
                   const uint8_t digest[KMP_DIGEST_SIZE], const kmp_options *options,
                   kmp_matcher *matcher);
/* The same account, for the entries and labels that are put out of their own cache. */
bool overflow_charge(struct overflow *overflow, uint64_t bytes);
void overflow_refund(struct overflow *overflow, uint64_t bytes);
/* Frees the matchers that nothing uses any more. */
void overflow_sweep(struct overflow *overflow);

#endif
