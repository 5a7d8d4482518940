/* The long-lived parts that routes draw on. main.c owns them. */
#ifndef KMPD_ROUTES_SERVICE_H
#define KMPD_ROUTES_SERVICE_H

#include "request/route.h"

struct service {
    kmp_cache *cache;
    struct store *store; /* sets/store.h */
    kmp_kernel kernel;
    struct metrics metrics;
    const atomic_bool *is_warming_up;
    atomic_bool is_stopping;
};

static inline bool may_use_sets(struct request *request) {
    return !request->sets_refusal ||
           refuse(&request->scope, PROBLEM_FORBIDDEN, "%s", request->sets_refusal);
}

#endif
