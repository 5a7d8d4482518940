#include "http/problem.h"

static const struct kind {
    unsigned status;
    const char *title, *code;
} kinds[] = {
    [PROBLEM_JSON] = {400, "Bad Request", "invalid_json"},
    [PROBLEM_REQUEST] = {400, "Bad Request", "invalid_request"},
    [PROBLEM_UNAUTHORIZED] = {401, "Unauthorized", "unauthorized"},
    [PROBLEM_FORBIDDEN] = {403, "Forbidden", "forbidden"},
    [PROBLEM_NOT_FOUND] = {404, "Not Found", "not_found"},
    [PROBLEM_METHOD] = {405, "Method Not Allowed", "method_not_allowed"},
    [PROBLEM_TIMEOUT] = {408, "Request Timeout", "timeout"},
    [PROBLEM_PRECONDITION] = {412, "Precondition Failed", "precondition_failed"},
    [PROBLEM_TOO_LARGE] = {413, "Content Too Large", "too_large"},
    [PROBLEM_URL_TOO_LONG] = {414, "URI Too Long", "too_large"},
    [PROBLEM_MEDIA_TYPE] = {415, "Unsupported Media Type", "unsupported_media_type"},
    [PROBLEM_DOUBTFUL] = {422, "Unprocessable Content", "doubtful_input"},
    [PROBLEM_DAMAGED_SET] = {500, "Internal Server Error", "damaged_set"},
    [PROBLEM_STORAGE] = {500, "Internal Server Error", "storage_failed"},
    [PROBLEM_NOT_IMPLEMENTED] = {501, "Not Implemented", "not_implemented"},
    [PROBLEM_BUSY] = {503, "Service Unavailable", "busy"},
    [PROBLEM_NO_SPACE] = {507, "Insufficient Storage", "insufficient_storage"},
};

unsigned problem_status(enum problem problem) {
    return problem == PROBLEM_CLIENT_LEFT ? STATUS_CLIENT_LEFT : kinds[problem].status;
}

size_t problem_body(enum problem problem, const char *detail, uint8_t *out) {
    const struct kind *kind = &kinds[problem];
    uint8_t *end = out + snprintf((char *)out, MAX_PROBLEM,
                                  "{\"status\":%u,\"title\":\"%s\",\"code\":\"%s\",\"detail\":\"",
                                  kind->status, kind->title, kind->code);
    end = put_escaped(end, bytes_of(detail));
    return (size_t)(PUT(end, "\"}\n") - out);
}
