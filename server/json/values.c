#include "json/values.h"

#include "base/lines.h"
#include "base/warnings.h"
#include "text/utf8.h"
#include "work/pace.h"
#include "json/escapes.h"

enum {
    MAX_BATCH = 1024,
    /* A line up to this size is read once, and its values are taken back if it is no JSON. A longer
     * one is checked first, so that its values need not all wait in one batch. */
    MAX_SHORT_LINE = 8192
};

bool json_values_open(struct json_values *values, struct scope *scope, enum json_layout layout,
                      const kmp_list *paths, const kmp_list *joins, struct value_taker taker) {
    *values = (struct json_values){.scope = scope, .layout = layout, .taker = taker};
    return json_pointers_parse(&values->pointers, scope, paths, joins) &&
           json_reader_open(&values->reader, scope, &values->pointers, taker.needs_pointers);
}

void json_values_close(struct json_values *values) {
    json_reader_close(&values->reader);
    json_pointers_free(&values->pointers);
    free(values->held.data);
    free(values->batch.data);
    free(values->texts.data);
    free(values->unescaped.data);
}

/* ---- Handing values over ---- */

/* `unescaped` must have room for it. */
ALWAYS_INLINE struct bytes text_of(struct json_values *values, const struct json_value *value) {
    if (!value->has_escapes)
        return value->source;
    uint8_t *out = values->unescaped.data + values->unescaped.size;
    size_t size = json_unescape(value->source, out);
    values->unescaped.size += size;
    return (struct bytes){out, size};
}

static bool make_room_to_unescape(struct json_values *values, size_t size) {
    values->unescaped.size = 0;
    return buffer_reserve(values->scope, &values->unescaped, size, SIZE_MAX);
}

static bool give_batch(struct json_values *values) {
    struct value_batch batch = {(struct json_value *)values->batch.data,
                                .count = values->batch.size / sizeof *batch.values};
    if (batch.count == 0)
        return true;
    if (!make_room_to_unescape(values, values->batch_bytes) ||
        !buffer_reserve(values->scope, &values->texts, batch.count * sizeof(kmp_text), SIZE_MAX))
        return false;
    batch.texts = (kmp_text *)values->texts.data;
    for (size_t i = 0; i < batch.count; i++) {
        struct bytes text = text_of(values, &batch.values[i]);
        batch.texts[i] = (kmp_text){text.data, text.size};
    }
    values->batch.size = values->batch_bytes = 0;
    return values->taker.take_batch(values->taker.self, batch) && pace(values->scope);
}

ALWAYS_INLINE bool give_batch_if_full(struct json_values *values) {
    return (values->batch.size < MAX_BATCH * sizeof(struct json_value) &&
            values->batch_bytes < SLICE_SIZE) ||
           give_batch(values);
}

static size_t first_slice(const struct json_value *value, struct bytes rest) {
    if (rest.size <= SLICE_SIZE || value->kind == VALUE_NUMBER)
        return rest.size;
    return value->kind == VALUE_STRING ? json_cut_string((struct bytes){rest.data, SLICE_SIZE})
                                       : SLICE_SIZE;
}

static bool give_one(struct json_values *values, const struct json_value *value) {
    if (!give_batch(values))
        return false;
    struct json_value piece = *value;
    for (struct bytes rest = value->source;; piece.begins = false) {
        piece.source = (struct bytes){rest.data, first_slice(value, rest)};
        rest = bytes_after(rest, piece.source.size);
        piece.ends = value->ends && rest.size == 0;
        if ((piece.has_escapes && !make_room_to_unescape(values, piece.source.size)) ||
            !values->taker.take_one(values->taker.self, &piece, text_of(values, &piece)))
            return false;
        if (rest.size == 0)
            return true;
        if (!pace(values->scope))
            return false;
    }
}

ALWAYS_INLINE bool give(struct json_values *values, const struct json_value *value) {
    struct buffer *batch = &values->batch;
    if (!values->taker.take_batch || !value->begins || !value->ends ||
        (value->source.size > SLICE_SIZE && value->kind != VALUE_NUMBER))
        return give_one(values, value);
    if (batch->size == batch->capacity &&
        !buffer_reserve(values->scope, batch, batch->size + 16 * sizeof *value, SIZE_MAX))
        return false;
    *(struct json_value *)(batch->data + batch->size) = *value;
    batch->size += sizeof *value;
    values->batch_bytes += value->source.size;
    return true;
}

/* Gives the selected values as far as the reader comes. With `is_sure`, none will be taken back. */
static bool give_tokens(struct json_values *values, struct bytes *rest, bool is_last,
                        bool is_sure) {
    const struct json_trail *trail = &values->reader.trail;
    for (struct json_token token; json_read(&values->reader, rest, is_last, &token);) {
        if (token.kind != JSON_STRING && token.kind != JSON_NUMBER)
            continue;
        struct json_value value = {token.source,
                                   token.kind == JSON_STRING ? VALUE_STRING : VALUE_NUMBER,
                                   token.has_escapes, token.begins, token.ends};
        bool is_joined = trail->join != NO_JOIN && token.kind == JSON_STRING;
        if (is_joined ? !give_one(values, &value) || !pace(values->scope)
                      : trail->is_selected && !give(values, &value))
            return false;
        if (is_sure && !give_batch_if_full(values))
            return false;
    }
    return !values->scope->problem;
}

