#include "json/tree.h"

#include "base/vector.h"
#include "text/utf8.h"
#include "work/pace.h"
#include "json/check.h"

enum {
    LIFTED_STAND_IN = 0xFE, /* another byte that UTF-8 never holds */
    SHORTEST_LIFTED = 64,
    NODE_BYTES = 128 /* a node and its string, with malloc's overhead */
};

static bool accept_survey(struct scope *scope, const struct json_survey *survey,
                          const struct buffer *body, const uint8_t *first, const char *hint) {
    if (survey->fault)
        return refuse(scope, PROBLEM_JSON, "The body is not valid JSON at byte %td: %s. %s",
                      survey->at - body->data, survey->fault,
                      survey->at - first > 1 && *first == '{' ? "Correct it there." : hint);
    /* The longest lists, of patterns and of their replacements, and some options. */
    return survey->nodes <= 2 * scope->limits->max_patterns + 100 ||
           refuse(scope, PROBLEM_TOO_LARGE,
                  "The JSON holds %lu values, but a list may have %lu. Split it, or raise "
                  "max-patterns.",
                  survey->nodes, scope->limits->max_patterns);
}

static bool parse(struct json_tree *tree, struct scope *scope, const uint8_t *text, size_t size) {
    return scope_charge(scope, size) &&
           ((tree->root = cJSON_ParseWithLength((const char *)text, size)) ||
            refuse_out_of_memory(scope));
}

static bool parse_around_lifted(struct json_tree *tree, struct scope *scope, const uint8_t *first,
                                const uint8_t *end) {
    size_t before = (size_t)(tree->lifted - first),
           after = (size_t)(end - tree->lifted) - tree->lifted_size;
    uint8_t *rest = scope_array(scope, before + 1 + after, 1);
    if (!rest)
        return false;
    memcpy(rest, first, before);
    rest[before] = LIFTED_STAND_IN;
    memcpy(rest + before + 1, end - after, after);
    bool parsed = parse(tree, scope, rest, before + 1 + after);
    free(rest);
    return parsed;
}

bool json_tree_parse(struct json_tree *tree, struct scope *scope, struct buffer *body,
                     const char *hint) {
    tree->body = *body;
    *body = (struct buffer){0};
    body = &tree->body;
    if (body->size == 0)
        return refuse(scope, PROBLEM_JSON,
                      "The body is empty at byte 0, where a JSON object is expected. %s", hint);
    if (!pace_bulk(scope, body->size))
        return false;
    uint8_t *first = body->data + utf8_mark_size(body->data, body->size),
            *end = body->data + body->size;
    while (first < end && is_blank(*first))
        first++;
    struct json_survey survey = json_check(first, end, scope->limits->max_json_depth);
    bool lifts = survey.longest_size >= max_u64(body->size / 2, SHORTEST_LIFTED);
    survey.nodes -= lifts ? survey.longest_entries : 0;
    if (!accept_survey(scope, &survey, body, first, hint) ||
        !scope_charge(scope, survey.nodes * NODE_BYTES))
        return false;
    if (lifts) {
        tree->lifted_is_list = survey.longest_entries > 0;
        tree->lifted = survey.longest;
        tree->lifted_size = survey.longest_size;
        return parse_around_lifted(tree, scope, first, end);
    }
    bool parsed = parse(tree, scope, first, (size_t)(end - first));
    buffer_free(scope, body);
    return parsed;
}

void json_tree_free(struct json_tree *tree) {
    cJSON_Delete(tree->root);
    free(tree->body.data);
    *tree = (struct json_tree){0};
}

/* These read one checked escape or stand-in, write what it means, and return its size. */
typedef size_t expand_fn(const uint8_t *in, const uint8_t *end, uint8_t **out);

static size_t expand_nul(const uint8_t *in, const uint8_t *end, uint8_t **out) {
    (void)in, (void)end;
    *(*out)++ = 0;
    return UNICODE_ESCAPE_SIZE;
}

