#include "json/check.h"

#include <ctype.h>
#include <float.h>
#include <stdio.h>

#include "base/bytes.h"
#include "base/vector.h"
#include "text/utf8.h"

enum { MAX_NUMBER_SIZE = 60 }; /* cJSON reads no more than 63 characters of a number */

/* In this, the bytes beyond ASCII come before the control characters. */
typedef int8_t signed_vector __attribute__((vector_size(VECTOR_SIZE)));

struct checker {
    uint8_t *at, *end;
    uint64_t depth_left, strings;
    uint8_t *last_quote;
    struct json_survey survey;
};

static bool fault(struct checker *checker, const char *what) {
    checker->survey.fault = checker->at == checker->end ? "the body ends too early" : what;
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

static bool check_escape(struct checker *checker) {
    struct json_escape escape = json_escape_at(checker->at, checker->end);
    if (!escape.size)
        return fault(checker, BAD_ESCAPE);
    if (is_surrogate(escape.code))
        return fault(checker,
                     "half of a surrogate pair; send whole characters, or bytes in base64");
    if (escape.code == 0) {
        memset(checker->at, NUL_STAND_IN, escape.size);
        checker->survey.has_nul = true;
    }
    checker->at += escape.size;
    return true;
}

/* Passes printable ASCII and the commonest escapes. It stops at any other backslash, so a quote
 * after one that it has passed is escaped. A quote at the very start is not. */
static uint8_t *skip_plain(uint8_t *first, const uint8_t *end) {
    uint8_t *at = first;
    if (at < end && *at == '"')
        return at;
    for (; end - at > VECTOR_SIZE; at += VECTOR_SIZE) {
        byte_vector before = vector_at(at - 1), bytes = vector_at(at), next = vector_at(at + 1);
        byte_vector is_common =
            (byte_vector)((next == 'n') | (next == 'r') | (next == 't') | (next == '"'));
        byte_vector backslashes = (byte_vector)(bytes == '\\') & ~is_common;
        byte_vector quotes = (byte_vector)(bytes == '"') & ~(byte_vector)(before == '\\');
        size_t plain =
            vector_first((byte_vector)((signed_vector)bytes < ' ') | backslashes | quotes);
        if (plain < VECTOR_SIZE)
            return at + plain;
    }
    return at - (at > first && at[-1] == '\\');
}

/* Takes one character, and those beyond ASCII that follow it. */
static bool check_characters(struct checker *checker) {
    uint8_t *at = checker->at;
    struct utf8_char next;
    do {
        next = utf8_decode(at, (size_t)(checker->end - at));
        at += next.code == UTF8_ILL_FORMED ? 0 : next.size;
    } while (next.code != UTF8_ILL_FORMED && at < checker->end && *at >= 0x80);
    checker->at = at;
    return next.code != UTF8_ILL_FORMED ||
           fault(
               checker,
               "bytes that are not UTF-8; name the body's `encoding` in the query, or use base64");
}

static bool end_string(struct json_survey *survey, uint8_t *first, const uint8_t *quote) {
    if ((size_t)(quote - first) > survey->longest_size) {
        survey->longest = first;
        survey->longest_entries = 0;
        survey->longest_size = (size_t)(quote - first);
    }
    return true;
}

/* From just after the opening quote. */
static bool check_string(struct checker *checker) {
    for (uint8_t *first = checker->at;;) {
        checker->at = skip_plain(checker->at, checker->end);
        if (checker->at == checker->end || *checker->at < ' ')
            return fault(checker, RAW_CONTROL);
        if (*checker->at == '"')
            return end_string(&checker->survey, first, checker->last_quote = checker->at++);
        if (!(*checker->at == '\\' ? check_escape(checker) : check_characters(checker)))
            return false;
    }
}

static bool take_digits(struct checker *checker) {
    const uint8_t *first = checker->at;
    while (checker->at < checker->end && isdigit(*checker->at))
        checker->at++;
    return checker->at > first;
}

/* Overwrites it with the nearest double, and blanks. Its last digit is dropped if the body ends
 * there, to make room for a NUL; such a body is no object, and will be refused. */
static void shorten_number(struct checker *checker, uint8_t *first) {
    uint8_t *end = checker->at - (checker->at == checker->end), after = *end;
    *end = '\0';
    double value = strtod((const char *)first, NULL);
    *end = after;
    size_t size = (size_t)snprintf((char *)first, MAX_NUMBER_SIZE, "%.17g",
                                   value > DBL_MAX    ? DBL_MAX
                                   : value < -DBL_MAX ? -DBL_MAX
                                                      : value);
    memset(first + size, ' ', (size_t)(checker->at - first) - size);
}

static bool check_number(struct checker *checker) {
    uint8_t *first = checker->at;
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
    if (checker->at - first > MAX_NUMBER_SIZE)
        shorten_number(checker, first);
    return true;
}

static bool check_value(struct checker *checker);

static bool check_member_value(struct checker *checker) {
    struct json_survey *survey = &checker->survey;
    uint64_t nodes = survey->nodes, strings = checker->strings;
    uint8_t *start = checker->at;
    if (!check_value(checker))
        return false;
    uint64_t entries = checker->strings - strings;
    if (entries < 2 || survey->nodes - nodes != entries + 1 || checker->at[-1] != ']')
        return true;
    uint8_t *first = (uint8_t *)rawmemchr(start, '"') + 1;
    end_string(survey, first, checker->last_quote);
    if (survey->longest == first)
        survey->longest_entries = entries;
    return true;
}

static bool check_member(struct checker *checker) {
    if (!take_token(checker, "\""))
        return fault(checker, "a name in double quotes is expected");
    return check_string(checker) &&
           (take_token(checker, ":") || fault(checker, "a colon is expected")) &&
           check_member_value(checker);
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
    checker->survey.nodes++;
    if (take_token(checker, "\"")) {
        checker->strings++;
        return check_string(checker);
    }
    if (take(checker, "{"))
        return check_items(checker, check_member, "}");
    if (take(checker, "["))
        return check_items(checker, check_value, "]");
    return take(checker, "true") || take(checker, "false") || take(checker, "null") ||
           check_number(checker);
}

struct json_survey json_check(uint8_t *first, uint8_t *end, uint64_t max_depth) {
    struct checker checker = {.at = first, .end = end, .depth_left = max_depth};
    if (check_value(&checker)) {
        skip_blanks(&checker);
        checker.survey.fault = checker.at < end ? "more follows the JSON value" : NULL;
    }
    checker.survey.at = checker.at;
    return checker.survey;
}
