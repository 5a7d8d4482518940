/* What is counted about requests. */
#ifndef KMPD_REQUEST_METRICS_H
#define KMPD_REQUEST_METRICS_H

#include <stdatomic.h>

#include "base.h"

enum route_label {
    LABEL_OTHER,
    LABEL_MATCH,
    LABEL_REPLACE,
    LABEL_GREP,
    LABEL_ANALYZE,
    LABEL_SETS,
    LABEL_SET,
    LABEL_HEALTH,
    LABEL_READINESS,
    LABEL_METRICS,
    LABEL_OPENAPI,
    LABEL_PLAYGROUND,
    LABELS
};

extern const char *const route_labels[LABELS];

enum { STATUSES = 600, LATENCY_BUCKETS = 11 };

struct metrics {
    struct route_metrics {
        atomic_uint_least64_t by_status[STATUSES];
        atomic_uint_least64_t by_latency[LATENCY_BUCKETS + 1];
        atomic_uint_least64_t micros;
    } routes[LABELS];
    atomic_uint_least64_t in_flight, scanned_bytes, matches;
    atomic_uint_least64_t connections, memory, spool; /* in use now */
};

extern const uint64_t bucket_micros[LATENCY_BUCKETS];

void metrics_record(struct metrics *metrics, enum route_label label, unsigned status,
                    uint64_t micros);

#endif
