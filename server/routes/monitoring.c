/* GET /metrics, in the Prometheus text format, GET /healthz and GET /readyz */
#include "base/clock.h"
#include "routes/routes.h"
#include "sets/store.h"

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

static void write_metrics(const struct metrics *metrics, kmp_cache *cache, struct answer *answer) {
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
        {"connections", "Open connections.", metrics->connections},
        {"request_memory_bytes", "Memory charged to requests in flight.", metrics->memory},
        {"spool_bytes", "Spool space of requests in flight.", metrics->spool}};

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

static void write_store(const struct store *store, struct answer *answer) {
    uint64_t compared_at = store->compared_at;
    describe(answer, "sets_not_kept_total", "counter",
             "Compilations of a set for which the cache had no room.");
    answer_format(answer, "kmpd_sets_not_kept_total %lu\n", (uint64_t)store->overflow.failures);
    describe(answer, "store_up", "gauge",
             "0 while this replica's sets cannot follow the database.");
    answer_format(answer, "kmpd_store_up %d\n", !store->is_behind);
    describe(answer, "store_age_seconds", "gauge", "Since its sets last agreed with the database.");
    answer_format(answer, "kmpd_store_age_seconds %lu\n",
                  compared_at ? (now_micros() - compared_at) / MICROS_PER_SECOND : 0);
}

static bool serve_metrics(struct request *request) {
    request->reply.type = "text/plain; version=0.0.4; charset=utf-8";
    write_metrics(&request->service->metrics, request->service->cache, &request->reply.answer);
    write_store(request->service->store, &request->reply.answer);
    return true;
}

static bool serve_health(struct request *request) {
    request->reply.constant = bytes_of("{\"status\":\"ok\",\"version\":\"" KMP_VERSION "\"}\n");
    return !request->service->is_stopping ||
           refuse(&request->scope, PROBLEM_BUSY,
                  "The server is stopping. Use another, or try again shortly.");
}

static bool serve_readiness(struct request *request) {
    const struct service *service = request->service;
    if (!serve_health(request))
        return false;
    if (service->store->lacks_copy)
        return refuse(&request->scope, PROBLEM_BUSY,
                      "This replica has no full copy of the database's sets yet. If that lasts, "
                      "its log says why.");
    return !*service->is_warming_up ||
           refuse(&request->scope, PROBLEM_BUSY,
                  "The server is still compiling the stored sets. Try again shortly.");
}

const struct route readiness_route = {"GET", "/readyz", LABEL_READINESS, .is_public = true,
                                      .finish = serve_readiness};
const struct route metrics_route = {"GET", "/metrics", LABEL_METRICS, .finish = serve_metrics};
const struct route health_route = {"GET", "/healthz", LABEL_HEALTH, .is_public = true,
                                   .finish = serve_health};
