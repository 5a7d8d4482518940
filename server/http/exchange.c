#include "http/exchange.h"

#include "base/clock.h"
#include "http/access_log.h"
#include "http/response.h"

/* After an error, a body with no more than this left is read to its end, to keep the connection. */
#define WORTH_READING (64 * KIB)

enum phase { OPENING, RECEIVING, FINISHING, QUEUED, ANSWERED_DIRECTLY };

struct exchange {
    const struct http *http;
    struct connection *connection;
    struct task task;
    struct admission admission;
    enum phase phase;
    bool is_late, was_probed;
    struct bytes slice; /* for the next step to feed */
    size_t fed;         /* of the piece that libmicrohttpd is offering */
    struct MHD_Response *response;
    uint64_t started, bytes_in, bytes_out;
    struct request request;
};

/* ---- The steps. They run wherever the scheduler puts them. ---- */

/* Frees all but the answer. */
static void close_route(struct exchange *exchange) {
    struct request *request = &exchange->request;
    struct scope *scope = &request->scope;
    if (request->state)
        exchange->admission.route->close(request->state);
    free(request->state);
    request->state = NULL;
    options_free(&request->options);
    body_free(&request->body);
    uint64_t kept = request->reply.answer.buffer.capacity + exchange->task.stack_charge;
    scope_refund(scope, minus_or_zero(scope->memory.used, kept));
}

/* The last step also cleans up, since that takes as long as the work was large. */
static void conclude(struct exchange *exchange) {
    struct request *request = &exchange->request;
    if (request->scope.problem != PROBLEM_CLIENT_LEFT)
        exchange->response = response_build(&request->reply, &request->scope, &exchange->bytes_out);
    close_route(exchange);
}

static bool open_route(const struct route *route, struct request *request) {
    if (route->state_size && !(request->state = calloc(1, route->state_size)))
        return refuse_out_of_memory(&request->scope);
    return !route->open || route->open(request);
}

static void open_step(void *user) {
    struct exchange *exchange = user;
    struct request *request = &exchange->request;
    if (!admit(&exchange->http->door, exchange->connection, &exchange->admission, request) ||
        !open_route(exchange->admission.route, request) || request->scope.problem)
        conclude(exchange);
}

/* The step works on a copy, since libmicrohttpd moves its buffer if the step is set aside. */
static void feed_step(void *user) {
    struct exchange *exchange = user;
    struct request *request = &exchange->request;
    _Alignas(64) uint8_t copy[SLICE_SIZE];
    memcpy(copy, exchange->slice.data, exchange->slice.size);
    if (!pace(&request->scope) ||
        !request->body.first.push(request->body.first.self, copy, exchange->slice.size) ||
        request->scope.problem)
        conclude(exchange);
}

static void finish_step(void *user) {
    struct exchange *exchange = user;
    struct request *request = &exchange->request;
    if (body_finish(&request->body) && exchange->admission.route->finish(request))
        answer_close(&request->reply.answer);
    conclude(exchange);
}

/* ---- On the connection's thread ---- */

static void take_back(void *user) {
    struct exchange *exchange = user;
    task_collect(&exchange->task);
    connection_resume(exchange->connection);
}

static void on_return(void *user) {
    connection_post(((struct exchange *)user)->connection, take_back, user);
}

/* False if the step goes on elsewhere. libmicrohttpd then repeats its call when it has ended. */
static bool run(struct exchange *exchange, void (*step)(void *user)) {
    if (exchange->request.scope.problem || task_run(&exchange->task, step))
        return true;
    MHD_suspend_connection(exchange->connection->http);
    connection_await(exchange->connection, AWAITS_SERVER);
    task_send_away(&exchange->task);
    return false;
}

