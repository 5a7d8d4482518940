#include "http/exchange.h"

#include "base/clock.h"
#include "http/access_log.h"
#include "http/problem.h"
#include "http/response.h"
#include "http/steps.h"

/* After an error, a body with no more than this left is read to its end, to keep the connection. */
#define WORTH_READING (64 * KIB)

enum phase { OPENING, RECEIVING, FINISHING, ANSWERING, OVER };

struct exchange {
    const struct http *http;
    struct connection *connection;
    struct scope *scope;
    struct live *live; /* NULL unless the answer is live */
    struct task task;
    enum phase phase;
    bool is_late, was_probed;
    size_t fed, tended; /* of the piece that libmicrohttpd is offering */
    uint64_t started, bytes_in;
    struct steps steps;
};

/* ---- Running steps ---- */

static void send_away(struct exchange *exchange) {
    connection_await(exchange->connection, AWAITS_SERVER);
    task_send_away(&exchange->task);
}

/* A step parks when its live answer has filled the socket. */
static void take_back(void *user) {
    struct exchange *exchange = user;
    if (exchange->task.is_parked) {
        connection_await(exchange->connection, AWAITS_ROOM);
        connection_watch_room(exchange->connection);
    } else {
        task_collect(&exchange->task);
        connection_resume(exchange->connection);
    }
}

static void on_return(void *user) {
    connection_post(((struct exchange *)user)->connection, take_back, user);
}

/* False if the step goes on elsewhere. libmicrohttpd then repeats its call when it has ended. */
static bool run(struct exchange *exchange, void (*step)(void *steps)) {
    if (exchange->scope->problem)
        return true;
    if (task_run(&exchange->task, step, &exchange->steps)) {
        if (exchange->scope->problem) /* it may not even have begun */
            steps_conclude(&exchange->steps);
        return true;
    }
    connection_suspend(exchange->connection);
    if (exchange->task.is_parked)
        take_back(exchange);
    else
        send_away(exchange);
    return false;
}

static void step_tend(void *self) {
    struct steps *steps = self;
    if (!steps->admission.route->tend(&steps->request, false) || steps->request.scope.problem)
        steps_conclude(steps);
}

static void step_tend_and_finish(void *self) {
    step_tend(self);
    if (!((struct steps *)self)->request.scope.problem)
        step_finish(self);
}

/* ---- Answering ---- */

static enum MHD_Result answer_directly(struct exchange *exchange) {
    struct scope *scope = exchange->scope;
    if (scope->problem != PROBLEM_CLIENT_LEFT && exchange->phase != OVER)
        response_send_problem(exchange->connection, &exchange->steps.request.reply, scope->problem,
                              scope->detail);
    exchange->phase = OVER;
    return MHD_NO;
}

static enum MHD_Result answer(struct exchange *exchange) {
    struct connection *connection = exchange->connection;
    struct MHD_Response *response = exchange->steps.response;
    bool closes = *exchange->http->is_stopping || connection->is_surplus;
    exchange->phase = ANSWERING;
    connection_await(connection, AWAITS_READER);
    if (exchange->live) {
        connection_suspend(connection);
        connection_write_soon(connection);
        return MHD_YES;
    }
    if (response && (!closes || MHD_add_response_header(response, "Connection", "close")))
        return MHD_queue_response(connection->http, exchange->steps.request.reply.status, response);
    refuse_out_of_memory(exchange->scope);
    return answer_directly(exchange);
}

static void send_live(struct exchange *exchange) {
    struct connection *connection = exchange->connection;
    if (!exchange->live || exchange->task.fiber || exchange->phase == OVER)
        return;
    enum flow flow = exchange->task.is_cancelled ? FLOW_BROKEN : live_send(exchange->live);
    if (flow == FLOW_PAUSED)
        connection_watch_room(connection);
    if (flow != FLOW_ENDED && flow != FLOW_BROKEN)
        return;
    if (exchange->phase == ANSWERING)
        connection_resume(connection);
    else
        connection_hang_up(connection);
    exchange->phase = OVER;
}

