#include "sets/overflow.h"

#include "base/clock.h"
#include "base/log.h"

#define LOG_PAUSE_MICROS (60 * MICROS_PER_SECOND)

void overflow_init(struct overflow *overflow, kmp_cache *cache, const struct scope *scope) {
    *overflow =
        (struct overflow){PTHREAD_MUTEX_INITIALIZER, cache,
                          .scope = {.limits = scope->limits, .memory.total = scope->memory.total}};
}

/* The other half of max-memory is always left to requests. */
static bool admit_put_out(void *user, uint64_t bytes) {
    struct scope *scope = user;
    scope_forgive(scope);
    return scope->memory.used + bytes <= scope->limits->max_memory / 2 &&
           scope_charge(scope, bytes);
}

static void note_failure(struct overflow *overflow, const struct set_name *name,
                         const kmp_matcher *matcher) {
    uint64_t now = now_micros();
    overflow->failures++;
    if (now < overflow->next_log)
        return;
    overflow->next_log = now + LOG_PAUSE_MICROS;
    log_error("the cache has no room for the set %s, which takes %lu bytes compiled, so every "
              "search compiles it again; raise max-cache",
              name->text, kmp_matcher_read(matcher, KMP_MATCHER_MEMORY));
}

bool overflow_keep(struct overflow *overflow, const struct set_name *name,
                   const uint8_t digest[KMP_DIGEST_SIZE], const kmp_options *options,
                   kmp_matcher *matcher) {
    overflow_sweep(overflow);
    pthread_mutex_lock(&overflow->lock);
    bool is_kept = kmp_cache_insist(overflow->cache, digest, options, matcher, admit_put_out,
                                    &overflow->scope);
    if (!is_kept)
        note_failure(overflow, name, matcher);
    pthread_mutex_unlock(&overflow->lock);
    return is_kept;
}

void overflow_sweep(struct overflow *overflow) {
    struct scope *scope = &overflow->scope;
    pthread_mutex_lock(&overflow->lock);
    if (scope->memory.used)
        scope_refund(scope, kmp_cache_sweep(overflow->cache));
    if (!scope->memory.used && scope->memory.drawn)
        scope_settle(scope);
    pthread_mutex_unlock(&overflow->lock);
}

bool overflow_charge(struct overflow *overflow, uint64_t bytes) {
    pthread_mutex_lock(&overflow->lock);
    bool fits = admit_put_out(&overflow->scope, bytes);
    pthread_mutex_unlock(&overflow->lock);
    return fits;
}

void overflow_refund(struct overflow *overflow, uint64_t bytes) {
    pthread_mutex_lock(&overflow->lock);
    scope_refund(&overflow->scope, bytes);
    pthread_mutex_unlock(&overflow->lock);
}
