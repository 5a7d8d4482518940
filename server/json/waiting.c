#include "json/waiting.h"

#include "work/pace.h"

struct gap {
    struct gap *next;
    struct scope *scope;
    uint64_t place, line_start, line_offset;
    struct buffer filling;
    struct source_part part;
    size_t size; /* of the whole, with the source */
    uint8_t source[];
};

bool waiting_lines_write(void *self, const void *bytes, size_t size) {
    struct waiting_lines *waiting = self;
    return buffer_append(waiting->scope, &waiting->lines, bytes, size, SIZE_MAX);
}

static uint64_t written(const struct waiting_lines *waiting) {
    return waiting->dropped + waiting->lines.size;
}

static bool fill(void *self, const void *bytes, size_t size) {
    struct gap *gap = self;
    return buffer_append(gap->scope, &gap->filling, bytes, size, SIZE_MAX);
}

struct source_part *waiting_lines_leave_gap(struct waiting_lines *waiting, struct bytes source,
                                            bool has_escapes) {
    struct gap *gap = scope_array(waiting->scope, sizeof *gap + source.size, 1);
    if (!gap)
        return NULL;
    *gap = (struct gap){.scope = waiting->scope,
                        .place = written(waiting),
                        .line_start = waiting->line_start,
                        .line_offset = waiting->line_offset,
                        .part = {{gap->source, source.size}, has_escapes, .out = {fill, gap}},
                        .size = sizeof *gap + source.size};
    put_bytes(gap->source, source);
    *(waiting->first ? &waiting->last->next : &waiting->first) = gap;
    waiting->last = gap;
    waiting->first_open = waiting->first_open ? waiting->first_open : gap;
    return &gap->part;
}

static void free_first_gap(struct waiting_lines *waiting) {
    struct gap *gap = waiting->first;
    waiting->first = gap->next;
    buffer_free(waiting->scope, &gap->filling);
    scope_refund(waiting->scope, gap->size);
    free(gap);
}

static bool send(const struct waiting_lines *waiting, const struct buffer *from, size_t start,
                 size_t end) {
    return start == end || waiting->out.push(waiting->out.self, from->data + start, end - start);
}

static bool send_up_to(struct waiting_lines *waiting, uint64_t place) {
    size_t start = waiting->sent - waiting->dropped;
    waiting->sent = place;
    return send(waiting, &waiting->lines, start, place - waiting->dropped);
}

/* Only once it is half of the buffer, so that each byte is moved once on average. */
static void drop_sent(struct waiting_lines *waiting) {
    size_t unsent = written(waiting) - waiting->sent;
    if (unsent > waiting->lines.size / 2)
        return;
    buffer_keep_last(&waiting->lines, unsent);
    waiting->dropped = waiting->sent;
    if (unsent == 0 && waiting->lines.capacity > SLICE_SIZE)
        buffer_free(waiting->scope, &waiting->lines);
}

static bool send_decided(struct waiting_lines *waiting) {
    while (waiting->first_open && waiting->first_open->part.is_done)
        waiting->first_open = waiting->first_open->next;
    const struct gap *open = waiting->first_open;
    while (waiting->first && (!open || waiting->first->line_offset < open->line_offset)) {
        const struct gap *gap = waiting->first;
        if (!send_up_to(waiting, gap->place) || !send(waiting, &gap->filling, 0, gap->filling.size))
            return false;
        free_first_gap(waiting);
    }
    if (!send_up_to(waiting, open ? open->line_start : written(waiting)))
        return false;
    drop_sent(waiting);
    return true;
}

bool waiting_lines_end_line(struct waiting_lines *waiting, size_t size) {
    uint64_t limit = waiting->scope->limits->max_body;
    waiting->line_start = written(waiting);
    waiting->line_offset += size;
    return send_decided(waiting) &&
           (!waiting->first || waiting->line_offset - waiting->first->line_offset <= limit ||
            refuse(waiting->scope, PROBLEM_TOO_LARGE,
                   "More than %lu bytes of lines wait for a joined text that ends like the start "
                   "of a match. Name the strings that follow it in `join` too, which ends it, or "
                   "raise max-body.",
                   limit));
}

void waiting_lines_free(struct waiting_lines *waiting) {
    while (waiting->first)
        free_first_gap(waiting);
    free(waiting->lines.data);
}
