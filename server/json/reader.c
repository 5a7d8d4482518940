#include "json/reader.h"

#include "base/vector.h"
#include "text/utf8.h"
#include "json/escapes.h"

#define ENDS_EARLY "it ends too early"

struct input {
    const uint8_t *at, *end;
    bool is_last;
};

/* What a step of the grammar leads to. */
enum outcome { GOES_ON, HAS_TOKEN, STOPS };

bool json_reader_open(struct json_reader *reader, struct scope *scope,
                      const struct json_pointers *pointers, bool spells) {
    static const struct json_pointers none;
    pointers = pointers ? pointers : &none;
    reader->has_trail = spells || pointers->count;
    if (!json_trail_open(&reader->trail, scope, pointers, spells))
        return false;
    json_reader_restart(reader);
    return true;
}

void json_reader_close(struct json_reader *reader) {
    json_trail_close(&reader->trail);
}

void json_reader_restart(struct json_reader *reader) {
    reader->fault = NULL;
    reader->depth = 0;
    reader->place = BEFORE_VALUE;
    reader->has_given_piece = false;
    json_trail_at_root(&reader->trail);
}

static enum outcome fault(struct json_reader *reader, const char *what) {
    reader->fault = what;
    return STOPS;
}

static enum outcome run_out(struct json_reader *reader, const struct input *in) {
    return fault(reader, in->is_last ? ENDS_EARLY : NULL);
}

/* False at the end of the input. */
ALWAYS_INLINE bool skip_blanks(struct input *in) {
    for (; in->at < in->end; in->at++)
        if (*in->at > ' ' || !is_blank(*in->at))
            return true;
    return false;
}

/* ---- Strings ---- */

/* The first quote, backslash or control character, or else `end`. */
ALWAYS_INLINE const uint8_t *skip_plain(const uint8_t *at, const uint8_t *end) {
    for (; end - at >= VECTOR_SIZE; at += VECTOR_SIZE) {
        byte_vector bytes = vector_at(at);
        /* The flipped bit brings the quote next to the control characters. */
        size_t plain = vector_first((byte_vector)(((bytes ^ 2) <= ' ') | (bytes == '\\')));
        if (plain < VECTOR_SIZE)
            return at + plain;
    }
    while (at < end && *at >= ' ' && *at != '"' && *at != '\\')
        at++;
    return at;
}

/* Whether more input could complete the escape at `at`, or make a pair of it. */
static bool may_grow(struct input in, struct json_escape escape) {
    size_t left = (size_t)(in.end - in.at);
    size_t needed = escape.size ? (is_surrogate(escape.code) ? PAIR_ESCAPE_SIZE : 0)
                    : left > 1 && in.at[1] != 'u' ? 0
                                                  : UNICODE_ESCAPE_SIZE;
    return left < needed && !memchr(in.at, '"', left);
}

/* Goes on from `in.at` to the closing quote, or as far as the input decides, and returns that
 * place. At a fault it returns the place of that. */
static const uint8_t *skip_escapes(struct json_reader *reader, struct input in) {
    while (in.at < in.end && *in.at == '\\') {
        struct json_escape escape = json_escape_at(in.at, in.end);
        if (UNLIKELY(in.end - in.at < PAIR_ESCAPE_SIZE) && may_grow(in, escape)) {
            run_out(reader, &in);
            return in.is_last ? in.end : in.at;
        }
        if (!escape.size) {
            fault(reader, BAD_ESCAPE);
            return in.at;
        }
        in.at = skip_plain(in.at + escape.size, in.end);
    }
    if (in.at == in.end)
        run_out(reader, &in);
    else if (*in.at != '"')
        fault(reader, RAW_CONTROL);
    return in.at;
}

/* Takes a string's next piece, and the closing quote if that follows. False at a fault. */
ALWAYS_INLINE bool take_piece(struct json_reader *reader, struct input *in,
                              struct json_token *piece) {
    const uint8_t *first = in->at, *plain_end = skip_plain(first, in->end), *end = plain_end;
    bool ends = end < in->end && *end == '"';
    if (UNLIKELY(!ends)) {
        in->at = end = skip_escapes(reader, (struct input){end, in->end, in->is_last});
        if (reader->fault)
            return false;
        ends = end < in->end && *end == '"';
        end -= end == in->end ? utf8_unfinished(first, (size_t)(end - first)) : 0;
    }
    *piece = (struct json_token){{first, (size_t)(end - first)},
                                 JSON_STRING,
                                 end > plain_end,
                                 !reader->has_given_piece,
                                 ends};
    reader->has_given_piece = !ends && (end > first || reader->has_given_piece);
    in->at = end + ends;
    return true;
}

