/* /replace with format=json, ndjson or sse. The body is copied, but for the values that change. */
#include "routes/json_formats.h"
#include "routes/json_joins.h"
#include "routes/json_streams.h"
#include "json/waiting.h"

/* A piece of a long value, which the editor may need after its span has gone. */
struct kept_piece {
    struct source_part part;
    size_t size; /* of the whole */
    uint8_t source[];
};

struct json_replace {
    struct json_search json;
    struct value_editing {
        struct editing editing;
        struct json_replace *replace;
    } values; /* for those that are not joined */
    struct sink out;
    const uint8_t *copied, *end; /* the rest of the span */

    struct value_batch batch;
    const struct matched_number *numbers; /* those of the batch that are still to come */
    size_t number_count;
    struct source_part whole; /* a value of the batch */
    struct kept_piece *first_kept;

    bool has_joins;
    struct joined_texts joined;
    struct waiting_lines waiting; /* with `join`, `out` leads here */
};

static struct scope *scope_of(const struct json_replace *replace) {
    return search_scope(replace->json.job);
}

static bool write_out(const struct json_replace *replace, const void *bytes, size_t size) {
    return size == 0 || replace->out.push(replace->out.self, bytes, size);
}

/* Copies what comes before `source`, and leaves that to an editor. */
static bool copy_up_to(struct json_replace *replace, struct bytes source) {
    const uint8_t *start = replace->copied;
    replace->copied = source.data + source.size;
    return write_out(replace, start, (size_t)(source.data - start));
}

static bool begin_editing(struct json_replace *replace, const struct json_value *value) {
    bool keeps_lines = replace->has_joins || replace->json.values.layout == LAYOUT_EVENTS;
    replace->values.editing.editor.insertion = value->kind != VALUE_PLAIN_LINE ? INTO_STRING
                                               : keeps_lines                   ? INTO_ONE_LINE
                                                                               : INTO_TEXT;
    return copy_up_to(replace, value->source);
}

static void enter(void *self, struct bytes span) {
    struct json_replace *replace = self;
    replace->copied = span.data;
    replace->end = span.data + span.size;
}

static bool leave(void *self, struct bytes span) {
    struct json_replace *replace = self;
    return copy_up_to(replace, (struct bytes){span.data + span.size, 0}) &&
           (!replace->has_joins || waiting_lines_end_line(&replace->waiting, span.size));
}

/* ---- Whole values ---- */

static bool begin_whole(struct json_replace *replace, size_t index) {
    const struct json_value *value = &replace->batch.values[index];
    replace->whole = (struct source_part){value->source, value->has_escapes, .out = replace->out};
    return begin_editing(replace, value);
}

static bool replace_numbers_before(struct json_replace *replace, size_t index) {
    for (; replace->number_count && replace->numbers->index < index; replace->number_count--) {
        const struct matched_number *number = replace->numbers++;
        if (!begin_whole(replace, number->index) || !write_out(replace, "\"", 1) ||
            !editing_replace_whole(&replace->values.editing, &replace->whole, number->pattern) ||
            !write_out(replace, "\"", 1))
            return false;
    }
    return true;
}

static bool begin_batched(void *editing, size_t index) {
    struct json_replace *replace = ((struct value_editing *)editing)->replace;
    if (replace->batch.texts[index].size == 0)
        return true;
    if (!replace_numbers_before(replace, index) || !begin_whole(replace, index))
        return false;
    json_editor_add(&replace->values.editing.editor, &replace->whole);
    return true;
}

static bool take_batch(void *self, struct value_batch batch) {
    struct json_replace *replace = self;
    replace->batch = batch;
    return number_judge_sift(&replace->json.numbers, batch, &replace->numbers,
                             &replace->number_count) &&
           search_many(&replace->values.editing.search, batch.texts, batch.count, begin_batched,
                       NULL) &&
           replace_numbers_before(replace, batch.count);
}

/* ---- Values in pieces ---- */