static enum MHD_Result answer_directly(struct exchange *exchange) {
    struct request *request = &exchange->request;
    if (request->scope.problem == PROBLEM_CLIENT_LEFT)
        return MHD_NO;
    response_send_problem(exchange->connection, &request->reply, request->scope.problem,
                          request->scope.detail);
    exchange->phase = ANSWERED_DIRECTLY;
    return MHD_NO;
}

static enum MHD_Result answer(struct exchange *exchange) {
    struct connection *connection = exchange->connection;
    bool closes = *exchange->http->is_stopping || connection->is_surplus;
    if (!exchange->response ||
        (closes && !MHD_add_response_header(exchange->response, "Connection", "close"))) {
        refuse_out_of_memory(&exchange->request.scope);
        return answer_directly(exchange);
    }
    exchange->phase = QUEUED;
    connection_await(connection, AWAITS_READER);
    return MHD_queue_response(connection->http, exchange->request.reply.status, exchange->response);
}

static bool is_worth_reading(const struct exchange *exchange) {
    const struct headers *headers = &exchange->request.headers;
    return !headers->is_ambiguous && !headers->is_chunked &&
           headers->length - exchange->bytes_in <= WORTH_READING;
}

static enum MHD_Result on_opened(struct exchange *exchange) {
    const struct request *request = &exchange->request;
    enum problem problem = request->scope.problem;
    exchange->phase = RECEIVING;
    if (problem &&
        (!is_worth_reading(exchange) || request->headers.expect.data ||
         problem == PROBLEM_TOO_LARGE || exchange->connection->is_surplus || !exchange->response))
        return answer(exchange);
    connection_await(exchange->connection, AWAITS_BODY);
    return MHD_YES;
}

/* A piece counts as taken only when all its steps have ended, so libmicrohttpd looks no further. */
static enum MHD_Result on_piece(struct exchange *exchange, struct bytes piece, size_t *left) {
    const struct request *request = &exchange->request;
    while (exchange->fed < piece.size && request->body.first.push) {
        exchange->slice = bytes_after(piece, exchange->fed);
        exchange->slice.size = min_u64(exchange->slice.size, SLICE_SIZE);
        exchange->fed += exchange->slice.size;
        if (!run(exchange, feed_step))
            return MHD_YES;
    }
    if (exchange->connection->awaited == AWAITS_SERVER)
        connection_await(exchange->connection, AWAITS_BODY);
    connection_received(exchange->connection, piece.size);
    exchange->bytes_in += piece.size;
    exchange->fed = *left = 0;
    return !request->scope.problem || is_worth_reading(exchange) ? MHD_YES
                                                                 : answer_directly(exchange);
}

static enum MHD_Result on_end(struct exchange *exchange) {
    exchange->connection->has_unread = false;
    exchange->phase = FINISHING;
    return run(exchange, finish_step) ? answer(exchange) : MHD_YES;
}

/* Ends a request that is waiting for its body. */
static void give_up(struct exchange *exchange, enum problem problem, const char *detail) {
    if (exchange->phase != RECEIVING || exchange->task.fiber)
        return;
    scope_note(&exchange->request.scope, problem, "%s", detail);
    close_route(exchange);
    answer_directly(exchange);
    connection_hang_up(exchange->connection);
}

/* Only a write tells a client that has closed from one that has merely ended its sending. */
static void probe(struct exchange *exchange) {
    if (exchange->phase < QUEUED && !exchange->was_probed && !exchange->admission.is_http_1_0)
        connection_write(exchange->connection, bytes_of("HTTP/1.1 100 Continue\r\n\r\n"));
    exchange->was_probed = true;
}

static void on_event(void *user, enum connection_event event) {
    struct exchange *exchange = user;
    switch (event) {
    case ON_LATE:
        exchange->is_late = true;
        give_up(exchange, PROBLEM_TIMEOUT,
                "The body stalled for idle-timeout, or came slower than min-rate. Send a live "
                "stream in pieces, with more=true.");
        break;
    case ON_STOPPING:
        give_up(exchange, PROBLEM_BUSY, "The server is stopping. Use another, or try again.");
        break;
    case ON_HALF_CLOSED:
        probe(exchange);
        break;
    case ON_GONE:
        exchange->task.is_cancelled = true;
        break;
    }
}

