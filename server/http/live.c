#include "http/live.h"

#include "http/problem.h"
#include "http/response.h"
#include "work/scheduler.h"

#define MAX_CHUNK (64 * KIB)

enum { SIZE_LINE = sizeof "10000\r\n" - 1, CHUNKS_PER_TURN = 16 };

static bool add(struct live *live, const char *text) {
    return buffer_append(live->reply->answer.scope, &live->frame, text, strlen(text), SIZE_MAX);
}

static bool add_new_headers(struct live *live) {
    for (; live->headers_sent < live->reply->header_count; live->headers_sent++) {
        const char *const *header = live->reply->headers[live->headers_sent];
        if (!add(live, header[0]) || !add(live, ": ") || !add(live, header[1]) ||
            !add(live, "\r\n"))
            return false;
    }
    return add(live, "\r\n");
}

/* A reader that keeps up paces the request, and nothing is spooled. One that rests must not hold
 * the request up, since it may be waiting for its own body to be taken. */
static bool wait_for_reader(void *self) {
    struct live *live = self;
    struct scope *scope = live->reply->answer.scope;
    for (enum flow flow; (flow = live_send(live)) != FLOW_IDLE;) {
        if (flow == FLOW_BROKEN)
            return refuse(scope, PROBLEM_CLIENT_LEFT, "The client has left.");
        if (flow == FLOW_BLOCKED && live->reader_rests)
            return true;
        live->reader_rests = flow == FLOW_BLOCKED;
        if (!(flow == FLOW_BLOCKED ? task_park(scope->task) : pace(scope)))
            return false;
    }
    return true;
}

bool live_begin(struct live *live, struct connection *connection, struct reply *reply,
                struct bytes expect) {
    bool owes_continue = bytes_equal_any_case(expect, "100-continue");
    /* libmicrohttpd must not see it, or its 100 Continue might come after our head. */
    if (owes_continue)
        *(char *)expect.data = '-';
    live->reply = reply;
    reply_header(reply, MHD_HTTP_HEADER_CONTENT_TYPE, reply->type);
    if (!add(live, owes_continue ? HTTP_CONTINUE : "") ||
        !add(live,
             "HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\nDate: ") ||
        !add(live, http_date_now().text) || !add(live, "\r\n") || !add_new_headers(live))
        return false;
    live->head_size = live->frame.size;
    live->connection = connection;
    reply->answer.drain = wait_for_reader;
    reply->answer.user = live;
    return true;
}

static bool tells_problems(const struct live *live) {
    return live->reply->framing == FRAMING_NDJSON;
}

void live_end(struct live *live) {
    struct answer *answer = &live->reply->answer;
    live->has_ended = true;
    if (!answer->scope->problem && add(live, "0\r\n") && add_new_headers(live))
        return;
    if (tells_problems(live))
        answer_drop_partial_line(answer, live->chunk_size);
}

/* Frames the `size` bytes at `data`, which has room before and after it. */
static struct bytes as_chunk(uint8_t *data, size_t size) {
    char line[SIZE_LINE + 1];
    size_t line_size = (size_t)snprintf(line, sizeof line, "%zx\r\n", size);
    const uint8_t *start = memcpy(data - line_size, line, line_size);
    return (struct bytes){start, (size_t)(PUT(data + size, "\r\n") - start)};
}

static struct bytes ending(const struct live *live, uint8_t *room) {
    const struct scope *scope = live->reply->answer.scope;
    if (!scope->problem)
        return bytes_after((struct bytes){live->frame.data, live->frame.size}, live->head_size);
    if (!tells_problems(live))
        return (struct bytes){room, 0};
    *room = '\n';
    size_t size = problem_body(scope->problem, scope->detail, room + live->is_mid_line);
    return as_chunk(room, live->is_mid_line + size);
}

/* It is made anew until all of it is sent, so a stream that waits holds no buffer. */
static struct bytes next_message(struct live *live, uint8_t *room) {
    if (live->stage == SENDS_HEAD)
        return (struct bytes){live->frame.data, live->head_size};
    if (!live->chunk_size)
        return ending(live, room);
    if (!answer_peek(&live->reply->answer, room, live->chunk_size))
        return (struct bytes){0};
    live->is_mid_line = room[live->chunk_size - 1] != '\n';
    return as_chunk(room, live->chunk_size);
}

static void move_on(struct live *live) {
    if (!live->chunk_size)
        live->stage++;
    answer_consume(&live->reply->answer, live->chunk_size);
    live->bytes_out += live->chunk_size;
    live->chunk_size = live->done = 0;
}

enum flow live_send(struct live *live) {
    uint8_t room[SIZE_LINE + MAX_CHUNK + 2];
    for (int chunks = 0; live->stage != SENT_ALL; chunks++) {
        if (live->stage == SENDS_BODY && !live->chunk_size) {
            live->chunk_size = min_u64(answer_size(&live->reply->answer), MAX_CHUNK);
            if (!live->chunk_size && !live->has_ended)
                return FLOW_IDLE;
        }
        if (chunks == CHUNKS_PER_TURN)
            return FLOW_PAUSED;
        struct bytes message = next_message(live, room + SIZE_LINE);
        if (!message.data)
            return FLOW_BROKEN;
        while (live->done < message.size) {
            ssize_t sent = connection_write(live->connection, bytes_after(message, live->done));
            if (sent <= 0)
                return sent ? FLOW_BROKEN : FLOW_BLOCKED;
            live->done += (size_t)sent;
            live->reader_rests = false;
        }
        move_on(live);
    }
    return FLOW_ENDED;
}
