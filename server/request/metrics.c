#include "request/metrics.h"

const char *const route_labels[LABELS] = {"other",    "/match",   "/replace",      "/grep",
                                          "/analyze", "/sets",    "/sets/{name}",  "/healthz",
                                          "/readyz",  "/metrics", "/openapi.json", "/"};

const uint64_t bucket_micros[LATENCY_BUCKETS] = {
    100, 500, 1000, 5000, 10000, 50000, 100000, 1000000, 5000000, 30000000, 300000000};

void metrics_record(struct metrics *metrics, enum route_label label, unsigned status,
                    uint64_t micros) {
    struct route_metrics *route = &metrics->routes[label];
    size_t bucket = 0;
    while (bucket < LATENCY_BUCKETS && micros > bucket_micros[bucket])
        bucket++;
    route->by_status[status]++;
    route->by_latency[bucket]++;
    route->micros += micros;
}
