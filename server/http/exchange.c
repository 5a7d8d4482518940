#include "http/exchange.h"

#include <netdb.h>

#include "http/admission.h"
#include "ops/log.h"
#include "output/problem.h"

/* After an error, a body with no more than this left is read to its end, to keep the connection. */
#define WORTH_READING (64 * KIB)

enum { TURN_MICROS = 10000 };

enum phase { PHASE_NEW, PHASE_BEGUN, PHASE_BODY, PHASE_FINISHED, PHASE_ANSWERED };

struct exchange {
    struct task task;
    struct connection *connection;
    struct admission admission;
    enum phase phase;
    step_fn *step;       /* for the worker */
    atomic_bool is_away; /* on a worker, or waiting for one */
    const char *method;
    uint64_t started, bytes_out;
    struct request request;
};

static const char *known_method(const char *method) {
    static const char *const methods[] = {"POST", "GET", "PUT", "DELETE", "HEAD", NULL};
    uint64_t index;
    return parse_choice(bytes_of(method), methods, &index) ? methods[index] : "other";
}

static bool run_on_worker(void *user) {
    struct exchange *exchange = user;
    struct request *request = &exchange->request;
    request->turn_ends = now_micros() + TURN_MICROS;
    bool done = exchange->step(request) || request->scope.problem;
    request->turn_ends = 0;
    /* A million JSON nodes take too long to free on a connection thread. */
    if (request->scope.problem || (done && exchange->phase == PHASE_FINISHED))
        options_free(&request->options);
    exchange->is_away = !done;
    return done;
}

static struct exchange *exchange_new(struct service *service, struct MHD_Connection *http,
                                     const char *path) {
    struct connection *connection = connection_of(http);
    struct exchange *exchange = connection ? calloc(1, sizeof *exchange) : NULL;
    if (!exchange)
        return NULL;
    exchange->task = (struct task){.http = http, .run = run_on_worker, .user = exchange};
    exchange->connection = connection;
    exchange->started = now_micros();
    struct request *request = &exchange->request;
    request->service = service;
    request->path = path;
    request->scope.settings = &service->settings;
    request->scope.memory.total = &service->memory_in_use;
    request->scope.spool.total = &service->spool_in_use;
    request->options.scope = &request->scope;
    request->reply.status = MHD_HTTP_OK;
    request->reply.type = "application/json";
    answer_init(&request->reply.answer, &request->scope);
    service->metrics.in_flight++;
    return exchange;
}

/* Runs a step. False if it went to a worker; libmicrohttpd calls again when that is done. */
static bool run(struct exchange *exchange, step_fn *step) {
    struct request *request = &exchange->request;
    if (request->scope.problem || !step || step(request) || request->scope.problem)
        return true;
    exchange->step = step;
    connection_awaits_server(exchange->connection);
    exchange->is_away = true;
    if (workers_submit(&request->service->workers, &exchange->task))
        return false;
    exchange->is_away = false;
    scope_note(&request->scope, PROBLEM_BUSY, "The server is stopping. Try again shortly.");
    return true;
}

static enum MHD_Result answer_past_library(struct exchange *exchange) {
    struct request *request = &exchange->request;
    if (!connection_awaits_server(exchange->connection))
        return MHD_NO;
    connection_send_problem(exchange->task.http, request->scope.problem, request->scope.detail);
    request->reply.status = problem_status(request->scope.problem);
    exchange->phase = PHASE_ANSWERED;
    return MHD_NO;
}

static enum MHD_Result answer(struct exchange *exchange) {
    struct request *request = &exchange->request;
    if (request->service->stopping || exchange->connection->is_surplus)
        request->reply.closes = true;
    struct MHD_Response *response = reply_build(request, &exchange->bytes_out);
    request_release_work(request);
    if (!response) {
        refuse_out_of_memory(&request->scope);
        return answer_past_library(exchange);
    }
    enum MHD_Result queued = MHD_NO;
    if (connection_sends(exchange->connection, exchange->bytes_out)) {
        exchange->phase = PHASE_ANSWERED;
        queued = MHD_queue_response(exchange->task.http, request->reply.status, response);
    }
    MHD_destroy_response(response);
    return queued;
}

static bool is_worth_reading(const struct request *request) {
    const struct headers *headers = &request->headers;
    return !headers->is_ambiguous && !headers->is_chunked &&
           headers->length - request->body.received <= WORTH_READING;
}