static struct exchange *exchange_new(const struct http *http, struct connection *connection) {
    struct exchange *exchange = calloc(1, sizeof *exchange);
    if (!exchange)
        return NULL;
    struct request *request = &exchange->request;
    struct scope *scope = &request->scope;
    exchange->http = http;
    exchange->connection = connection;
    exchange->task = (struct task){
        .scheduler = http->scheduler, .scope = scope, .on_return = on_return, .user = exchange};
    exchange->started = now_micros();
    request->service = http->service;
    scope->limits = http->limits;
    scope->memory.total = &http->metrics->memory;
    scope->spool.total = &http->metrics->spool;
    request->options.scope = request->body.scope = scope;
    request->body.headers = &request->headers;
    request->body.options = &request->options;
    request->reply.status = STATUS_OK;
    request->reply.type = "application/json";
    answer_init(&request->reply.answer, scope);
    connection->on_event = on_event;
    connection->user = exchange;
    http->metrics->in_flight++;
    return exchange;
}

static enum MHD_Result on_request(void *http, struct MHD_Connection *handle, const char *path,
                                  const char *method, const char *version, const char *data,
                                  size_t *size, void **context) {
    struct exchange *exchange = *context;
    if (!exchange) {
        struct connection *connection = connection_of(handle);
        if (!connection || connection->awaited != AWAITS_REQUEST)
            return MHD_NO;
        if (!(exchange = *context = exchange_new(http, connection))) {
            response_send_problem(connection, &(struct reply){0}, PROBLEM_BUSY,
                                  "The server ran out of memory. Try again shortly.");
            return MHD_NO;
        }
        exchange->admission = admission_of(method, path, version);
        if (!run(exchange, open_step))
            return MHD_YES;
    }
    switch (exchange->phase) {
    case OPENING:
        return on_opened(exchange);
    case RECEIVING:
        return *size ? on_piece(exchange, (struct bytes){(const uint8_t *)data, *size}, size)
                     : on_end(exchange);
    case FINISHING:
        return answer(exchange);
    default:
        return MHD_NO;
    }
}

static void record(const struct exchange *exchange, bool is_complete) {
    const struct request *request = &exchange->request;
    bool was_heard = exchange->phase >= QUEUED && (is_complete || request->scope.problem);
    unsigned status = was_heard           ? request->reply.status
                      : exchange->is_late ? MHD_HTTP_REQUEST_TIMEOUT
                                          : STATUS_CLIENT_LEFT;
    uint64_t micros = now_micros() - exchange->started;
    enum route_label label = exchange->admission.label;
    metrics_record(exchange->http->metrics, label, status, micros);
    if (exchange->http->access_log >= 0)
        access_log_write(exchange->http->access_log,
                         &(struct access){exchange->connection->http,
                                          exchange->admission.known_method, route_labels[label],
                                          status, exchange->bytes_in, exchange->bytes_out, micros});
}

static void on_completed(void *http, struct MHD_Connection *handle, void **context,
                         enum MHD_RequestTerminationCode how) {
    (void)http, (void)handle;
    struct exchange *exchange = *context;
    if (!exchange)
        return;
    exchange->connection->on_event = NULL;
    connection_await(exchange->connection, AWAITS_REQUEST);
    record(exchange, how == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    close_route(exchange);
    MHD_destroy_response(exchange->response);
    answer_free(&exchange->request.reply.answer);
    scope_settle(&exchange->request.scope);
    exchange->http->metrics->in_flight--;
    free(exchange);
    *context = NULL;
}

struct handlers exchange_handlers(struct http *http) {
    return (struct handlers){admit_url, on_request, on_completed, http};
}
