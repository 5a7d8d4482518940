#include "routes/matchers.h"

#include "store/set_store.h"

enum {
    WORK_TO_HASH = 256,
    WORK_TO_COMPILE = 8192, /* per byte of the patterns: up to a row of 256 states */
    SCRATCH_PER_PATTERN = 128,
    SCRATCH_PER_PACKED_BYTE = 20
};

struct admitter {
    struct scope *scope;
    uint64_t charged;
};

static bool admit_automaton(void *user, uint64_t bytes) {
    struct admitter *admitter = user;
    uint64_t limit = admitter->scope->settings->max_automaton;
    if (bytes > limit)
        return refuse(admitter->scope, PROBLEM_TOO_LARGE,
                      "These patterns need an automaton of %lu bytes (%lu MiB), and the limit is "
                      "%lu. Split the list, or raise max-automaton.",
                      bytes, (bytes + MIB - 1) / MIB, limit);
    return scope_track(admitter->scope, &admitter->charged, bytes);
}

/* A bound on what kmp_compile holds beside the automaton. Respelling can treble a pattern. */
static uint64_t scratch_bytes(const kmp_list *patterns, unsigned flags) {
    bool respells = flags & (KMP_IGNORE_CASE | KMP_WHOLE_WORD);
    uint64_t packing = patterns->count == 1 ? patterns->longest * SCRATCH_PER_PACKED_BYTE : 0;
    return patterns->count * SCRATCH_PER_PATTERN +
           (respells ? 3 * packing + 5 * patterns->wire_size : packing);
}

static bool find_compiled(struct request *request, const uint8_t *digest, unsigned flags,
                          struct compiled *compiled) {
    compiled->matcher = kmp_cache_find(request->service->cache, digest, flags);
    compiled->was_cached = compiled->matcher != NULL;
    return compiled->was_cached;
}

bool compile_list(struct request *request, const kmp_list *patterns, unsigned flags,
                  struct compiled *compiled) {
    struct scope *scope = &request->scope;
    if (!request_may_spend(request, patterns->wire_size * WORK_TO_COMPILE)) {
        uint8_t digest[KMP_DIGEST_SIZE];
        if (!request_may_spend(request, patterns->wire_size * WORK_TO_HASH))
            return false;
        kmp_list_digest(patterns, digest);
        return find_compiled(request, digest, flags, compiled);
    }
    uint64_t scratch = scratch_bytes(patterns, flags);
    struct admitter admitter = {.scope = scope};
    kmp_origin origin;
    if (!scope_charge(scope, scratch) ||
        !scope_check(scope, kmp_cache_get(request->service->cache, patterns, flags, admit_automaton,
                                          &admitter, &compiled->matcher, &origin)))
        return false;
    /* An automaton that the cache has no room for stays on this request's account. */
    scope_refund(scope, scratch + (origin == KMP_ADDED ? admitter.charged : 0));
    compiled->was_cached = origin == KMP_FOUND;
    return true;
}

static bool load_and_compile(struct request *request, const struct stored_set *set, unsigned flags,
                             struct compiled *compiled) {
    struct scope *scope = &request->scope;
    uint64_t before = scope->memory.used;
    kmp_list *patterns = set_load(scope, set);
    uint64_t list_bytes = scope->memory.used - before;
    bool done = patterns && compile_list(request, patterns, flags, compiled);
    kmp_list_free(patterns);
    scope_refund(scope, list_bytes);
    return done;
}

bool compile_set(struct request *request, struct bytes text, unsigned flags,
                 struct compiled *compiled) {
    struct scope *scope = &request->scope;
    struct set_name name;
    struct stored_set set;
    if (!auth_check_sets(&request->service->auth, scope) || !set_name_parse(scope, text, &name) ||
        !set_open(scope, &name, &set))
        return false;
    compiled->is_base64 = set.header.is_base64;
    bool done = find_compiled(request, set.header.digest, flags, compiled) ||
                (request_may_block(request) && load_and_compile(request, &set, flags, compiled));
    set_close(&set);
    return done;
}
