#include "sets/store.h"

#include "base/clock.h"

#define WATCH_MICROS (MICROS_PER_SECOND / 10)

bool store_init(struct store *store, const struct scope *scope) {
    store->kind = &folder_store;
    store->uses.lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    overflow_init(&store->overflow, store->matchers, scope);
    patch_queue_init(&store->patches);
    return (store->lists = list_cache_new(store->max_cache / 2, &store->overflow)) != NULL;
}

bool store_open(struct store *store, struct scope *scope, const struct set_name *name,
                struct stored_set *set) {
    return set_open(scope, store->folder, name, set) ||
           (store->kind->refresh && scope_forgive(scope) &&
            store->kind->refresh(store, scope, name) && set_open(scope, store->folder, name, set));
}

bool store_try_refresh(struct store *store, struct scope *scope, const struct set_name *name) {
    if (!store->kind->refresh || store->kind->refresh(store, scope, name))
        return true;
    /* A folder that has never been a copy cannot say which sets there are. */
    return !(!name && store->lacks_copy && scope->problem == PROBLEM_BUSY) && scope_forgive(scope);
}

/* ---- Compiling ---- */

bool store_compile(struct store *store, struct scope *scope, const struct stored_set *set,
                   const struct recipe *recipe, struct compiled *compiled) {
    struct order order = {store->matchers, .set = set, .overflow = &store->overflow,
                          .name = &set->name, .digest = set->header.parts[SET_PATTERNS].digest};
    recent_uses_note(&store->uses, &set->name, recipe);
    compiled->is_base64 = set->header.is_base64;
    return compile_order(scope, &order, recipe, compiled);
}

/* If it is past a limit, it is for the search that wants it to hear so. */
static bool compile_into_cache(struct scope *scope, const struct order *order,
                               const struct recipe *recipe) {
    struct compiled compiled = {0};
    uint64_t charged = scope->memory.used;
    bool done = compile_order(scope, order, recipe, &compiled);
    kmp_matcher_release(compiled.matcher);
    scope_refund(scope, minus_or_zero(scope->memory.used, charged));
    return done || scope_forgive(scope);
}

bool store_prepare(struct store *store, struct scope *scope, const struct set_name *name,
                   const struct set_contents *contents, struct compiled *compiled) {
    struct order order = {store->matchers, contents->lists[SET_PATTERNS],
                          .overflow = &store->overflow, .name = name,
                          .digest = contents->header.parts[SET_PATTERNS].digest};
    struct recipe own = {.list = set_options_of(contents)}, recent[MAX_RECENT_USES];
    size_t count = recent_uses_of(&store->uses, name, recent);
    bool going = compile_order(scope, &order, &own, compiled);
    order.overflow = NULL; /* a guess at what will be wanted must not put out what is in use */
    for (size_t i = 0; going && i < count; i++) {
        if (!recent[i].as_phrases)
            list_options_overrule(&recent[i].list, &own.list);
        going = compile_into_cache(scope, &order, &recent[i]);
    }
    return going;
}

/* ---- Watching ---- */

bool store_write(struct store *store, struct scope *scope, const struct folder_lock *lock,
                 const struct set_name *name, const struct set_contents *contents) {
    bool done = folder_write(scope, lock, name, contents);
    store->writes++;
    return done;
}

void store_watch_begin(const struct store *store, struct store_watch *watch) {
    *watch = (struct store_watch){store->writes, now_micros()};
}

bool store_may_have_changed(const struct store *store, struct store_watch *watch) {
    if (store->writes == watch->writes && now_micros() - watch->looked_at < WATCH_MICROS)
        return false;
    store_watch_begin(store, watch);
    return true;
}

/* ---- Changing ---- */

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
