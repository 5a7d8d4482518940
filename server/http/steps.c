#include "http/steps.h"

#include "base/sink.h"
#include "http/response.h"
#include "work/scheduler.h"

static void close_route(struct steps *steps) {
    struct request *request = &steps->request;
    if (request->state)
        steps->admission.route->close(request->state);
    free(request->state);
    request->state = NULL;
    options_free(&request->options);
    body_free(&request->body);
}

void steps_conclude(struct steps *steps) {
    struct request *request = &steps->request;
    struct scope *scope = &request->scope;
    if (steps->live.connection)
        live_end(&steps->live);
    else if (scope->problem != PROBLEM_CLIENT_LEFT && !steps->response)
        steps->response = response_build(&request->reply, scope, &steps->bytes_out);
    close_route(steps);
    uint64_t kept = request->reply.answer.buffer.capacity + steps->live.frame.capacity +
                    (scope->task ? scope->task->stack_charge : 0);
    scope_refund(scope, minus_or_zero(scope->memory.used, kept));
}

void steps_free(struct steps *steps) {
    if (!steps->response)
        close_route(steps);
    MHD_destroy_response(steps->response);
    free(steps->live.frame.data);
    headers_free(&steps->request.headers);
    answer_free(&steps->request.reply.answer);
    scope_settle(&steps->request.scope);
}

static bool open_route(const struct route *route, struct request *request) {
    if (route->state_size && !(request->state = calloc(1, route->state_size)))
        return refuse_out_of_memory(&request->scope);
    return (!route->open || route->open(request)) && !request->scope.problem;
}

void step_open(void *self) {
    struct steps *steps = self;
    struct request *request = &steps->request;
    if (!admit(steps->door, steps->connection, &steps->admission, request) ||
        !open_route(steps->admission.route, request) ||
        (request->reply.is_live &&
         !live_begin(&steps->live, steps->connection, &request->reply, request->headers.expect)))
        steps_conclude(steps);
}

/* It works on a copy, since libmicrohttpd moves its buffer if the step is set aside. */
void step_feed(void *self) {
    struct steps *steps = self;
    struct scope *scope = &steps->request.scope;
    struct sink sink = steps->request.body.first;
    _Alignas(64) uint8_t copy[SLICE_SIZE];
    memcpy(copy, steps->slice.data, steps->slice.size);
    if (!pace(scope) || !sink.push(sink.self, copy, steps->slice.size) || scope->problem)
        steps_conclude(steps);
}

void step_finish(void *self) {
    struct steps *steps = self;
    struct request *request = &steps->request;
    if (body_finish(&request->body) && steps->admission.route->finish(request) &&
        !request->reply.is_live)
        answer_close(&request->reply.answer);
    steps_conclude(steps);
}