static void enter(struct json_values *values, struct bytes span) {
    if (values->taker.enter)
        values->taker.enter(values->taker.self, span);
}

static bool leave(struct json_values *values, struct bytes span) {
    return give_batch(values) &&
           (!values->taker.leave || values->taker.leave(values->taker.self, span));
}

static struct bytes held_bytes(const struct json_values *values) {
    return values->held.size ? (struct bytes){values->held.data, values->held.size} : bytes_of("");
}

static bool hold(struct json_values *values, struct bytes bytes) {
    return buffer_append(values->scope, &values->held, bytes.data, bytes.size,
                         values->scope->limits->max_body + SLICE_SIZE);
}

static struct bytes without_mark(struct bytes text) {
    return bytes_after(text, utf8_mark_size(text.data, text.size));
}

/* ---- One value ---- */

/* `rest` begins at the fault. */
static const char *advice_at(const struct json_reader *reader, struct bytes rest) {
    uint8_t byte =
        rest.size && reader->place != IN_STRING && reader->place != IN_NAME ? rest.data[0] : 0;
    if (byte == '/' || byte == '#' || byte == '`')
        return "JSON has no comments and no Markdown fence, so remove it";
    if (reader->depth == 0 && reader->place == AFTER_VALUE)
        return "For a value in each line, pass format=ndjson";
    if (reader->depth && reader->place == BEFORE_VALUE && (byte == 'N' || byte == 'I'))
        return "JSON has no NaN and no Infinity, so write null";
    if (reader->depth &&
        (reader->place == BEFORE_NAME ? byte == '}' : reader->place == BEFORE_VALUE && byte == ']'))
        return "Remove any comma after the last item";
    return "Correct it there";
}

static bool refuse_value(const struct json_values *values, struct bytes rest) {
    return refuse(values->scope, PROBLEM_JSON,
                  "The body is not valid JSON at byte %lu: %s. %s, or leave `format` out to search "
                  "it as plain text.",
                  values->offset, values->reader.fault, advice_at(&values->reader, rest));
}

/* Leaves in `rest` what must be read again, with more input. */
static bool read_span(struct json_values *values, struct bytes *rest, bool is_last) {
    struct bytes span = *rest;
    if (values->offset == 0) {
        if (!is_last && span.size < strlen(UTF8_MARK) && span.data[0] == (uint8_t)UTF8_MARK[0])
            return true;
        *rest = without_mark(span);
    }
    enter(values, span);
    if (!give_tokens(values, rest, is_last, true))
        return false;
    span.size -= rest->size;
    values->offset += span.size;
    return values->reader.fault ? refuse_value(values, *rest) : leave(values, span);
}

/* A long number is not read again for each piece of its digits. */
static bool only_lengthens_number(const struct json_values *values, struct bytes piece) {
    size_t digits = 0;
    if (values->held.size <= PAIR_ESCAPE_SIZE)
        return false;
    while (digits < piece.size && piece.data[digits] >= '0' && piece.data[digits] <= '9')
        digits++;
    return digits == piece.size;
}

static bool push_to_value(struct json_values *values, struct bytes piece) {
    uint64_t limit = max_u64(values->scope->limits->max_body, PAIR_ESCAPE_SIZE);
    if (values->held.size == 0)
        return read_span(values, &piece, false) && hold(values, piece);
    if (values->held.size > limit)
        return refuse(values->scope, PROBLEM_TOO_LARGE,
                      "The number at byte %lu has more than %lu digits. Send it as a string, or "
                      "raise max-body.",
                      values->offset, limit);
    if (only_lengthens_number(values, piece))
        return hold(values, piece);
    if (!hold(values, piece) || !pace_bulk(values->scope, values->held.size))
        return false;
    struct bytes rest = held_bytes(values);
    if (!read_span(values, &rest, false))
        return false;
    buffer_keep_last(&values->held, rest.size);
    return true;
}

/* ---- Lines ---- */

static bool has_joins(const struct json_values *values) {
    return values->pointers.count > values->pointers.paths;
}

/* What is to be read of an event's line: nothing of a comment, of another field, or of the end. */
static struct bytes data_of(struct bytes line) {
    struct bytes value = line, field = take_until(&value, ':');
    if (bytes_equal(field, "data")) {
        value = bytes_after(value, value.size && value.data[0] == ' ');
        return bytes_equal(value, "[DONE]") ? (struct bytes){0} : value;
    }
    bool is_copied = field.size == 0 || bytes_equal(field, "event") || bytes_equal(field, "id") ||
                     bytes_equal(field, "retry");
    return is_copied ? (struct bytes){0} : line;
}