ALWAYS_INLINE enum outcome read_string(struct json_reader *reader, struct input *in,
                                       struct json_token *token) {
    if (!take_piece(reader, in, token))
        return STOPS;
    reader->place = token->ends ? AFTER_VALUE : IN_STRING;
    return token->ends || token->source.size ? HAS_TOKEN : STOPS;
}

/* ---- Members ---- */

ALWAYS_INLINE enum outcome read_quote(struct json_reader *reader, struct input *in) {
    if (!skip_blanks(in))
        return run_out(reader, in);
    if (*in->at != '"')
        return fault(reader, "a name in double quotes is expected");
    in->at++;
    reader->trail.name.size = 0;
    reader->place = IN_NAME;
    return GOES_ON;
}

ALWAYS_INLINE enum outcome read_name(struct json_reader *reader, struct input *in) {
    struct json_token piece;
    if (!take_piece(reader, in, &piece))
        return STOPS;
    if (!piece.ends) {
        if (reader->has_trail)
            json_trail_add_to_name(&reader->trail, piece.source);
        return STOPS;
    }
    reader->last_name = piece.source;
    reader->place = BEFORE_COLON;
    return !reader->has_trail ||
                   json_trail_at_member(&reader->trail, reader->depth - 1, piece.source,
                                        piece.begins && !piece.has_escapes)
               ? GOES_ON
               : STOPS;
}

ALWAYS_INLINE enum outcome read_colon(struct json_reader *reader, struct input *in) {
    if (!skip_blanks(in))
        return run_out(reader, in);
    if (*in->at != ':')
        return fault(reader, "a colon is expected");
    in->at++;
    reader->place = BEFORE_VALUE;
    return GOES_ON;
}

/* ---- Values ---- */

ALWAYS_INLINE enum outcome take_token(struct input *in, enum json_kind kind, size_t size,
                                      struct json_token *token) {
    *token = (struct json_token){{in->at, size}, kind, .begins = true, .ends = true};
    in->at += size;
    return HAS_TOKEN;
}

ALWAYS_INLINE bool take_either(struct input *in, uint8_t one, uint8_t other) {
    bool is_there = in->at < in->end && (*in->at == one || *in->at == other);
    in->at += is_there;
    return is_there;
}

ALWAYS_INLINE bool take_digits(struct input *in) {
    const uint8_t *first = in->at;
    while (in->at < in->end && *in->at >= '0' && *in->at <= '9')
        in->at++;
    return in->at > first;
}

/* NULL, or what is wrong where it stopped. */
ALWAYS_INLINE const char *skip_number(struct input *in) {
    take_either(in, '-', '-');
    if (!take_either(in, '0', '0') && !take_digits(in))
        return "a value is expected; strings take double quotes";
    if (take_either(in, '.', '.') && !take_digits(in))
        return "a digit is expected after the point";
    if (!take_either(in, 'e', 'E'))
        return NULL;
    take_either(in, '+', '-');
    return take_digits(in) ? NULL : "a digit is expected in the exponent";
}

ALWAYS_INLINE enum outcome read_number(struct json_reader *reader, struct input *in,
                                       struct json_token *token) {
    struct input number = *in;
    const char *wrong = skip_number(&number);
    if (number.at == in->end && !in->is_last)
        return STOPS;
    if (wrong) {
        in->at = number.at;
        return fault(reader, in->at == in->end ? ENDS_EARLY : wrong);
    }
    reader->place = AFTER_VALUE;
    return take_token(in, JSON_NUMBER, (size_t)(number.at - in->at), token);
}

ALWAYS_INLINE enum outcome read_literal(struct json_reader *reader, struct input *in,
                                        const char *literal, struct json_token *token) {
    size_t size = strlen(literal), left = (size_t)(in->end - in->at);
    if (left >= size && memcmp(in->at, literal, size) == 0) {
        reader->place = AFTER_VALUE;
        return take_token(in, JSON_LITERAL, size, token);
    }
    if (left >= size || memcmp(in->at, literal, left) != 0)
        return fault(reader, "a value is expected; strings take double quotes");
    in->at = in->is_last ? in->end : in->at;
    return run_out(reader, in);
}

ALWAYS_INLINE enum outcome read_opener(struct json_reader *reader, struct input *in,
                                       enum json_kind kind, struct json_token *token) {
    if (reader->depth == MAX_JSON_NESTING)
        return fault(reader, "nesting deeper than 256");
    if (reader->has_trail && !json_trail_descend(&reader->trail, reader->depth))
        return STOPS;
    reader->is_object[++reader->depth] = kind == JSON_OBJECT;
    reader->place = AFTER_OPENER;
    return take_token(in, kind, 1, token);
}

