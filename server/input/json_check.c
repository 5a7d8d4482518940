#include "input/json_check.h"

#include <ctype.h>

#include "text/utf8.h"

enum {
    /* \u0000 goes through cJSON as six of this byte, which UTF-8 never holds. */
    NUL_STAND_IN = 0xFF,
    ESCAPE_SIZE = 6,
    MAX_NUMBER_SIZE = 60, /* cJSON reads no more than 63 characters of a number */
    NODE_BYTES = 128      /* a node and its string, with malloc's overhead */
};

struct checker {
    uint8_t *at, *end;
    uint64_t depth_left, nodes;
    const char *fault;
};

static bool fault(struct checker *checker, const char *what) {
    checker->fault = checker->at == checker->end ? "the body ends too early" : what;
    return false;
}

static bool take(struct checker *checker, const char *text) {
    size_t size = strlen(text);
    if ((size_t)(checker->end - checker->at) < size || memcmp(checker->at, text, size) != 0)
        return false;
    checker->at += size;
    return true;
}

static void skip_blanks(struct checker *checker) {
    while (checker->at < checker->end && is_blank(*checker->at))
        checker->at++;
}

static bool take_token(struct checker *checker, const char *text) {
    skip_blanks(checker);
    return take(checker, text);
}

/* The value of a \uXXXX at `at`, or -1. */
static long unicode_escape(const struct checker *checker, const uint8_t *at) {
    if (checker->end - at < ESCAPE_SIZE || at[0] != '\\' || at[1] != 'u')
        return -1;
    long value = 0;
    for (size_t i = 2; i < ESCAPE_SIZE; i++) {
        if (!isxdigit(at[i]))
            return -1;
        value = value * 16 + (at[i] <= '9' ? at[i] - '0' : (at[i] | 0x20) - 'a' + 10);
    }
    return value;
}

static bool check_escape(struct checker *checker) {
    uint8_t *at = checker->at;
    if (checker->end - at >= 2 && at[1] && strchr("\"\\/bfnrt", at[1])) {
        checker->at += 2;
        return true;
    }
    long value = unicode_escape(checker, at);
    if (value < 0)
        return fault(checker,
                     "a bad escape; write a backslash as \\\\, and \\u with four hex digits");
    bool is_surrogate = value >> 11 == 0xD800 >> 11;
    if (is_surrogate &&
        (value >= 0xDC00 || (unicode_escape(checker, at + ESCAPE_SIZE) & ~0x3FFL) != 0xDC00))
        return fault(checker,
                     "half of a surrogate pair; send whole characters, or bytes in base64");
    if (value == 0)
        memset(at, NUL_STAND_IN, ESCAPE_SIZE);
    checker->at += is_surrogate ? 2 * ESCAPE_SIZE : ESCAPE_SIZE;
    return true;
}

/* Passes printable ASCII other than `"` and `\`, eight bytes at a time. */
static uint8_t *skip_plain(uint8_t *at, const uint8_t *end) {
    const uint64_t ones = 0x0101010101010101U;
    for (; end - at >= 8; at += 8) {
        uint64_t bytes = load_u64(at);
        uint64_t special = (bytes | (bytes - ones * ' ') | ((bytes ^ ones * '"') - ones) |
                            ((bytes ^ ones * '\\') - ones)) &
                           HIGH_BITS;
        if (special)
            return at + __builtin_ctzll(special) / 8;
    }
    return at;
}

/* From just after the opening quote. */
static bool check_string(struct checker *checker) {
    for (;;) {
        checker->at = skip_plain(checker->at, checker->end);
        if (checker->at == checker->end || *checker->at < ' ')
            return fault(checker,
                         "a raw control character in a string; write it as \\n, \\t or \\u00XX");
        if (take(checker, "\""))
            return true;
        if (*checker->at == '\\') {
            if (!check_escape(checker))
                return false;
            continue;
        }
        struct utf8_char next = utf8_decode(checker->at, (size_t)(checker->end - checker->at));
        if (next.code == UTF8_ILL_FORMED)
            return fault(
                checker,
                "bytes that are not UTF-8; name the body's `encoding` in the query, or use base64");
        checker->at += next.size;
    }
}

