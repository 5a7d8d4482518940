#include "sets/store.h"

#include "sets/matchers.h"

bool store_open(struct store *store, struct scope *scope, const struct set_name *name,
                struct stored_set *set) {
    return set_open(scope, store->folder, name, set) ||
           (store->kind->refresh && scope_forgive(scope) &&
            store->kind->refresh(store, scope, name) && set_open(scope, store->folder, name, set));
}

bool store_try_refresh(struct store *store, struct scope *scope, const struct set_name *name) {
    return !store->kind->refresh || store->kind->refresh(store, scope, name) ||
           scope_forgive(scope);
}

static bool compile_into_cache(struct store *store, struct scope *scope, const kmp_list *patterns,
                               unsigned flags) {
    struct compiled compiled = {0};
    uint64_t charged = scope->memory.used;
    bool done =
        compile_list(scope, store->matchers, patterns, &(struct recipe){.flags = flags}, &compiled);
    kmp_matcher_release(compiled.matcher);
    scope_refund(scope, minus_or_zero(scope->memory.used, charged));
    return done;
}

bool store_prepare(struct store *store, struct scope *scope, const struct set_name *name,
                   const kmp_list *patterns) {
    unsigned flags[MAX_RECENT_USES];
    size_t count = recent_uses_of(&store->uses, name, flags);
    bool going = compile_into_cache(store, scope, patterns, 0);
    /* If one of these is past a limit, it is for the search that wants it to hear so. */
    for (size_t i = 0; going && i < count; i++)
        going = compile_into_cache(store, scope, patterns, flags[i]) || scope_forgive(scope);
    return going;
}

bool change_begin(struct change *change) {
    struct store *store = change->store;
    /* A request that waits for the lock holds a thread, so only one at a time may. */
    change->latch = (struct latch){.key = "a change of the sets"};
    if (!pace_blocking(change->scope) || !latch_enter(change->scope, &change->latch))
        return false;
    if (!store->kind->lock(change)) {
        latch_leave(change->scope, &change->latch);
        return false;
    }
    if (set_inspect(change->scope, store->folder, change->name, &change->old))
        return true;
    change_end(change);
    return false;
}

static bool has_room(struct change *change, uint64_t size) {
    const struct store *store = change->store;
    const struct set_summary *old = &change->old;
    struct usage others = {0};
    if (!store->kind->measure(change, &others))
        return false;
    if (old->state == SET_ABSENT && others.sets >= store->max_sets)
        return refuse(change->scope, PROBLEM_NO_SPACE,
                      "The limit of %lu stored sets is reached. Delete one, or raise max-sets.",
                      store->max_sets);
    return (old->state == SET_SOUND && size <= set_offset_of(&old->header, SET_PARTS)) ||
           others.bytes + size <= store->max_sets_size ||
           refuse(change->scope, PROBLEM_NO_SPACE,
                  "Stored sets would take %lu bytes, and the limit is %lu. Delete some, or raise "
                  "max-sets-size.",
                  others.bytes + size, store->max_sets_size);
}

bool change_commit(struct change *change, const struct set_contents *contents) {
    return (!contents || has_room(change, set_offset_of(&contents->header, SET_PARTS))) &&
           change->store->kind->commit(change, contents);
}

void change_end(struct change *change) {
    change->store->kind->unlock(change);
    latch_leave(change->scope, &change->latch);
}
