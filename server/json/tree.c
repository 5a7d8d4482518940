#include "json/tree.h"

#include <ctype.h>

#include "text/utf8.h"
#include "work/pace.h"
#include "json/check.h"

enum {
    LIFTED_STAND_IN = 0xFE, /* another byte that UTF-8 never holds */
    SHORTEST_LIFTED = 64,
    NODE_BYTES = 128 /* a node and its string, with malloc's overhead */
};

#define SHELL_ADVICE                                                                               \
    "It has no double quotes, so a shell may have removed them. Put the JSON in a file and send "  \
    "that, as with curl --json @body.json."

/* As {pattern:a}, or from cmd.exe '{pattern:a}'. */
static bool lost_its_quotes(const struct buffer *body, const uint8_t *first) {
    struct bytes rest =
        bytes_after((struct bytes){body->data, body->size}, (size_t)(first - body->data));
    rest = bytes_after(rest, rest.size && rest.data[0] == '\'');
    if (rest.size == 0 || rest.data[0] != '{' || memchr(rest.data, '"', rest.size))
        return false;
    rest = trim(bytes_after(rest, 1));
    return rest.size && (isalpha(rest.data[0]) || rest.data[0] == '\\');
}

static bool accept_survey(struct scope *scope, const struct json_survey *survey,
                          const struct buffer *body, const uint8_t *first, const char *hint) {
    if (survey->fault)
        return refuse(scope, PROBLEM_JSON, "The body is not valid JSON at byte %td: %s. %s",
                      survey->at - body->data, survey->fault,
                      lost_its_quotes(body, first)              ? SHELL_ADVICE
                      : survey->at - first > 1 && *first == '{' ? "Correct it there."
                                                                : hint);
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
    tree->has_nul = survey.has_nul;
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

/* In place. Returns the new size. */
static size_t restore_nuls(uint8_t *text, size_t size) {
    size_t kept = 0;
    for (size_t at = 0; at < size; kept++) {
        bool is_nul = text[at] == NUL_STAND_IN;
        text[kept] = is_nul ? 0 : text[at];
        at += is_nul ? UNICODE_ESCAPE_SIZE : 1;
    }
    return kept;
}

static struct bytes with_nuls(const struct json_tree *tree, uint8_t *text, size_t size) {
    return (struct bytes){text, tree->has_nul ? restore_nuls(text, size) : size};
}

static struct bytes unescape(const struct json_tree *tree, uint8_t *text, size_t size) {
    uint8_t *escapes = memchr(text, '\\', size);
    size_t plain = escapes ? (size_t)(escapes - text) : size;
    return with_nuls(tree, text,
                     plain + json_unescape((struct bytes){escapes, size - plain}, escapes));
}

static bool stands_in(const char *string) {
    return (uint8_t)string[0] == LIFTED_STAND_IN;
}

struct bytes json_tree_string(const struct json_tree *tree, char *string) {
    uint8_t *text = (uint8_t *)string;
    return stands_in(string) ? unescape(tree, tree->lifted, tree->lifted_size)
                             : with_nuls(tree, text, strlen(string));
}

struct json_strings json_strings_of(const struct json_tree *tree, const cJSON *list) {
    bool is_lifted = tree->lifted_is_list && list->child && stands_in(list->child->valuestring);
    return (struct json_strings){tree, is_lifted ? NULL : list->child,
                                 is_lifted ? tree->lifted : NULL, tree->lifted};
}

/* The check has made sure that there is one. */
static const uint8_t *after_next_quote(const uint8_t *at) {
    while (*at++ != '"')
        continue;
    return at;
}

bool json_strings_next(struct json_strings *strings, struct bytes *string) {
    const struct json_tree *tree = strings->tree;
    if (strings->item) {
        *string = json_tree_string(tree, strings->item->valuestring);
        strings->item = strings->item->next;
        return true;
    }
    if (!strings->lifted)
        return false;
    /* Each entry moves down to the end of the one before, where a vector can be stored whole. */
    struct bytes rest = {strings->lifted,
                         (size_t)(tree->lifted + tree->lifted_size - strings->lifted)};
    size_t size = json_unescape_first(&rest, strings->unescaped_end);
    *string = with_nuls(tree, strings->unescaped_end, size);
    strings->unescaped_end += size;
    strings->lifted = rest.size ? after_next_quote(rest.data + 1) : NULL;
    return true;
}