static enum MHD_Result on_headers(struct exchange *exchange) {
    struct request *request = &exchange->request;
    if (exchange->phase == PHASE_NEW) {
        exchange->phase = PHASE_BEGUN;
        if (request->route && !run(exchange, request->route->begin))
            return MHD_YES;
    }
    exchange->phase = PHASE_BODY;
    enum problem problem = request->scope.problem;
    if (problem && (!is_worth_reading(request) || request->headers.expect.data ||
                    problem == PROBLEM_TOO_LARGE || exchange->connection->is_surplus))
        return answer(exchange);
    return connection_awaits_body(exchange->connection) ? MHD_YES : MHD_NO;
}

static enum MHD_Result on_piece(struct exchange *exchange, const char *data, size_t *size) {
    struct request *request = &exchange->request;
    struct bytes rest = {(const uint8_t *)data, *size};
    if (!connection_received(exchange->connection, rest.size))
        return MHD_NO;
    while (rest.size && !request->scope.problem) {
        rest = bytes_after(rest, body_take(request, rest));
        *size = rest.size;
        if (rest.size && !run(exchange, body_flush))
            return MHD_YES;
    }
    request->body.received += rest.size;
    *size = 0;
    return !request->scope.problem || is_worth_reading(request) ? MHD_YES
                                                                : answer_past_library(exchange);
}

static bool finish(struct request *request) {
    return request->route->finish(request) && answer_close(&request->reply.answer);
}

static enum MHD_Result on_end(struct exchange *exchange) {
    exchange->connection->has_unread = false;
    if (exchange->phase == PHASE_BODY) {
        exchange->phase = PHASE_FINISHED;
        if (!connection_awaits_server(exchange->connection))
            return MHD_NO;
        if (!run(exchange, finish))
            return MHD_YES;
    }
    return answer(exchange);
}

enum MHD_Result exchange_handle(void *service, struct MHD_Connection *http, const char *path,
                                const char *method, const char *version, const char *data,
                                size_t *size, void **context) {
    struct exchange *exchange = *context;
    if (!exchange) {
        if (connection_of(http) && connection_of(http)->is_refused)
            return MHD_NO;
        exchange = *context = exchange_new(service, http, path);
        if (!exchange) {
            connection_send_problem(http, PROBLEM_BUSY,
                                    "The server ran out of memory. Try again shortly.");
            return MHD_NO;
        }
        exchange->method = known_method(method);
        admit(&exchange->request, &exchange->admission, http, method, version);
    }
    if (exchange->is_away || exchange->phase == PHASE_ANSWERED)
        return MHD_YES;
    if (exchange->phase < PHASE_BODY)
        return on_headers(exchange);
    return *size ? on_piece(exchange, data, size) : on_end(exchange);
}

static void record(const struct exchange *exchange, unsigned status) {
    struct service *service = exchange->request.service;
    uint64_t micros = now_micros() - exchange->started;
    metrics_record(&service->metrics, exchange->admission.label, status, micros);
    if (service->access_log < 0)
        return;
    char client[64] = "local";
    const struct sockaddr *peer =
        MHD_get_connection_info(exchange->task.http, MHD_CONNECTION_INFO_CLIENT_ADDRESS)
            ->client_addr;
    if (peer->sa_family != AF_UNIX)
        getnameinfo(peer,
                    peer->sa_family == AF_INET ? sizeof(struct sockaddr_in)
                                               : sizeof(struct sockaddr_in6),
                    client, sizeof client, NULL, 0, NI_NUMERICHOST);
    access_log_write(service->access_log, &(struct access){client, exchange->method,
                                                           route_labels[exchange->admission.label],
                                                           status, exchange->request.body.received,
                                                           exchange->bytes_out, micros});
}

void exchange_completed(void *unused, struct MHD_Connection *http, void **context,
                        enum MHD_RequestTerminationCode how) {
    (void)unused, (void)http;
    struct exchange *exchange = *context;
    if (!exchange || exchange->is_away)
        return;
    struct request *request = &exchange->request;
    bool in_time = connection_awaits_request(exchange->connection);
    bool answered = exchange->phase == PHASE_ANSWERED &&
                    (how == MHD_REQUEST_TERMINATED_COMPLETED_OK || request->scope.problem);
    record(exchange, answered  ? request->reply.status
                     : in_time ? STATUS_CLIENT_LEFT
                               : MHD_HTTP_REQUEST_TIMEOUT);
    request_release_work(request);
    reply_discard(request);
    scope_settle(&request->scope);
    request->service->metrics.in_flight--;
    free(exchange);
    *context = NULL;
}
