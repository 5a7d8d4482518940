#include "sets/warm_up.h"

#include <poll.h>

enum { STOP_MILLIS = 1000, STOP_STEP_MILLIS = 2 };

static void compile_into(struct store *store, struct scope *scope, const struct set_name *name,
                         uint64_t room) {
    struct stored_set set;
    struct recipe recipe = {0};
    struct compiled compiled = {0};
    if (!set_open(scope, store->folder, name, &set))
        return;
    struct order order = {store->matchers, .set = &set,
                          .digest = set.header.parts[SET_PATTERNS].digest, .most_bytes = room};
    if (recipe_take_own(&recipe, scope, store->lists, &set))
        compile_order(scope, &order, &recipe, &compiled);
    kmp_matcher_release(compiled.matcher);
    recipe_free(&recipe);
    set_close(&set);
}

static int compare_sizes(const void *left, const void *right) {
    uint64_t one = ((const struct set_listing *)left)->file_size,
             other = ((const struct set_listing *)right)->file_size;
    return (one < other) - (one > other);
}

/* The largest come first, since a search would wait longest for them. */
static void compile_all(void *user) {
    struct warm_up *warm_up = user;
    struct store *store = warm_up->store;
    struct scope *scope = &warm_up->scope;
    struct set_listing *sets = (struct set_listing *)warm_up->listings.data;
    size_t count = warm_up->listings.size / sizeof *sets;
    qsort(sets, count, sizeof *sets, compare_sizes);
    for (size_t i = 0; i < count && scope_forgive(scope) && pace_blocking(scope); i++) {
        uint64_t charged = scope->memory.used,
                 room = store->max_cache - kmp_cache_read(store->matchers, KMP_CACHE_BYTES);
        if (room)
            compile_into(store, scope, &sets[i].name, room);
        scope_refund(scope, minus_or_zero(scope->memory.used, charged));
    }
}

static void finish(struct warm_up *warm_up) {
    buffer_free(&warm_up->scope, &warm_up->listings);
    scope_settle(&warm_up->scope);
    warm_up->is_running = false;
}

static void on_return(void *user) {
    struct warm_up *warm_up = user;
    task_collect(&warm_up->task);
    finish(warm_up);
}

void warm_up_start(struct warm_up *warm_up, struct store *store, struct scheduler *scheduler,
                   const struct scope *scope) {
    *warm_up = (struct warm_up){store,
                                {.limits = scope->limits, .memory.total = scope->memory.total},
                                .task = {scheduler, &warm_up->scope, on_return, .user = warm_up},
                                .is_running = true};
    if (folder_list(&warm_up->scope, store->folder, &warm_up->listings) && warm_up->listings.size &&
        !task_run(&warm_up->task, compile_all, warm_up))
        task_send_away(&warm_up->task);
    else
        finish(warm_up);
}

bool warm_up_stop(struct warm_up *warm_up) {
    warm_up->task.is_cancelled = true;
    for (int waited = 0; warm_up->is_running && waited < STOP_MILLIS; waited += STOP_STEP_MILLIS)
        poll(NULL, 0, STOP_STEP_MILLIS);
    return !warm_up->is_running;
}