static bool take_digits(struct checker *checker) {
    const uint8_t *first = checker->at;
    while (checker->at < checker->end && isdigit(*checker->at))
        checker->at++;
    return checker->at > first;
}

static bool check_number(struct checker *checker) {
    const uint8_t *first = checker->at;
    take(checker, "-");
    if (!take(checker, "0") && !take_digits(checker))
        return fault(checker, "a value is expected; strings take double quotes");
    if (take(checker, ".") && !take_digits(checker))
        return fault(checker, "a digit is expected after the point");
    if (take(checker, "e") || take(checker, "E")) {
        if (!take(checker, "+"))
            take(checker, "-");
        if (!take_digits(checker))
            return fault(checker, "a digit is expected in the exponent");
    }
    return checker->at - first <= MAX_NUMBER_SIZE ||
           fault(checker, "a number of over 60 characters");
}

static bool check_value(struct checker *checker);

static bool check_member(struct checker *checker) {
    if (!take_token(checker, "\""))
        return fault(checker, "a name in double quotes is expected");
    return check_string(checker) &&
           (take_token(checker, ":") || fault(checker, "a colon is expected")) &&
           check_value(checker);
}

static bool check_items(struct checker *checker, bool (*check_item)(struct checker *),
                        const char *closer) {
    if (checker->depth_left == 0)
        return fault(checker, "nesting deeper than max-json-depth allows");
    if (take_token(checker, closer))
        return true;
    checker->depth_left--;
    do {
        if (!check_item(checker))
            return false;
    } while (take_token(checker, ","));
    checker->depth_left++;
    return take(checker, closer) || fault(checker, "a comma or a closing bracket is expected");
}

static bool check_value(struct checker *checker) {
    checker->nodes++;
    if (take_token(checker, "\""))
        return check_string(checker);
    if (take(checker, "{"))
        return check_items(checker, check_member, "}");
    if (take(checker, "["))
        return check_items(checker, check_value, "]");
    return take(checker, "true") || take(checker, "false") || take(checker, "null") ||
           check_number(checker);
}

cJSON *json_parse(struct scope *scope, struct buffer *body, const char *hint) {
    if (body->size == 0) {
        scope_note(scope, PROBLEM_JSON,
                   "The body is empty at byte 0, where a JSON object is expected. %s", hint);
        return NULL;
    }
    struct checker checker = {.at = body->data + utf8_mark_size(body->data, body->size),
                              .end = body->data + body->size,
                              .depth_left = scope->settings->max_json_depth};
    skip_blanks(&checker);
    const uint8_t *first = checker.at;
    if (check_value(&checker)) {
        skip_blanks(&checker);
        checker.fault = checker.at < checker.end ? "more follows the JSON value" : NULL;
    }
    /* The longest lists, of patterns and of their replacements, and some options. */
    uint64_t most_nodes = 2 * scope->settings->max_patterns + 100;
    if (checker.fault)
        scope_note(scope, PROBLEM_JSON, "The body is not valid JSON at byte %td: %s. %s",
                   checker.at - body->data, checker.fault,
                   checker.at - first > 1 && *first == '{' ? "Correct it there." : hint);
    else if (checker.nodes > most_nodes)
        scope_note(
            scope, PROBLEM_TOO_LARGE,
            "The JSON holds %lu values, but a list may have %lu. Split it, or raise max-patterns.",
            checker.nodes, scope->settings->max_patterns);
    if (scope->problem || !scope_charge(scope, body->size + checker.nodes * NODE_BYTES))
        return NULL;
    cJSON *tree = cJSON_ParseWithLength((const char *)first, (size_t)(checker.end - first));
    if (!tree)
        refuse_out_of_memory(scope);
    return tree;
}

struct bytes json_take_string(char *string) {
    char *in = strchrnul(string, NUL_STAND_IN), *out = in;
    while (*in) {
        bool is_nul = (uint8_t)*in == NUL_STAND_IN;
        *out++ = (char)(is_nul ? '\0' : *in);
        in += is_nul ? ESCAPE_SIZE : 1;
    }
    return (struct bytes){(const uint8_t *)string, (size_t)(out - string)};
}
