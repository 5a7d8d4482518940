#include "routes/text_advice.h"

#include <ctype.h>

#include "base/warnings.h"
#include "routes/cursors.h"

/* Only so many of a request's own patterns are looked at, and only short ones. */
enum { MAX_ADVISED = 32, MAX_ADVISED_SIZE = 256, LOOK_SIZE = 64 * 1024 };

static const kmp_list *own_patterns(const struct search_lists *lists) {
    const struct option *of = lists->request->options.of;
    return of[OPT_PATTERN].list ? of[OPT_PATTERN].list : of[OPT_PATTERNS].list;
}

/* Returns the index of the first that `holds`, or else SIZE_MAX. */
static size_t find_own_pattern(const struct search_lists *lists,
                               bool (*holds)(struct bytes pattern, const void *user),
                               const void *user) {
    const kmp_list *patterns = own_patterns(lists);
    for (size_t i = 0; patterns && i < min_u64(kmp_list_count(patterns), MAX_ADVISED); i++) {
        struct bytes pattern = list_entry(patterns, i);
        if (pattern.size <= MAX_ADVISED_SIZE && holds(pattern, user))
            return i;
    }
    return SIZE_MAX;
}

/* ---- Regular expressions ---- */

static bool is_one_of(struct bytes pattern, size_t at, const char *bytes) {
    return at < pattern.size && pattern.data[at] && strchr(bytes, pattern.data[at]);
}

static bool is_alnum_at(struct bytes pattern, size_t at) {
    return at < pattern.size && isalnum(pattern.data[at]);
}

/* Only what hardly stands in a string that is meant as it is. A position before the start wraps
 * around, and so counts as one past the end. */
static bool has_operator_at(struct bytes pattern, size_t at) {
    switch (pattern.data[at]) {
    case '.': /* .* */
    case ']': /* [abc]+ */
        return is_one_of(pattern, at + 1, "*+{");
    case '\\': /* \d+ and \. but not C:\data */
        return is_one_of(pattern, at + 1, ".[(") ||
               (is_one_of(pattern, at + 1, "dwsDWS") && !is_alnum_at(pattern, at + 2)) ||
               (is_one_of(pattern, at + 1, "b") && (at == 0 || at + 2 == pattern.size));
    case '[': /* [0-9] */
        return is_alnum_at(pattern, at + 1) && is_one_of(pattern, at + 2, "-") &&
               is_alnum_at(pattern, at + 3) &&
               memchr(pattern.data + at, ']', pattern.size - at) != NULL;
    case '(': /* (?i) */
        return is_one_of(pattern, at + 1, "?") && is_one_of(pattern, at + 2, "i:=!<");
    case '|': /* cat|dog */
        return is_alnum_at(pattern, at - 1) && is_alnum_at(pattern, at + 1);
    case '^':
        return at == 0 && is_alnum_at(pattern, 1);
    case '$':
        return at + 1 == pattern.size && at > 0 && isalpha(pattern.data[at - 1]);
    default:
        return false;
    }
}

static bool looks_like_expression(struct bytes pattern, const void *unused) {
    (void)unused;
    for (size_t at = 0; at < pattern.size; at++)
        if (has_operator_at(pattern, at))
            return true;
    return false;
}

/* A piece of a longer stream, or a search for the other lines, may well count nothing. */
static bool hint_at_expression(const struct search_lists *lists) {
    const struct options *options = &lists->request->options;
    if (has_cursors(options) || options->of[OPT_INVERT].number)
        return true;
    size_t index = find_own_pattern(lists, looks_like_expression, NULL);
    return index == SIZE_MAX ||
           scope_hint(options->scope,
                      "Nothing matched, and pattern %zu looks like a regular expression. There are "
                      "none here: a pattern is searched as it is written. Give each string as a "
                      "pattern of its own, or see `syntax`, `ignore_case` and `whole_word`.",
                      index);
}

/* ---- A + that the query turned into a space ---- */

static bool has_space(struct bytes pattern, const void *unused) {
    (void)unused;
    return memchr(pattern.data, ' ', pattern.size) != NULL;
}

struct plus_block {
    struct bytes text, spaced; /* the second has a space for each + */
};

static bool stands_with_plus(struct bytes pattern, const void *user) {
    const struct plus_block *block = user;
    struct bytes rest = block->spaced;
    if (!has_space(pattern, NULL))
        return false;
    for (const uint8_t *found; (found = memmem(rest.data, rest.size, pattern.data, pattern.size));
         rest = bytes_after(rest, (size_t)(found - rest.data) + pattern.size))
        if (memchr(block->text.data + (found - block->spaced.data), '+', pattern.size))
            return true;
    return false;
}

static NEVER_INLINE void look_at_block(struct text_advice *advice, struct bytes piece) {
    uint8_t text[MAX_ADVISED_SIZE + 4 * KIB], spaced[sizeof text];
    size_t size = advice->recent.size + piece.size;
    if (advice->recent.size)
        memcpy(text, advice->recent.data, advice->recent.size);
    memcpy(text + advice->recent.size, piece.data, piece.size);
    if (!memchr(text, '+', size))
        return;
    for (size_t i = 0; i < size; i++)
        spaced[i] = text[i] == '+' ? ' ' : text[i];
    advice->plus_index = find_own_pattern(advice->lists, stands_with_plus,
                                          &(struct plus_block){{text, size}, {spaced, size}});
}