/* The editor has linked the pieces that it has not let go of. */
static void free_pieces(struct json_replace *replace, bool all) {
    for (struct kept_piece *piece; (piece = replace->first_kept) && (all || piece->part.is_done);) {
        replace->first_kept = (struct kept_piece *)piece->part.next;
        scope_refund(scope_of(replace), piece->size);
        free(piece);
    }
}

static bool feed_piece(struct json_replace *replace, const struct json_value *value,
                       struct bytes text) {
    size_t size = sizeof(struct kept_piece) + value->source.size;
    struct kept_piece *piece = scope_array(scope_of(replace), size, 1);
    if (!piece)
        return false;
    *piece = (struct kept_piece){
        {{piece->source, value->source.size}, value->has_escapes, .out = replace->out}, size};
    put_bytes(piece->source, value->source);
    free_pieces(replace, false);
    replace->first_kept = replace->first_kept ? replace->first_kept : piece;
    return editing_feed(&replace->values.editing, &piece->part, text);
}

static bool take_piece(struct json_replace *replace, const struct json_value *value,
                       struct bytes text) {
    if (!begin_editing(replace, value) || (text.size && !feed_piece(replace, value, text)) ||
        (value->ends && !editing_finish(&replace->values.editing)))
        return false;
    free_pieces(replace, false);
    return true;
}

static bool take_joined(struct json_replace *replace, const struct json_value *value,
                        struct bytes text) {
    if (text.size == 0)
        return true;
    struct join_key key = join_key_at(&replace->json.values.reader.trail, replace->end);
    struct editing *editing = joined_text_for(&replace->joined, &key);
    if (!editing || !copy_up_to(replace, value->source))
        return false;
    struct source_part *part =
        waiting_lines_leave_gap(&replace->waiting, value->source, value->has_escapes);
    return part && editing_feed(editing, part, text);
}

static bool take_one(void *self, const struct json_value *value, struct bytes text) {
    struct json_replace *replace = self;
    bool is_joined =
        value->kind == VALUE_STRING && replace->json.values.reader.trail.join != NO_JOIN;
    return (is_joined ? take_joined : take_piece)(replace, value, text);
}

/* ---- The format ---- */

static bool open_replace(void *self, struct search_job *job) {
    struct json_replace *replace = self;
    struct sink answer = {answer_write, &job->request->reply.answer};
    *replace = (struct json_replace){.values.replace = replace,
                                     .has_joins = search_option(job, OPT_JOIN)->given,
                                     .joined.job = job,
                                     .waiting = {search_scope(job), .out = answer}};
    replace->out =
        replace->has_joins ? (struct sink){waiting_lines_write, &replace->waiting} : answer;
    struct value_taker taker = {replace, enter, leave, take_batch, .take_one = take_one};
    return json_search_open(&replace->json, job, taker) &&
           editing_open(&replace->values.editing, job);
}

static bool end_replace(void *self) {
    struct json_replace *replace = self;
    return json_search_end(self) && joined_texts_finish(&replace->joined) &&
           waiting_lines_end_line(&replace->waiting, 0);
}

static void free_replace(void *self) {
    struct json_replace *replace = self;
    free_pieces(replace, true);
    editing_close(&replace->values.editing);
    joined_texts_free(&replace->joined);
    waiting_lines_free(&replace->waiting);
    json_search_free(&replace->json);
}

#define REPLACING_STAGE                                                                            \
    {                                                                                              \
        sizeof(struct json_replace), json_search_begin, json_search_push, end_replace,             \
            .free = free_replace                                                                   \
    }

const struct json_format json_replace_formats[] = {
    [LAYOUT_ONE_VALUE] = {REPLACING_STAGE, "application/json", open_replace},
    [LAYOUT_LINES] = {REPLACING_STAGE, NDJSON_TYPE, open_replace},
    [LAYOUT_EVENTS] = {REPLACING_STAGE, "text/event-stream", open_replace}};
