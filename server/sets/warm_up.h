/* Compiles the stored sets after the start, each with its own options, while the cache has room. It
 * runs among the workers like a request, so a search for one of them shares its compilation. */
#ifndef KMPD_SETS_WARM_UP_H
#define KMPD_SETS_WARM_UP_H

#include "sets/store.h"
#include "work/scheduler.h"

struct warm_up {
    struct store *store;
    struct scope scope;
    struct task task;
    struct buffer listings;
    atomic_bool is_running;
};

/* `scope` lends its limits and its total. What fails is left for a search to report. */
void warm_up_start(struct warm_up *warm_up, struct store *store, struct scheduler *scheduler,
                   const struct scope *scope);
/* False if it does not stop in time, and so still uses the store. */
bool warm_up_stop(struct warm_up *warm_up);

#endif
