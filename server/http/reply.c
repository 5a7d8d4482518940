#include <unistd.h>

#include "http/request.h"
#include "input/warnings.h"
#include "output/problem.h"

#define LARGE_SPOOL (32 * MIB)

void reply_header(struct request *request, const char *name, const char *value) {
    struct reply *reply = &request->reply;
    if (reply->header_count == MAX_REPLY_HEADERS)
        abort(); /* no route adds this many */
    reply->headers[reply->header_count][0] = name;
    reply->headers[reply->header_count++][1] = value;
}

void reply_end_object(struct request *request, const struct decoder *decoder, unsigned warnings) {
    struct answer *answer = &request->reply.answer;
    if (decoder && decoder->name[0])
        json_string_field(answer, "encoding", decoder->name);
    if (warnings)
        answer_text(answer, ",\"warnings\":[");
    for (; warnings; warnings &= warnings - 1) {
        json_string(answer, bytes_of(warning_text(warnings)));
        answer_text(answer, warnings & (warnings - 1) ? "," : "]");
    }
    answer_text(answer, "}\n");
}

void reply_discard(struct request *request) {
    struct answer *answer = &request->reply.answer;
    if (answer->file >= 0 && answer->spooled > LARGE_SPOOL) {
        workers_discard_file(&request->service->workers, answer->file);
        answer->file = -1;
    }
    answer_free(answer);
}

static struct MHD_Response *problem_response(struct request *request, uint64_t *size) {
    struct reply *reply = &request->reply;
    enum problem problem = request->scope.problem;
    uint8_t body[MAX_PROBLEM];
    reply_discard(request);
    reply->status = problem_status(problem);
    reply->type = PROBLEM_TYPE;
    if (problem != PROBLEM_METHOD) /* which has its Allow header */
        reply->header_count = 0;
    if (problem == PROBLEM_BUSY)
        reply_header(request, MHD_HTTP_HEADER_RETRY_AFTER, RETRY_SECONDS);
    if (problem == PROBLEM_UNAUTHORIZED)
        reply_header(request, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer");
    *size = problem_body(problem, request->scope.detail, body);
    return MHD_create_response_from_buffer(*size, body, MHD_RESPMEM_MUST_COPY);
}

static struct MHD_Response *answer_response(struct reply *reply, uint64_t *size) {
    struct answer *answer = &reply->answer;
    *size = reply->constant.size + answer_size(answer);
    if (answer->file < 0) {
        const uint8_t *bytes =
            answer->buffer.data ? answer->buffer.data + answer->skipped : reply->constant.data;
        return MHD_create_response_from_buffer(*size, (void *)bytes, MHD_RESPMEM_PERSISTENT);
    }
    /* The response closes its descriptor. Of a large file we keep one, for reply_discard. */
    int kept = answer->spooled > LARGE_SPOOL ? dup(answer->file) : -1;
    struct MHD_Response *response =
        MHD_create_response_from_fd_at_offset64(*size, answer->file, answer->skipped);
    if (!response)
        close(answer->file);
    answer->file = kept;
    return response;
}

struct MHD_Response *reply_build(struct request *request, uint64_t *size) {
    struct reply *reply = &request->reply;
    struct MHD_Response *response =
        request->scope.problem ? problem_response(request, size) : answer_response(reply, size);
    if (reply->closes)
        reply_header(request, MHD_HTTP_HEADER_CONNECTION, "close");
    if (reply->type)
        reply_header(request, MHD_HTTP_HEADER_CONTENT_TYPE, reply->type);
    for (size_t i = 0; response && i < reply->header_count; i++) {
        if (MHD_add_response_header(response, reply->headers[i][0], reply->headers[i][1]) ==
            MHD_NO) {
            MHD_destroy_response(response);
            response = NULL;
        }
    }
    return response;
}
