#include "lists/separators.h"

#include "lists/rows.h"
#include "text/utf8.h"

static const struct separator candidates[] = {{",", "a comma", "%2C", false},
                                              {";", "a semicolon", "%3B", false},
                                              {"\t", "a tab", "%09", false},
                                              {"=>", "`=>`", "%3D%3E", false},
                                              {"|", "`|`", "%7C", true},
                                              {"，", "a full-width comma", "%EF%BC%8C", true},
                                              {"；", "a full-width semicolon", "%EF%BC%9B", true},
                                              {"、", "an ideographic comma", "%E3%80%81", true}};

/* A bit for each candidate that the line has outside quotes. Any of them may begin a cell. */
static unsigned candidates_in(struct bytes line, bool *is_quoted, enum separator_kinds kinds) {
    unsigned found = 0;
    bool may_open = !*is_quoted;
    for (size_t step; line.size; line = bytes_after(line, step)) {
        bool is_quote = line.data[0] == '"';
        step = 1;
        if (is_quote && (may_open || *is_quoted)) {
            /* After a closing quote one may open at once, which is how a doubled one passes. */
            may_open = *is_quoted;
            *is_quoted = !*is_quoted;
            continue;
        }
        may_open = may_open && line.data[0] == ' ';
        for (size_t i = 0; !*is_quoted && i < COUNT_OF(candidates); i++) {
            if (line.data[0] == (uint8_t)candidates[i].text[0] &&
                (kinds & (candidates[i].is_unusual ? UNUSUAL_SEPARATORS : USUAL_SEPARATORS)) &&
                starts_with(line, bytes_of(candidates[i].text))) {
                found |= 1U << i;
                step = strlen(candidates[i].text);
                may_open = true;
            }
        }
    }
    return found;
}

struct separator_guess guess_separator(struct bytes sample, struct bytes comment, bool is_quoted,
                                       enum separator_kinds kinds) {
    struct separator_guess guess = {0};
    size_t rows_with[COUNT_OF(candidates)] = {0};
    while (sample.size) {
        struct bytes line = take_line(&sample);
        line = bytes_after(line, utf8_mark_size(line.data, line.size));
        if (!is_quoted && (trim(line).size == 0 || starts_with(line, comment)))
            continue;
        guess.rows += !is_quoted;
        /* An ad blocker's `||host^` is no row of three cells. */
        bool is_rule = starts_with(line, bytes_of("||")) || starts_with(line, bytes_of("@@||"));
        unsigned found =
            candidates_in(line, &is_quoted, is_rule ? kinds & USUAL_SEPARATORS : kinds);
        for (size_t i = 0; i < COUNT_OF(candidates); i++)
            rows_with[i] += found >> i & 1;
    }
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        if (rows_with[i] > guess.rows_with_best)
            guess = (struct separator_guess){&candidates[i], NULL, guess.rows, rows_with[i]};
        else if (rows_with[i] && rows_with[i] == guess.rows_with_best)
            guess.rival = &candidates[i];
    }
    return guess;
}

struct bytes declared_separator(struct bytes line) {
    struct bytes key = line = unquote(bytes_after(line, utf8_mark_size(line.data, line.size)));
    key.size = min_u64(line.size, strlen("sep="));
    bool is_declared = bytes_equal_any_case(key, "sep=") && line.size == key.size + 1;
    return is_declared ? bytes_after(line, key.size) : (struct bytes){0};
}
