#include "sets/matchers.h"

#include "base/charged_list.h"
#include "work/pace.h"

struct admitter {
    struct scope *scope;
    uint64_t charged;
};

static bool admit_automaton(void *user, uint64_t bytes) {
    struct admitter *admitter = user;
    uint64_t limit = admitter->scope->limits->max_automaton;
    if (bytes > limit)
        return refuse(admitter->scope, PROBLEM_TOO_LARGE,
                      "These patterns need an automaton of %lu bytes (%lu MiB), and the limit is "
                      "%lu. Split the list, or raise max-automaton.",
                      bytes, (bytes + MIB - 1) / MIB, limit);
    return scope_track(admitter->scope, &admitter->charged, bytes) &&
           pace_bulk(admitter->scope, bytes);
}

/* What to compile: a list, or else a set that is loaded only if it has to be. */
struct order {
    kmp_cache *cache;
    const kmp_list *patterns;
    const struct stored_set *set;
    const uint8_t *digest;
    kmp_options *options;
};

static bool find(const struct order *order, struct compiled *compiled) {
    compiled->matcher = kmp_cache_find_with(order->cache, order->digest, order->options);
    compiled->was_cached = compiled->matcher != NULL;
    return compiled->was_cached;
}

static bool compile(struct scope *scope, const struct order *order, const kmp_list *patterns,
                    struct compiled *compiled) {
    uint64_t scratch = kmp_compile_scratch(patterns, order->options);
    struct admitter admitter = {.scope = scope};
    kmp_origin origin;
    if (!scope_charge(scope, scratch) ||
        !scope_check(scope,
                     kmp_cache_get_with(order->cache, patterns, order->options, admit_automaton,
                                        &admitter, &compiled->matcher, &origin)))
        return false;
    /* An automaton that the cache has no room for stays on this request's account. */
    scope_refund(scope, scratch + (origin == KMP_ADDED ? admitter.charged : 0));
    return true;
}

static bool load_and_compile(struct scope *scope, const struct order *order,
                             struct compiled *compiled) {
    kmp_list *patterns = set_load_part(scope, order->set, SET_PATTERNS);
    bool done = patterns && compile(scope, order, patterns, compiled);
    list_free(scope, patterns);
    return done;
}

/* The latch keeps others out of kmp_cache_get, where each would hold a thread while it waits. */
static bool obtain(struct scope *scope, const struct order *order, struct compiled *compiled) {
    if (find(order, compiled))
        return true;
    struct latch latch;
    kmp_options_key(order->options, order->digest, latch.key);
    if (!latch_enter(scope, &latch))
        return false;
    bool done =
        find(order, compiled) || (order->set ? load_and_compile(scope, order, compiled)
                                             : compile(scope, order, order->patterns, compiled));
    latch_leave(scope, &latch);
    return done;
}

static bool follow_recipe(struct scope *scope, struct order order, const struct recipe *recipe,
                          struct compiled *compiled) {
    struct bytes skip = recipe->skip_chars, word = recipe->word_chars;
    bool done = scope_check(scope, kmp_options_new(recipe->flags, skip.data, skip.size, word.data,
                                                   word.size, &order.options)) &&
                obtain(scope, &order, compiled);
    kmp_options_free(order.options);
    return done;
}

/* Hashing a short list costs more than searching a KiB, so each thread remembers the digests of its
 * recent ones. Lists that share a slot only cost a digest again. Not inlined: see pace.h. */
static NEVER_INLINE void digest_of(const kmp_list *patterns, uint8_t digest[KMP_DIGEST_SIZE]) {
    enum { SLOTS = 32, LONGEST_REMEMBERED = 216 };
    static _Thread_local struct remembered {
        size_t size;
        uint8_t digest[KMP_DIGEST_SIZE], wire[LONGEST_REMEMBERED];
    } recent[SLOTS];
    size_t size;
    const uint8_t *wire = kmp_list_wire(patterns, &size);
    if (size == 0 || size > LONGEST_REMEMBERED) {
        kmp_list_digest(patterns, digest);
        return;
    }
    struct remembered *slot = &recent[(size + 7U * wire[size / 2] + 3U * wire[size - 1]) % SLOTS];
    if (slot->size != size || memcmp(slot->wire, wire, size) != 0) {
        kmp_list_digest(patterns, slot->digest);
        memcpy(slot->wire, wire, slot->size = size);
    }
    memcpy(digest, slot->digest, KMP_DIGEST_SIZE);
}

bool compile_list(struct scope *scope, kmp_cache *cache, const kmp_list *patterns,
                  const struct recipe *recipe, struct compiled *compiled) {
    uint8_t digest[KMP_DIGEST_SIZE];
    if (!pace_bulk(scope, kmp_list_read(patterns, KMP_LIST_MEMORY)))
        return false;
    digest_of(patterns, digest);
    return follow_recipe(scope, (struct order){cache, patterns, NULL, digest, NULL}, recipe,
                         compiled);
}

bool compile_set(struct scope *scope, kmp_cache *cache, const struct stored_set *set,
                 const struct recipe *recipe, struct compiled *compiled) {
    const uint8_t *digest = set->header.parts[SET_PATTERNS].digest;
    compiled->is_base64 = set->header.is_base64;
    return follow_recipe(scope, (struct order){cache, NULL, set, digest, NULL}, recipe, compiled);
}