static size_t expand_escape(const uint8_t *in, const uint8_t *end, uint8_t **out) {
    if (in[1] != 'u') {
        *(*out)++ = json_short_escapes[in[1]];
        return 2;
    }
    long code = json_unicode_escape(in, end);
    bool is_pair = code >> 10 == 0xD800 >> 10;
    if (is_pair)
        code = 0x10000 + (code - 0xD800) * 0x400 +
               json_unicode_escape(in + UNICODE_ESCAPE_SIZE, end) - 0xDC00;
    *out += utf8_encode((uint32_t)code, *out);
    return is_pair ? 2 * UNICODE_ESCAPE_SIZE : UNICODE_ESCAPE_SIZE;
}

/* Moves what comes before the next `marker` down to `out`, and returns its size. Lines are too
 * short to be worth a call of memchr and one of memmove. */
ALWAYS_INLINE size_t move_plain(uint8_t *out, const uint8_t *in, size_t size, uint8_t marker) {
    size_t done = 0;
    for (; size - done >= VECTOR_SIZE; done += VECTOR_SIZE) {
        byte_vector bytes = vector_at(in + done);
        size_t plain = vector_first((byte_vector)(bytes == marker));
        if (plain < VECTOR_SIZE &&
            in - out < VECTOR_SIZE) { /* a whole store would hit the escape */
            memmove(out + done, in + done, plain);
            return done + plain;
        }
        memcpy(out + done, &bytes, sizeof bytes);
        if (plain < VECTOR_SIZE)
            return done + plain;
    }
    for (; done < size && in[done] != marker; done++)
        out[done] = in[done];
    return done;
}

/* In place, at each `marker`. Returns the new size. */
ALWAYS_INLINE size_t expand_all(uint8_t *text, size_t size, uint8_t marker, expand_fn *expand) {
    const uint8_t *end = text + size;
    uint8_t *out = memchr(text, marker, size);
    for (const uint8_t *in = out; in && in < end;) {
        in += expand(in, end, &out);
        size_t plain = move_plain(out, in, (size_t)(end - in), marker);
        in += plain;
        out += plain;
    }
    return out ? (size_t)(out - text) : size;
}

static struct bytes unescape(uint8_t *text, size_t size) {
    size = expand_all(text, size, '\\', expand_escape);
    return (struct bytes){text, expand_all(text, size, NUL_STAND_IN, expand_nul)};
}

static bool stands_in(const char *string) {
    return (uint8_t)string[0] == LIFTED_STAND_IN;
}

struct bytes json_tree_string(const struct json_tree *tree, char *string) {
    uint8_t *text = (uint8_t *)string;
    return stands_in(string)
               ? unescape(tree->lifted, tree->lifted_size)
               : (struct bytes){text, expand_all(text, strlen(string), NUL_STAND_IN, expand_nul)};
}

struct json_strings json_strings_of(const struct json_tree *tree, const cJSON *list) {
    bool is_lifted = tree->lifted_is_list && list->child && stands_in(list->child->valuestring);
    return (struct json_strings){tree, is_lifted ? NULL : list->child,
                                 is_lifted ? tree->lifted : NULL};
}

/* The check has made sure that there is one. */
static uint8_t *closing_quote(uint8_t *string) {
    for (uint8_t *quote = string;; quote++) {
        const uint8_t *escapes = quote = rawmemchr(quote, '"');
        while (escapes[-1] == '\\')
            escapes--;
        if ((quote - escapes) % 2 == 0)
            return quote;
    }
}

bool json_strings_next(struct json_strings *strings, struct bytes *string) {
    const struct json_tree *tree = strings->tree;
    if (strings->item) {
        *string = json_tree_string(tree, strings->item->valuestring);
        strings->item = strings->item->next;
        return true;
    }
    uint8_t *first = strings->lifted;
    if (!first)
        return false;
    uint8_t *end = closing_quote(first);
    bool is_last = end == tree->lifted + tree->lifted_size;
    strings->lifted = is_last ? NULL : (uint8_t *)rawmemchr(end + 1, '"') + 1;
    *string = unescape(first, (size_t)(end - first));
    return true;
}
