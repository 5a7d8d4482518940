#include "routes/routes.h"

static bool serve_health(struct request *request) {
    if (request->service->stopping)
        return refuse(&request->scope, PROBLEM_BUSY,
                      "The server is stopping. Use another, or try again shortly.");
    request->reply.constant = bytes_of("{\"status\":\"ok\",\"version\":\"" KMP_VERSION "\"}\n");
    return true;
}

static bool serve_metrics(struct request *request) {
    request->reply.type = "text/plain; version=0.0.4; charset=utf-8";
    metrics_write(request->service, &request->reply.answer);
    return true;
}

// clang-format off
const struct route routes[] = {
    {"POST", "/match", LABEL_MATCH, FOR_MATCH, false, match_begin, match_finish, search_release},
    {"POST", "/replace", LABEL_REPLACE, FOR_REPLACE, false, replace_begin, replace_finish, search_release},
    {"POST", "/analyze", LABEL_ANALYZE, FOR_ANALYZE, false, analyze_begin, analyze_finish, analyze_release},
    {"GET", "/sets", LABEL_SETS, 0, false, sets_begin, sets_list, NULL},
    {"PUT", "/sets/", LABEL_SET, FOR_PUT_SET, false, set_put_begin, set_put, set_release},
    {"GET", "/sets/", LABEL_SET, 0, false, set_begin, set_get, set_release},
    {"DELETE", "/sets/", LABEL_SET, 0, false, set_begin, set_delete, set_release},
    {"GET", "/metrics", LABEL_METRICS, 0, false, NULL, serve_metrics, NULL},
    {"GET", "/healthz", LABEL_HEALTH, 0, true, NULL, serve_health, NULL},
    {"GET", "/openapi.json", LABEL_OPENAPI, 0, true, NULL, serve_asset, NULL},
    {"GET", "/", LABEL_PLAYGROUND, 0, true, NULL, serve_asset, NULL},
    {"GET", "/web/", LABEL_PLAYGROUND, 0, true, NULL, serve_asset, NULL},
};
// clang-format on

const size_t route_count = COUNT_OF(routes);
