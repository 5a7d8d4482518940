#include "ops/log.h"
#include "service.h"

const char *const route_labels[LABELS] = {
    "other",        "/match",   "/replace", "/analyze",      "/sets",
    "/sets/{name}", "/healthz", "/metrics", "/openapi.json", "/"};

static const uint64_t bucket_micros[LATENCY_BUCKETS] = {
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

static void describe(struct answer *answer, const char *name, const char *type, const char *help) {
    answer_format(answer, "# HELP kmpd_%s %s\n# TYPE kmpd_%s %s\n", name, help, name, type);
}

static void write_requests(const struct metrics *metrics, struct answer *answer) {
    describe(answer, "requests_total", "counter",
             "Finished requests. Status 499 means that the client left.");
    for (size_t label = 0; label < LABELS; label++) {
        for (unsigned status = 0; status < STATUSES; status++) {
            uint64_t count = metrics->routes[label].by_status[status];
            if (count)
                answer_format(answer, "kmpd_requests_total{route=\"%s\",status=\"%u\"} %lu\n",
                              route_labels[label], status, count);
        }
    }
}

static void write_latency(const struct route_metrics *route, const char *label,
                          struct answer *answer) {
    static const char name[] = "kmpd_request_duration_seconds";
    uint64_t count = 0;
    for (size_t bucket = 0; bucket <= LATENCY_BUCKETS; bucket++) {
        char bound[16] = "+Inf";
        if (bucket < LATENCY_BUCKETS)
            (void)snprintf(bound, sizeof bound, "%g",
                           (double)bucket_micros[bucket] / MICROS_PER_SECOND);
        count += route->by_latency[bucket];
        answer_format(answer, "%s_bucket{route=\"%s\",le=\"%s\"} %lu\n", name, label, bound, count);
    }
    answer_format(answer, "%s_sum{route=\"%s\"} %.6f\n", name, label,
                  (double)route->micros / MICROS_PER_SECOND);
    answer_format(answer, "%s_count{route=\"%s\"} %lu\n", name, label, count);
}

void metrics_write(struct service *service, struct answer *answer) {
    const struct metrics *metrics = &service->metrics;
    kmp_cache *cache = service->cache;
    const struct {
        const char *name, *help;
        uint64_t value;
    } figures[] = {
        {"scanned_bytes_total", "Bytes of text searched.", metrics->scanned_bytes},
        {"matches_total", "Matches found.", metrics->matches},
        {"cache_hits_total", "Pattern lists found compiled.",
         kmp_cache_read(cache, KMP_CACHE_HITS)},
        {"cache_misses_total", "Pattern lists that had to be compiled.",
         kmp_cache_read(cache, KMP_CACHE_MISSES)},
        {"cache_evictions_total", "Compiled lists dropped for room.",
         kmp_cache_read(cache, KMP_CACHE_EVICTIONS)},
        {"cache_bytes", "Memory of the compiled lists in the cache.",
         kmp_cache_read(cache, KMP_CACHE_BYTES)},
        {"requests_in_flight", "Requests under way, this one included.", metrics->in_flight},
        {"connections", "Open connections.", service->connections.count},
        {"request_memory_bytes", "Memory charged to requests in flight.", service->memory_in_use},
        {"spool_bytes", "Spool space of requests in flight.", service->spool_in_use}};

    write_requests(metrics, answer);
    describe(answer, "request_duration_seconds", "histogram",
             "From a request's headers to the end of its answer.");
    for (size_t label = 0; label < LABELS; label++)
        write_latency(&metrics->routes[label], route_labels[label], answer);
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        describe(answer, figures[i].name, strstr(figures[i].name, "_total") ? "counter" : "gauge",
                 figures[i].help);
        answer_format(answer, "kmpd_%s %lu\n", figures[i].name, figures[i].value);
    }
}
