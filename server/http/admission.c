#include "http/admission.h"

#include <ctype.h>

#include "http/response.h"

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

static bool is_microhttpd_1(void) {
    return MHD_get_version()[0] != '0';
}

/* libmicrohttpd 1.0 refuses a request with no Host, which 0.9 serves. So each gets this one too. */
static const char stand_in_host[] = "";

/* The only look at the URL before it is parsed, which also cuts the path at %00. */
void *admit_url(void *unused, const char *url, struct MHD_Connection *http) {
    (void)unused;
    struct connection *connection = connection_of(http);
    if (!connection || !url)
        return NULL;
    connection->has_unread = true;
    if (is_microhttpd_1())
        MHD_set_connection_value(http, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST, stand_in_host);
    connection->path_has_nul = memmem(url, strcspn(url, "?"), "%00", 3) != NULL;
    connection->query_has_plus = strchr(strchrnul(url, '?'), '+') != NULL;
    if (url_fits(url))
        return NULL;
    response_send_problem(connection, &(struct reply){0}, PROBLEM_URL_TOO_LONG,
                          "The URL is over 60 KiB, or has too many parameters. Send the patterns "
                          "in a JSON body, or store them as a set.");
    connection_hang_up(connection);
    return NULL;
}

static int hex_value(char digit) {
    return digit <= '9' ? digit - '0' : tolower(digit) - 'a' + 10;
}

/* A % that begins no escape stands for itself. libmicrohttpd 1.0 would empty the whole value. */
size_t unescape_url(void *unused, struct MHD_Connection *http, char *text) {
    (void)unused, (void)http;
    char *out = strchrnul(text, '%');
    for (const char *in = out; *in;) {
        bool is_escape = in[0] == '%' && isxdigit((uint8_t)in[1]) && isxdigit((uint8_t)in[2]);
        *out++ = (char)(is_escape ? hex_value(in[1]) * 16 + hex_value(in[2]) : in[0]);
        in += is_escape ? 3 : 1;
    }
    *out = '\0';
    return (size_t)(out - text);
}