ALWAYS_INLINE enum outcome read_value(struct json_reader *reader, struct input *in,
                                      struct json_token *token) {
    if (!skip_blanks(in))
        return run_out(reader, in);
    if (*in->at == '"') {
        in->at++;
        reader->place = IN_STRING;
        return GOES_ON;
    }
    switch (*in->at) {
    case '{':
        return read_opener(reader, in, JSON_OBJECT, token);
    case '[':
        return read_opener(reader, in, JSON_ARRAY, token);
    case 't':
        return read_literal(reader, in, "true", token);
    case 'f':
        return read_literal(reader, in, "false", token);
    case 'n':
        return read_literal(reader, in, "null", token);
    default:
        return read_number(reader, in, token);
    }
}

/* After an opener or a value: a closer, or the way to the next item. */
ALWAYS_INLINE enum outcome read_between_items(struct json_reader *reader, struct input *in,
                                              struct json_token *token) {
    if (!skip_blanks(in))
        return reader->depth ? run_out(reader, in) : STOPS;
    if (reader->depth == 0)
        return fault(reader, "more follows the value");
    bool is_object = reader->is_object[reader->depth];
    if (*in->at == (is_object ? '}' : ']')) {
        reader->depth--;
        reader->place = AFTER_VALUE;
        return take_token(in, JSON_CLOSER, 1, token);
    }
    if (reader->place == AFTER_VALUE && !take_either(in, ',', ','))
        return fault(reader, "a comma or a closing bracket is expected");
    reader->place = is_object ? BEFORE_NAME : BEFORE_VALUE;
    return is_object || !reader->has_trail ||
                   json_trail_at_element(&reader->trail, reader->depth - 1, in->at)
               ? GOES_ON
               : STOPS;
}

/* The steps stand in the order in which they lead to each other, so one pass finds a token. */
bool json_read(struct json_reader *reader, struct bytes *rest, bool is_last,
               struct json_token *token) {
    struct input in = {rest->data, bytes_after(*rest, rest->size).data, is_last};
    enum outcome outcome = GOES_ON;
    if (reader->place == AFTER_VALUE || reader->place == AFTER_OPENER)
        outcome = read_between_items(reader, &in, token);
    if (outcome == GOES_ON && reader->place == BEFORE_NAME)
        outcome = read_quote(reader, &in);
    if (outcome == GOES_ON && reader->place == IN_NAME)
        outcome = read_name(reader, &in);
    if (outcome == GOES_ON && reader->place == BEFORE_COLON)
        outcome = read_colon(reader, &in);
    if (outcome == GOES_ON && reader->place == BEFORE_VALUE)
        outcome = read_value(reader, &in, token);
    if (outcome == GOES_ON)
        outcome = read_string(reader, &in, token);
    *rest = (struct bytes){in.at, (size_t)(in.end - in.at)};
    return outcome == HAS_TOKEN;
}

bool json_is_valid(struct bytes text) {
    struct json_reader reader;
    struct json_token token;
    json_reader_open(&reader, NULL, NULL, false);
    while (json_read(&reader, &text, true, &token))
        continue;
    return !reader.fault;
}

size_t json_cut_string(struct bytes start) {
    struct json_reader reader = {.place = IN_STRING};
    struct json_token piece;
    return json_read(&reader, &start, false, &piece) ? piece.source.size : 0;
}

static bool spells_name(struct bytes escaped, struct bytes name) {
    while (escaped.size) {
        uint8_t character[UTF8_MAX] = {escaped.data[0]};
        struct json_escape escape = {0, 1};
        if (*character == '\\')
            escape = json_escape_at(escaped.data, escaped.data + escaped.size);
        size_t size = escape.size > 1 ? utf8_encode(escape.code, character) : 1;
        if (size > name.size || memcmp(character, name.data, size) != 0)
            return false;
        escaped = bytes_after(escaped, escape.size);
        name = bytes_after(name, size);
    }
    return name.size == 0;
}

bool json_find_member(struct bytes object, struct bytes name, struct json_token *value) {
    struct json_reader reader;
    json_reader_open(&reader, NULL, NULL, false);
    if (!json_read(&reader, &object, true, value) || value->kind != JSON_OBJECT)
        return false;
    while (reader.depth) {
        bool is_own = reader.depth == 1;
        if (!json_read(&reader, &object, true, value))
            return false;
        if (is_own && value->kind != JSON_CLOSER && spells_name(reader.last_name, name))
            return true;
    }
    return false;
}
