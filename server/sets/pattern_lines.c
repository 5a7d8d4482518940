#include "sets/pattern_lines.h"

#include "text/warnings.h"
#include "work/pace.h"

/* A list in the wrong form would be stored as garbage that matches nothing. */
static bool check_form(struct scope *scope, struct bytes text, bool allow_binary,
                       struct pattern_lines *lines) {
    lines->warnings = sniff_form(text);
    return allow_binary || !lines->warnings ||
           refuse(scope, PROBLEM_REQUEST,
                  "The list cannot be decoded from line 1 on. %s If it is meant as bytes, pass "
                  "encoding=binary.",
                  warning_text(lines->warnings));
}

bool read_pattern_lines(struct scope *scope, struct bytes text, bool allow_binary,
                        struct pattern_lines *lines) {
    *lines = (struct pattern_lines){0};
    if (!pace_bulk(scope, text.size) || !check_form(scope, text, allow_binary, lines))
        return false;
    struct bytes whole = trim(text);
    if (whole.size && whole.data[0] == '[' && whole.data[whole.size - 1] == ']' &&
        memchr(whole.data, '"', whole.size))
        lines->warnings |= WARN_JSON_AS_LINES;
    for (size_t number = 1; text.size; number++) {
        struct bytes line = take_line(&text);
        /* Text files that were joined have a mark each. */
        if (number == 1 || !allow_binary)
            line = bytes_after(line, utf8_mark_size(line.data, line.size));
        size_t trimmed = trim(line).size;
        if (trimmed == 0)
            continue;
        lines->warnings |= trimmed < line.size ? WARN_EDGE_SPACES : 0U;
        lines->is_binary |= !utf8_is_valid(line.data, line.size);
        if (lines->is_binary && !allow_binary)
            return refuse(scope, PROBLEM_REQUEST,
                          "The list is not UTF-8 in line %zu. Name its encoding, as in "
                          "?encoding=windows-1252, or pass encoding=binary.",
                          number);
        if (line.size > scope->limits->max_pattern)
            return refuse(scope, PROBLEM_TOO_LARGE,
                          "The pattern in line %zu has %zu bytes, and the limit is %lu. Shorten "
                          "it, or raise max-pattern.",
                          number, line.size, scope->limits->max_pattern);
        if (!list_append(scope, &lines->patterns, line, "patterns"))
            return false;
    }
    return lines->patterns || refuse(scope, PROBLEM_REQUEST,
                                     "The list of `patterns` is empty. Send one pattern a line, or "
                                     "{\"patterns\":[...]}.");
}