struct admission admission_of(const char *method, const char *target, const char *version) {
    static const char *const methods[] = {"POST", "GET",   "PUT",     "DELETE",
                                          "HEAD", "PATCH", "OPTIONS", NULL};
    uint64_t index;
    bool is_known = parse_choice(bytes_of(method), methods, &index);
    return (struct admission){.method = method,
                              .target = target,
                              .known_method = is_known ? methods[index] : "other",
                              .is_http_1_0 = strcmp(version, MHD_HTTP_VERSION_1_0) == 0};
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

/* Returns the first route of the path, with any method. */
static const struct route *find_route(const struct route *const *routes, const char *path,
                                      struct admission *admission) {
    const struct route *found = NULL;
    const char *wanted = strcmp(admission->method, "HEAD") == 0 ? "GET" : admission->method;
    for (const struct route *route; !admission->route && (route = *routes); routes++) {
        if (!serves_path(route, path))
            continue;
        found = found ? found : route;
        admission->label = route->label;
        if (strcmp(route->method, wanted) == 0)
            admission->route = route;
        else
            append_name(admission->allowed, sizeof admission->allowed,
                        strcmp(route->method, "GET") ? route->method : "GET, HEAD");
    }
    return found;
}

/* A path that leads nowhere is a 404 for any token. */
static enum role role_for(const struct route *route) {
    bool only_searches = !route || route->label == LABEL_MATCH || route->label == LABEL_REPLACE ||
                         route->label == LABEL_GREP || route->label == LABEL_ANALYZE;
    return only_searches ? ROLE_SEARCHER : ROLE_OWNER;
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
    return route->label == LABEL_MATCH || route->label == LABEL_GREP ? "?pattern=TEXT"
           : route->label == LABEL_SET                               ? "NAME"
                                                                     : "";
}

/* Names a method that cannot harm, unless the request has a body that wants to go somewhere. */
static bool refuse_method(struct request *request, const struct route *of_path,
                          const struct admission *admission) {
    const struct headers *headers = &request->headers;
    bool has_body = headers->length || headers->is_chunked;
    char advice[256];
    if (cors_is_preflight(admission->method, headers))
        (void)snprintf(advice, sizeof advice, "To let pages of `%s` in, set cors-origins.",
                       show(headers->origin).text);
    else if (!strcmp(admission->method, "GET") && !strcmp(of_path->method, "POST"))
        (void)snprintf(advice, sizeof advice,
                       "In a browser, use the playground at /. Or POST the text: curl "
                       "'localhost:8080%s%s' -d 'some text'",
                       of_path->path, example_ending(of_path));
    else if (of_path->label == LABEL_SETS)
        (void)snprintf(advice, sizeof advice,
                       "To store or change a set, name it: PUT, PATCH or DELETE /sets/NAME.");
    else
        (void)snprintf(advice, sizeof advice, "With curl, add -X %s.",
                       !has_body && strstr(admission->allowed, "GET") ? "GET" : of_path->method);
    reply_lasting_header(&request->reply, MHD_HTTP_HEADER_ALLOW, admission->allowed);
    return refuse(&request->scope, PROBLEM_METHOD, "This path takes %s, not %s. %s",
                  admission->allowed, show(bytes_of(admission->method)).text, advice);
}

static bool check_route(struct request *request, const struct route *of_path,
                        const struct admission *admission) {
    const struct route *route = admission->route;
    struct scope *scope = &request->scope;
    if (!of_path)
        return refuse(scope, PROBLEM_NOT_FOUND,
                      "There is nothing at `%s`. Try POST /match; /openapi.json lists the routes.",
                      show(bytes_of(request->path)).text);
    return route || refuse_method(request, of_path, admission);
}

static enum MHD_Result take_argument(void *options, enum MHD_ValueKind kind, const char *key,
                                     size_t key_size, const char *value, size_t value_size) {
    (void)kind;
    return options_from_query(options, (struct bytes){(const uint8_t *)key, key_size},
                              (struct bytes){(const uint8_t *)value, value_size})
               ? MHD_YES
               : MHD_NO;
}

/* libmicrohttpd does not say that a line was folded, but leaves a trace. 0.9 sticks the later lines
 * to the name, which it moves behind the value. 1.0 turns the line break into spaces, which is
 * sound, but a proxy may not have done the same with a header that frames the body. */
static bool was_folded(struct bytes name, struct bytes value) {
    if (value.data < name.data)
        return true;
    if (!is_microhttpd_1() || !(bytes_equal_any_case(name, MHD_HTTP_HEADER_CONTENT_LENGTH) ||
                                bytes_equal_any_case(name, MHD_HTTP_HEADER_TRANSFER_ENCODING)))
        return false;
    /* The value's NUL stands on the first byte after it, and the headers' last line end follows. */
    return (size_t)(value.data - name.data) >= name.size + strlen(":\r\n ") ||
           value.data[value.size + 1] == ' ';
}

static enum MHD_Result take_header(void *user, enum MHD_ValueKind kind, const char *key,
                                   size_t key_size, const char *text, size_t text_size) {
    (void)kind;
    struct request *request = user;
    struct bytes name = {(const uint8_t *)key, key_size},
                 value = {(const uint8_t *)text, text_size};
    if (text == stand_in_host)
        return MHD_YES;
    if (was_folded(name, value))
        headers_add_folded(&request->headers, &request->scope, name);
    else
        headers_add(&request->headers, &request->scope, name, value);
    return MHD_YES;
}

bool admit(const struct door *door, const struct connection *connection,
           struct admission *admission, struct request *request) {
    struct scope *scope = &request->scope;
    struct headers *headers = &request->headers;
    struct MHD_Connection *http = connection->http;
    request->path = without_origin(admission->target);
    request->query_has_plus = connection->query_has_plus;
    headers->is_http_1_0 = admission->is_http_1_0;
    const struct route *of_path = find_route(door->routes, request->path, admission);
    MHD_get_connection_values_n(http, MHD_HEADER_KIND, take_header, request);
    if (cors_admit(door->cors_origins, headers, &request->reply) &&
        cors_is_preflight(admission->method, headers))
        of_path = admission->route = &preflight_route;
    bool is_public = of_path && of_path->is_public;
    if (!headers_end(headers, scope) || !check_connection(scope, connection) ||
        !(is_public ||
          auth_check_token(&door->auth, scope, headers->authorization, role_for(of_path))) ||
        !check_route(request, of_path, admission))
        return false;
    request->sets_refusal = auth_sets_refusal(&door->auth, headers->host);
    request->options.route = admission->route->options;
    /* Browsers and probes add queries of their own to the public pages. */
    if (!is_public)
        MHD_get_connection_values_n(http, MHD_GET_ARGUMENT_KIND, take_argument, &request->options);
    return !scope->problem;
}
