#include "http/admission.h"

#include "routes/routes.h"

/* The longest cursor and a 4 KiB pattern, percent-encoded, fit with room to spare. */
#define MAX_URL_SIZE (60 * KIB)
#define MAX_URL_MEMORY (100 * KIB)

enum { PARAMETER_RECORD = 64 };

/* libmicrohttpd keeps the URL and a record per parameter in the connection's buffer, and falls
 * silent if they leave no room for the answer. */
static bool url_fits(const char *url) {
    size_t size = strlen(url), records = 0;
    for (const char *at = url; (at = strchr(at, '&')); at++)
        records += PARAMETER_RECORD;
    return size <= MAX_URL_SIZE && size + records <= MAX_URL_MEMORY;
}

/* The only look at the URL before it is parsed, which also cuts the path at %00. */
void *admit_url(void *unused, const char *url, struct MHD_Connection *http) {
    (void)unused;
    struct connection *connection = connection_of(http);
    if (!connection || !url)
        return NULL;
    connection->has_unread = true;
    connection->path_has_nul = memmem(url, strcspn(url, "?"), "%00", 3) != NULL;
    if (!url_fits(url))
        connection_refuse(http, PROBLEM_URL_TOO_LONG,
                          "The URL is over 60 KiB, or has too many parameters. Send the patterns "
                          "in a JSON body, or store them as a set.");
    return NULL;
}

/* A request may name its target as a whole URL. */
static const char *without_origin(const char *target) {
    const char *scheme_end = target[0] == '/' ? NULL : strstr(target, "://");
    const char *path = scheme_end ? strchr(scheme_end + strlen("://"), '/') : NULL;
    return path ? path : target;
}

static bool serves_path(const struct route *route, const char *path) {
    size_t size = strlen(route->path);
    bool takes_name = size > 1 && route->path[size - 1] == '/';
    return strncmp(path, route->path, size + !takes_name) == 0;
}

/* Returns a route of the path, with any method. */
static const struct route *find_route(struct request *request, struct admission *admission,
                                      const char *method) {
    const struct route *found = NULL;
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    for (const struct route *route = routes; route < routes + route_count && !request->route;
         route++) {
        if (!serves_path(route, request->path))
            continue;
        found = route;
        admission->label = route->label;
        if (strcmp(route->method, wanted) == 0)
            request->route = route;
        else
            append_name(admission->allowed, sizeof admission->allowed,
                        strcmp(route->method, "GET") ? route->method : "GET, HEAD");
    }
    return found;
}

static bool check_connection(struct scope *scope, const struct connection *connection) {
    if (connection->is_surplus)
        return refuse(
            scope, PROBLEM_BUSY,
            "The server has all the connections that max-connections allows. Try again shortly.");
    return !connection->path_has_nul ||
           refuse(scope, PROBLEM_REQUEST, "The path holds %%00. Remove it.");
}

static const char *example_ending(const struct route *route) {
    if (route->label == LABEL_REPLACE)
        return "?pattern=TEXT&replacement=TEXT";
    return route->label == LABEL_MATCH ? "?pattern=TEXT" : route->label == LABEL_SET ? "NAME" : "";
}

static bool check_route(struct request *request, const struct route *of_path,
                        const struct admission *admission, const char *method) {
    struct scope *scope = &request->scope;
    if (!of_path)
        return refuse(scope, PROBLEM_NOT_FOUND,
                      "There is nothing at `%s`. Try POST /match; /openapi.json lists the routes.",
                      show(bytes_of(request->path)).text);
    if (!request->route) {
        reply_header(request, MHD_HTTP_HEADER_ALLOW, admission->allowed);
        return refuse(scope, PROBLEM_METHOD, "This path takes %s, not %s. With curl, add -X %s.",
                      admission->allowed, show(bytes_of(method)).text, of_path->method);
    }
    return !bytes_equal_any_case(request->headers.media_type, "multipart/form-data") ||
           refuse(scope, PROBLEM_MEDIA_TYPE,
                  "Form uploads wrap the text, so they are not taken. Send the file itself: curl "
                  "-X %s -T FILE 'localhost:8080%s%s'",
                  request->route->method, request->route->path, example_ending(request->route));
}

static enum MHD_Result take_argument(void *options, enum MHD_ValueKind kind, const char *key,
                                     size_t key_size, const char *value, size_t value_size) {
    (void)kind;
    return options_from_query(options, (struct bytes){(const uint8_t *)key, key_size},
                              (struct bytes){(const uint8_t *)value, value_size})
               ? MHD_YES
               : MHD_NO;
}

bool admit(struct request *request, struct admission *admission, struct MHD_Connection *http,
           const char *method, const char *version) {
    struct scope *scope = &request->scope;
    request->path = without_origin(request->path);
    const struct route *of_path = find_route(request, admission, method);
    bool is_public = of_path && of_path->is_public;
    if (!headers_read(&request->headers, scope, http, version) ||
        !check_connection(scope, connection_of(http)) ||
        !(is_public ||
          auth_check_token(&request->service->auth, scope, request->headers.authorization)) ||
        !check_route(request, of_path, admission, method))
        return false;
    request->options.route = request->route->options;
    /* Browsers and probes add queries of their own to the public pages. */
    if (!is_public)
        MHD_get_connection_values_n(http, MHD_GET_ARGUMENT_KIND, take_argument, &request->options);
    return !scope->problem;
}