/* ---- Receiving ---- */

/* A live answer that has failed is still sent as far as it came, while the body is discarded. */
static enum MHD_Result go_on_receiving(struct exchange *exchange) {
    enum awaited awaited = !exchange->live            ? AWAITS_BODY
                           : exchange->scope->problem ? AWAITS_READER
                                                      : AWAITS_LIVE_BODY;
    if (exchange->connection->awaited != awaited)
        connection_await(exchange->connection, awaited);
    if (exchange->live)
        connection_write_soon(exchange->connection);
    return MHD_YES;
}

static bool is_worth_reading(const struct exchange *exchange) {
    const struct headers *headers = &exchange->steps.request.headers;
    return exchange->steps.response && !headers->is_ambiguous && !headers->is_chunked &&
           headers->length - exchange->bytes_in <= WORTH_READING;
}

static enum MHD_Result on_opened(struct exchange *exchange) {
    enum problem problem = exchange->scope->problem;
    exchange->phase = RECEIVING;
    if (exchange->steps.live.connection) {
        exchange->live = &exchange->steps.live;
        connection_watch_room(exchange->connection);
    }
    exchange->connection->wants_ticks = exchange->steps.request.needs_tending;
    bool answers_now = !is_worth_reading(exchange) || exchange->steps.request.headers.expect.data ||
                       problem == PROBLEM_TOO_LARGE || exchange->connection->is_surplus;
    return problem && answers_now ? answer(exchange) : go_on_receiving(exchange);
}

/* A piece counts as taken only when all its steps have ended, so libmicrohttpd looks no further.
 * It may have grown while a step was away, and the route is then tended again before the rest. */
static enum MHD_Result on_piece(struct exchange *exchange, struct bytes piece, size_t *left) {
    struct steps *steps = &exchange->steps;
    while (exchange->fed < piece.size && steps->request.body.first.push) {
        if (exchange->fed == exchange->tended) {
            exchange->tended = piece.size;
            if (steps->request.needs_tending && !run(exchange, step_tend))
                return MHD_YES;
            continue;
        }
        steps->slice = (struct bytes){piece.data + exchange->fed,
                                      min_u64(exchange->tended - exchange->fed, SLICE_SIZE)};
        exchange->fed += steps->slice.size;
        if (!run(exchange, step_feed))
            return MHD_YES;
    }
    connection_received(exchange->connection, piece.size);
    exchange->bytes_in += piece.size;
    exchange->fed = exchange->tended = *left = 0;
    return !exchange->scope->problem || exchange->live || is_worth_reading(exchange)
               ? go_on_receiving(exchange)
               : answer_directly(exchange);
}

static enum MHD_Result on_end(struct exchange *exchange) {
    /* The connection of a live answer closes, and a TLS client may still have a goodbye to send. */
    exchange->connection->has_unread = exchange->live != NULL;
    exchange->phase = FINISHING;
    bool is_done =
        run(exchange, exchange->steps.request.needs_tending ? step_tend_and_finish : step_finish);
    return is_done ? answer(exchange) : MHD_YES;
}

/* ---- What happens to the connection ---- */

static bool waits_for_body(const struct exchange *exchange) {
    return exchange->phase == RECEIVING && !exchange->task.fiber &&
           exchange->connection->awaited != AWAITS_READER;
}

/* Ends a request that waits for its body, with the problem that its scope has. */
static void break_off(struct exchange *exchange) {
    steps_conclude(&exchange->steps);
    if (exchange->live) {
        go_on_receiving(exchange);
        send_live(exchange);
    } else {
        answer_directly(exchange);
        connection_hang_up(exchange->connection);
    }
}

static void give_up(struct exchange *exchange, enum problem problem, const char *detail) {
    if (!waits_for_body(exchange))
        return;
    scope_note(exchange->scope, problem, "%s", detail);
    break_off(exchange);
}

/* This is no step, so the route must be quick. */
static void tend_idle(struct exchange *exchange) {
    struct steps *steps = &exchange->steps;
    if (waits_for_body(exchange) && !exchange->scope->problem && !exchange->tended &&
        !steps->admission.route->tend(&steps->request, true))
        break_off(exchange);
}

