#include "http/request.h"

void *request_state(struct request *request, size_t size) {
    if (!request->state && (request->state = scope_array(&request->scope, 1, size)))
        memset(request->state, 0, size);
    return request->state;
}

void request_release_work(struct request *request) {
    struct scope *scope = &request->scope;
    struct body *body = &request->body;
    if (request->state && request->route->release)
        request->route->release(request->state);
    free(request->state);
    request->state = NULL;
    options_free(&request->options);
    buffer_free(scope, &body->staged);
    buffer_free(scope, &body->collected);
    unpacker_free(body->unpacker);
    decoder_free(&body->decoder);
    body->unpacker = NULL;
    body->is_open = false;
    scope_refund(scope, minus_or_zero(scope->memory.used, request->reply.answer.buffer.capacity));
}