static bool starts_like_json(struct bytes line) {
    size_t at = 0;
    while (at + 1 < line.size && is_blank(line.data[at]))
        at++;
    return line.data[at] == '{' || line.data[at] == '[' || line.data[at] == '"';
}

static bool give_plain(struct json_values *values, struct bytes line) {
    return give(values, &(struct json_value){line, VALUE_PLAIN_LINE, .begins = true, .ends = true});
}

static bool read_json_line(struct json_values *values, struct bytes line) {
    bool is_checked = line.size > MAX_SHORT_LINE || !values->taker.take_batch || has_joins(values);
    size_t batch_size = values->batch.size;
    struct bytes rest = line;
    if (is_checked && !json_is_valid(line))
        return give_plain(values, line);
    json_reader_restart(&values->reader);
    if (!give_tokens(values, &rest, true, is_checked))
        return false;
    if (!values->reader.fault)
        return true;
    values->batch.size = batch_size;
    return give_plain(values, line);
}

static bool fits_in_line(struct json_values *values, uint64_t size, uint64_t line) {
    uint64_t limit = values->scope->limits->max_body;
    return size <= limit ||
           refuse(values->scope, PROBLEM_TOO_LARGE,
                  "Line %lu has more than %lu bytes. Split it, or raise max-body. One JSON value "
                  "may have any size with format=json.",
                  line, limit);
}

static bool warn_if_indented(const struct json_values *values, struct bytes first_line) {
    first_line = trim(first_line);
    return (!bytes_equal(first_line, "{") && !bytes_equal(first_line, "[")) ||
           scope_warn(values->scope, "The body looks like one JSON value over several lines, so "
                                     "most of them were searched as plain text. On /match and "
                                     "/replace, pass format=json.");
}

/* `line` is without its end. Files that were put together have a byte-order mark each. */
static bool read_line(struct json_values *values, struct bytes line) {
    if (!fits_in_line(values, line.size, ++values->line) ||
        (line.size > SLICE_SIZE && !pace_bulk(values->scope, line.size)))
        return false;
    line = values->layout == LAYOUT_EVENTS ? data_of(without_mark(line)) : without_mark(line);
    if (values->line == 1 && values->layout == LAYOUT_LINES && !warn_if_indented(values, line))
        return false;
    return line.size == 0 ||
           ((starts_like_json(line) ? read_json_line : give_plain)(values, line) &&
            give_batch_if_full(values));
}

static bool read_lines(struct json_values *values, struct bytes lines) {
    const uint8_t *end = lines.data + lines.size;
    for (const uint8_t *at = lines.data; at < end;) {
        struct bytes span = {at, (size_t)(end - at)};
        enter(values, span);
        do {
            const uint8_t *line_end = find_line_end(at, end);
            if (!read_line(values, (struct bytes){at, (size_t)(line_end - at)}))
                return false;
            at = line_end == end ? end : after_line_end(line_end, end);
        } while (at < end && !has_joins(values));
        if (!leave(values, (struct bytes){span.data, (size_t)(at - span.data)}))
            return false;
    }
    return true;
}

/* A stream that waits should not keep the room of its longest line. */
static bool read_held_line(struct json_values *values) {
    if (!read_lines(values, held_bytes(values)))
        return false;
    values->held.size = 0;
    if (values->held.capacity > SLICE_SIZE)
        buffer_free(values->scope, &values->held);
    return true;
}

static bool push_to_lines(struct json_values *values, struct bytes piece) {
    const uint8_t *at = piece.data, *end = at + piece.size;
    if (values->after_cr && *at == '\n') {
        struct bytes lf = {at++, 1};
        enter(values, lf);
        if (!leave(values, lf))
            return false;
    }
    values->after_cr = end[-1] == '\r';
    const uint8_t *last_start = find_line_start(at, end);
    if (values->held.size && last_start > at) {
        const uint8_t *next = after_line_end(find_line_end(at, end), end);
        if (!hold(values, (struct bytes){at, (size_t)(next - at)}) || !read_held_line(values))
            return false;
        at = next;
    }
    struct bytes unfinished = {last_start, (size_t)(end - last_start)};
    return read_lines(values, (struct bytes){at, (size_t)(last_start - at)}) &&
           fits_in_line(values, values->held.size + unfinished.size, values->line + 1) &&
           hold(values, unfinished);
}

/* ---- A body ---- */

void json_values_begin(struct json_values *values) {
    values->held.size = values->offset = values->line = 0;
    values->after_cr = false;
    json_reader_restart(&values->reader);
}

bool json_values_push(struct json_values *values, struct bytes piece) {
    return piece.size == 0 ||
           (values->layout == LAYOUT_ONE_VALUE ? push_to_value : push_to_lines)(values, piece);
}

bool json_values_end(struct json_values *values) {
    struct bytes rest = held_bytes(values);
    return values->layout == LAYOUT_ONE_VALUE ? read_span(values, &rest, true)
                                              : read_held_line(values);
}
