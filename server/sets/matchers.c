#include "sets/matchers.h"

#include "base/charged_list.h"
#include "work/pace.h"

bool recipe_take_own(struct recipe *recipe, struct scope *scope, struct list_cache *lists,
                     const struct stored_set *set) {
    if (!set->header.has_options)
        return true;
    if (!(recipe->held = list_cache_get(lists, scope, set, SET_OPTIONS)))
        return false;
    const struct list_options *own = &recipe->held->options->list;
    list_options_overrule(&recipe->list, own);
    recipe->own = own->given;
    return true;
}

void recipe_free(struct recipe *recipe) {
    shared_list_release(recipe->held);
    recipe->held = NULL;
}

/* An order that is being carried out. */
struct compilation {
    struct scope *scope;
    const struct order *order;
    const kmp_options *options;
    struct compiled *compiled;
    struct latch latch;
    uint64_t charged; /* for the automaton */
};

/* A compilation outlives its client as long as another waits for it. */
static bool is_wanted(void *user) {
    struct compilation *compilation = user;
    return pace(compilation->scope) || latch_is_awaited(compilation->scope, &compilation->latch);
}

static bool admit_automaton(void *user, uint64_t bytes) {
    struct compilation *compilation = user;
    struct scope *scope = compilation->scope;
    uint64_t most = compilation->order->most_bytes, limit = scope->limits->max_automaton;
    if (most && most < limit)
        limit = most;
    if (bytes > limit)
        return refuse(scope, PROBLEM_TOO_LARGE,
                      "These patterns need an automaton of %lu bytes (%lu MiB), and the limit is "
                      "%lu. Split the list, or raise max-automaton.",
                      bytes, (bytes + MIB - 1) / MIB, limit);
    return scope_track(scope, &compilation->charged, bytes) &&
           (pace_bulk(scope, bytes) || latch_is_awaited(scope, &compilation->latch));
}

static bool find(const struct compilation *compilation) {
    const struct order *order = compilation->order;
    struct compiled *compiled = compilation->compiled;
    compiled->matcher = kmp_cache_find_with(order->cache, order->digest, compilation->options);
    compiled->was_cached = compiled->matcher != NULL;
    return compiled->was_cached;
}

/* A few bytes can stand for millions of strings. They may ask for no more than a JSON body could,
 * beyond a share that grows with the list. */
static bool check_expansion(const struct compilation *compilation, const kmp_list *patterns) {
    enum { BYTES_PER_LISTED_BYTE = 8 }; /* `in_base64` comes to nearly that */
    struct scope *scope = compilation->scope;
    const struct limits *limits = scope->limits;
    size_t listed;
    kmp_list_wire(patterns, &listed);
    uint64_t most_bytes = max_u64(limits->max_body, BYTES_PER_LISTED_BYTE * listed);
    kmp_expansion expansion;
    kmp_status status = kmp_list_expansion(patterns, compilation->options, limits->max_patterns,
                                           most_bytes, &expansion);
    if (status != KMP_ERR_TOO_LARGE)
        return scope_check(scope, status);
    bool is_count = expansion.strings > limits->max_patterns;
    return refuse(scope, PROBLEM_TOO_LARGE,
                  "The entries stand for more than %lu %s. Entry %zu alone stands for %lu strings "
                  "or more. Shorten or split such entries, or raise %s.",
                  is_count ? limits->max_patterns : most_bytes,
                  is_count ? "strings" : "bytes of strings", expansion.entry,
                  expansion.entry_strings, is_count ? "max-patterns" : "max-body");
}

/* An automaton that the cache has no room for stays on this request's account. */
static bool account_for(struct compilation *compilation, kmp_origin origin) {
    const struct order *order = compilation->order;
    struct compiled *compiled = compilation->compiled;
    scope_refund(compilation->scope, compilation->charged);
    compiled->lacks_room =
        origin == KMP_NOT_KEPT &&
        !(order->overflow && overflow_keep(order->overflow, order->name, order->digest,
                                           compilation->options, compiled->matcher));
    return !compiled->lacks_room || scope_charge(compilation->scope, compilation->charged);
}

static bool compile(struct compilation *compilation, const kmp_list *patterns) {
    struct scope *scope = compilation->scope;
    if (!check_expansion(compilation, patterns))
        return false;
    uint64_t scratch = kmp_compile_scratch(patterns, compilation->options);
    kmp_origin origin;
    if (!scope_charge(scope, scratch))
        return false;
    kmp_status status = kmp_cache_get_paced(compilation->order->cache, patterns,
                                            compilation->options, admit_automaton, is_wanted,
                                            compilation, &compilation->compiled->matcher, &origin);
    scope_refund(scope, scratch + (status == KMP_OK ? 0 : compilation->charged));
    return scope_check(scope, status) && account_for(compilation, origin) && !scope->problem;
}

static bool load_and_compile(struct compilation *compilation) {
    const struct order *order = compilation->order;
    if (order->patterns)
        return compile(compilation, order->patterns);
    kmp_list *patterns = set_load_part(compilation->scope, order->set, SET_PATTERNS);
    bool done = patterns && compile(compilation, patterns);
    list_free(compilation->scope, patterns);
    return done;
}

/* The latch keeps others out of kmp_cache_get, where each would hold a thread while it waits. */
static bool obtain(struct compilation *compilation) {
    if (find(compilation))
        return true;
    kmp_options_key(compilation->options, compilation->order->digest, compilation->latch.key);
    if (!latch_enter(compilation->scope, &compilation->latch))
        return false;
    bool done = find(compilation) || load_and_compile(compilation);
    latch_leave(compilation->scope, &compilation->latch);
    return done;
}

/* `made` is what the caller must free, also after a failure. */
static bool translate(struct compilation *compilation, const struct recipe *recipe,
                      kmp_options **made) {
    const struct list_options *list = &recipe->list;
    unsigned strings = list->given & LIST_STRINGS;
    struct own_options *own = strings && !(strings & ~recipe->own) ? recipe->held->options : NULL;
    struct translation_key key = {recipe->flags, recipe->as_phrases, .given = list->given};
    memcpy(key.number, list->number, sizeof key.number);
    if (own && (compilation->options = own_options_find(own, &key)))
        return true;
    kmp_status status = list_options_translate(list, recipe->flags, made);
    if (status == KMP_OK && recipe->as_phrases)
        status = kmp_options_set(*made, KMP_AS_PHRASES, 1, NULL, 0);
    compilation->options = *made;
    if (status == KMP_OK && own && own_options_keep(own, &key, *made))
        *made = NULL;
    return scope_check(compilation->scope, status);
}

bool compile_order(struct scope *scope, const struct order *order, const struct recipe *recipe,
                   struct compiled *compiled) {
    struct compilation compilation = {scope, order, .compiled = compiled};
    kmp_options *made = NULL;
    bool done = translate(&compilation, recipe, &made) && obtain(&compilation);
    kmp_options_free(made);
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
    return compile_order(scope, &(struct order){cache, patterns, .digest = digest}, recipe,
                         compiled);
}
