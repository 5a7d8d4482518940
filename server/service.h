/* The long-lived parts that requests draw on. main.c owns them. */
#ifndef KMPD_SERVICE_H
#define KMPD_SERVICE_H

#include "http/auth.h"
#include "http/workers.h"
#include "net/connections.h"
#include "ops/metrics.h"

struct service {
    struct settings settings;
    struct auth auth;
    struct connections connections;
    struct workers workers;
    struct metrics metrics;
    kmp_cache *cache;
    int access_log;
    atomic_uint_least64_t memory_in_use, spool_in_use;
    atomic_bool stopping;
};

#endif