/* Only a write tells a client that has closed from one that has merely ended its sending. */
static void probe(struct exchange *exchange) {
    if (exchange->phase < ANSWERING && !exchange->was_probed && !exchange->live &&
        !exchange->steps.admission.is_http_1_0)
        connection_write(exchange->connection, bytes_of(HTTP_CONTINUE));
    exchange->was_probed = true;
}

static void on_event(void *user, enum connection_event event) {
    struct exchange *exchange = user;
    if (event == ON_GONE)
        exchange->task.is_cancelled = true;
    if (exchange->connection->awaited == AWAITS_ROOM) {
        send_away(exchange);
    } else if (event == ON_LATE) {
        exchange->is_late = true;
        give_up(exchange, PROBLEM_TIMEOUT,
                exchange->live ? "The body was silent for live-timeout. Send again, or raise it."
                               : "The body stalled for idle-timeout, or came slower than min-rate. "
                                 "Pass live=true, or send it in pieces with more=true.");
    } else if (event == ON_STOPPING) {
        give_up(exchange, PROBLEM_BUSY, "The server is stopping. Use another, or try again.");
    } else if (event == ON_IDLE) {
        tend_idle(exchange);
    } else if (event == ON_HALF_CLOSED) {
        probe(exchange);
    } else {
        send_live(exchange);
    }
}

/* ---- libmicrohttpd's callbacks ---- */

static struct exchange *exchange_new(const struct http *http, struct connection *connection) {
    struct exchange *exchange = calloc(1, sizeof *exchange);
    if (!exchange)
        return NULL;
    struct request *request = &exchange->steps.request;
    struct scope *scope = exchange->scope = &request->scope;
    exchange->http = http;
    exchange->connection = exchange->steps.connection = connection;
    exchange->steps.door = &http->door;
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
        exchange->steps.admission = admission_of(method, path, version);
        if (!run(exchange, step_open))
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

/* A live answer that fails counts under its problem, although it began with a 200. */
static void record(const struct exchange *exchange, bool is_complete) {
    const struct steps *steps = &exchange->steps;
    unsigned status = exchange->scope->problem ? problem_status(exchange->scope->problem)
                      : is_complete            ? steps->request.reply.status
                      : exchange->is_late      ? MHD_HTTP_REQUEST_TIMEOUT
                                               : STATUS_CLIENT_LEFT;
    uint64_t micros = now_micros() - exchange->started;
    enum route_label label = steps->admission.label;
    metrics_record(exchange->http->metrics, label, status, micros);
    if (exchange->http->access_log >= 0)
        access_log_write(exchange->http->access_log,
                         &(struct access){exchange->connection->http, steps->admission.known_method,
                                          route_labels[label], status, exchange->bytes_in,
                                          steps->bytes_out + steps->live.bytes_out, micros});
}

static void on_completed(void *http, struct MHD_Connection *handle, void **context,
                         enum MHD_RequestTerminationCode how) {
    (void)http, (void)handle;
    struct exchange *exchange = *context;
    if (!exchange)
        return;
    record(exchange, exchange->live ? exchange->live->stage == SENT_ALL
                                    : exchange->phase == ANSWERING &&
                                          how == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    /* A client that has only ended its sending can still hear why. */
    if (exchange->live && how == MHD_REQUEST_TERMINATED_CLIENT_ABORT)
        give_up(exchange, PROBLEM_REQUEST,
                "The body is cut short. Send its last chunk, or all of Content-Length.");
    exchange->connection->on_event = NULL;
    exchange->connection->wants_ticks = false;
    connection_await(exchange->connection, AWAITS_REQUEST);
    steps_free(&exchange->steps);
    exchange->http->metrics->in_flight--;
    free(exchange);
    *context = NULL;
}

struct handlers exchange_handlers(struct http *http) {
    return (struct handlers){admit_url, unescape_url, on_request, on_completed, http};
}
