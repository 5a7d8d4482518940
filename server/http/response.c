#include "http/response.h"

#include <time.h>
#include <unistd.h>

#include "base/files.h"
#include "http/problem.h"

enum { MAX_HEAD = 2048 };

/* The daemon never leaves the C locale, whose names are those of HTTP. */
struct http_date http_date_now(void) {
    struct http_date date;
    struct tm fields;
    time_t now = time(NULL);
    (void)strftime(date.text, sizeof date.text, "%a, %d %b %Y %T GMT", gmtime_r(&now, &fields));
    return date;
}

static void make_problem(struct reply *reply, enum problem problem) {
    reply->status = problem_status(problem);
    reply->type = "application/problem+json";
    reply->header_count = reply->lasting_headers;
    if (problem == PROBLEM_BUSY)
        reply_header(reply, MHD_HTTP_HEADER_RETRY_AFTER, "1");
    if (problem == PROBLEM_UNAUTHORIZED)
        reply_header(reply, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer");
}

static struct MHD_Response *of_problem(struct reply *reply, const struct scope *scope,
                                       uint64_t *size) {
    uint8_t body[MAX_PROBLEM];
    answer_free(&reply->answer);
    make_problem(reply, scope->problem);
    *size = problem_body(scope->problem, scope->detail, body);
    return MHD_create_response_from_buffer(*size, body, MHD_RESPMEM_MUST_COPY);
}

static ssize_t read_nothing(void *user, uint64_t position, char *out, size_t room) {
    (void)user, (void)position, (void)out, (void)room;
    return MHD_CONTENT_READER_END_OF_STREAM;
}

/* A 304 must not say Content-Length: 0. libmicrohttpd 0.9 leaves that out only for an unknown size,
 * and would then send a last chunk, unless it may close the connection instead. */
static struct MHD_Response *of_no_length(void) {
    struct MHD_Response *response =
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 1, read_nothing, NULL, NULL);
    if (response)
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    return response;
}

static struct MHD_Response *of_answer(struct reply *reply, uint64_t *size) {
    struct answer *answer = &reply->answer;
    if (reply->status == STATUS_NOT_MODIFIED)
        return of_no_length();
    *size = reply->constant.size + answer_size(answer);
    if (answer->file < 0) {
        const uint8_t *bytes =
            answer->buffer.data ? answer->buffer.data + answer->skipped : reply->constant.data;
        return MHD_create_response_from_buffer(*size, (void *)bytes, MHD_RESPMEM_PERSISTENT);
    }
    /* The response closes its descriptor. Of a large file we keep one, for discard_file. */
    int kept = answer->spooled > LARGE_FILE ? dup(answer->file) : -1;
    struct MHD_Response *response =
        MHD_create_response_from_fd_at_offset64(*size, answer->file, answer->skipped);
    if (!response)
        close(answer->file);
    answer->file = kept;
    return response;
}

struct MHD_Response *response_build(struct reply *reply, const struct scope *scope,
                                    uint64_t *size) {
    struct MHD_Response *response =
        scope->problem ? of_problem(reply, scope, size) : of_answer(reply, size);
    if (reply->type)
        reply_header(reply, MHD_HTTP_HEADER_CONTENT_TYPE, reply->type);
    for (size_t i = 0; response && i < reply->header_count; i++) {
        if (!MHD_add_response_header(response, reply->headers[i][0], reply->headers[i][1])) {
            MHD_destroy_response(response);
            response = NULL;
        }
    }
    return response;
}

void response_send_problem(struct connection *connection, struct reply *reply, enum problem problem,
                           const char *detail) {
    uint8_t body[MAX_PROBLEM], message[MAX_HEAD + MAX_PROBLEM];
    char *head = (char *)message;
    size_t body_size = problem_body(problem, detail, body);
    make_problem(reply, problem);
    (void)snprintf(head, MAX_HEAD,
                   "HTTP/1.1 %u %s\r\nDate: %s\r\nConnection: close\r\nContent-Type: %s\r\n"
                   "Content-Length: %zu\r\n",
                   reply->status, MHD_get_reason_phrase_for(reply->status), http_date_now().text,
                   reply->type, body_size);
    for (size_t i = 0; i < reply->header_count; i++)
        (void)snprintf(head + strlen(head), MAX_HEAD - strlen(head), "%s: %s\r\n",
                       reply->headers[i][0], reply->headers[i][1]);
    const uint8_t *end = mempcpy(mempcpy(head + strlen(head), "\r\n", 2), body, body_size);
    connection_write(connection, (struct bytes){message, (size_t)(end - message)});
}