static bool look_for_plus(struct text_advice *advice, struct bytes piece) {
    while (piece.size && advice->looks_for_plus) {
        struct bytes block = {piece.data, min_u64(piece.size, 4 * KIB)};
        size_t kept = min_u64(block.size, MAX_ADVISED_SIZE);
        look_at_block(advice, block);
        if (advice->recent.size + kept > MAX_ADVISED_SIZE)
            buffer_keep_last(&advice->recent, MAX_ADVISED_SIZE - kept);
        if (!buffer_append(&advice->lists->request->scope, &advice->recent,
                           block.data + block.size - kept, kept, MAX_ADVISED_SIZE))
            return false;
        advice->plus_seen += block.size;
        advice->looks_for_plus = advice->plus_index == SIZE_MAX && advice->plus_seen < LOOK_SIZE;
        piece = bytes_after(piece, block.size);
    }
    return true;
}

/* A lone pattern that has matched was meant with its spaces. */
static bool warn_of_plus(const struct text_advice *advice, uint64_t count) {
    const struct search_lists *lists = advice->lists;
    return advice->plus_index == SIZE_MAX ||
           (count && lists->count == 1 && kmp_list_count(own_patterns(lists)) == 1 &&
            !lists->request->options.of[OPT_INVERT].number) ||
           scope_warn(&lists->request->scope,
                      "The text holds pattern %zu with a + where the pattern has a space. A + in a "
                      "query stands for a space, so write it as %%2B.",
                      advice->plus_index);
}

static bool may_have_lost_plus(const struct search_lists *lists) {
    const struct list_options *options = &lists->of[0].recipe.list;
    return lists->request->query_has_plus && !lists->request->options.json.root &&
           !(options->number[LIST_UNESCAPE] & KMP_ESCAPE_PERCENT) &&
           find_own_pattern(lists, has_space, NULL) != SIZE_MAX;
}

/* ---- Secrets that JSON has escaped ---- */

static bool has_what_json_escapes(const kmp_matcher *matcher) {
    size_t first;
    return kmp_matcher_oddity(matcher, KMP_ODD_JSON_ESCAPES, &first) != 0;
}

/* Some writers, such as Python's, escape these too. */
static bool has_more_than_ascii(const kmp_matcher *matcher) {
    return !kmp_matcher_read(matcher, KMP_MATCHER_IS_ASCII);
}

static bool some_list_misses(const struct search_lists *lists,
                             bool (*has)(const kmp_matcher *matcher)) {
    for (const struct search_list *list = lists->of; list < lists->of + lists->count; list++)
        if (!(list->recipe.list.number[LIST_UNESCAPE] & KMP_ESCAPE_BACKSLASH) &&
            has(list->compiled.matcher))
            return true;
    return false;
}

/* Whether the piece has a \u whose number is past ASCII. */
static bool escapes_more_than_ascii(struct bytes piece) {
    for (const uint8_t *found; (found = memmem(piece.data, piece.size, "\\u", 2));) {
        piece = bytes_after(piece, (size_t)(found - piece.data) + 2);
        if (piece.size >= 3 && isxdigit(piece.data[0]) && isxdigit(piece.data[1]) &&
            isxdigit(piece.data[2]) && memcmp(piece.data, "008", 3) >= 0)
            return true;
    }
    return false;
}

/* Many lists have more than ASCII, so for those only the start of the text is looked at. */
static bool look_for_json(struct text_advice *advice, struct bytes piece) {
    if (!advice->any_escape_counts) {
        piece.size = min_u64(piece.size, LOOK_SIZE - advice->json_seen);
        advice->json_seen += piece.size;
        advice->has_wide_escape |= escapes_more_than_ascii(piece);
        advice->looks_for_json = advice->json_seen < LOOK_SIZE;
    }
    json_look_push(&advice->json, piece);
    if (!looks_like_escaped_json(&advice->json) ||
        !(advice->any_escape_counts || advice->has_wide_escape))
        return true;
    advice->looks_for_json = false;
    return scope_warn(&advice->lists->request->scope,
                      "The text looks like JSON with escapes, and an entry holds a character that "
                      "JSON escapes, so that form of it is not replaced. Pass unescape=backslash, "
                      "or format=json or format=ndjson.");
}

/* ---- The whole ---- */

void text_advice_plan(struct text_advice *advice, const struct search_lists *lists,
                      bool reads_json) {
    if (!advice->lists) {
        advice->plus_index = SIZE_MAX;
        advice->looks_for_plus = may_have_lost_plus(lists);
    }
    advice->lists = lists;
    if (!lists->needs.replaces || reads_json)
        return;
    advice->any_escape_counts = some_list_misses(lists, has_what_json_escapes);
    advice->looks_for_json =
        advice->any_escape_counts || some_list_misses(lists, has_more_than_ascii);
}

void text_advice_begin(struct text_advice *advice) {
    advice->recent.size = 0;
    advice->json = (struct json_look){0};
    advice->has_wide_escape = false;
}

bool text_advice_push(struct text_advice *advice, struct bytes piece) {
    return (!advice->looks_for_plus || look_for_plus(advice, piece)) &&
           (!advice->looks_for_json || look_for_json(advice, piece));
}

bool text_advice_end(const struct text_advice *advice, uint64_t count) {
    return warn_of_plus(advice, count) && (count || hint_at_expression(advice->lists));
}

void text_advice_free(struct text_advice *advice) {
    free(advice->recent.data);
}
