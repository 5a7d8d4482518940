/* JSON, or lines of it, as a list: the strings that `path` selects are the patterns. */
#include "base/charged_list.h"
#include "base/lines.h"
#include "lists/format_advice.h"
#include "lists/json_labels.h"
#include "lists/list_kind.h"
#include "lists/rows.h"
#include "text/utf8.h"
#include "work/pace.h"
#include "json/escapes.h"

struct json_list {
    struct list_file *file;
    struct scope *scope;
    struct json_pointers pointers;
    struct json_reader reader;
    struct json_labels labels;
    struct path_guess guess;

    struct buffer pending; /* what the reader left, and then what has come since */
    uint64_t seen, line;
    bool has_lines, has_begun; /* NDJSON; the document or the line has more than blanks */

    struct buffer value; /* the present string so far, unescaped */
    enum { PASSED_OVER, PATTERN, LABEL } role;
    uint64_t tokens, numbers;
    bool has_selected_label;
    bool is_array;
};

static struct entry_place place_of(const struct json_list *list) {
    const kmp_list *patterns = list->file->entries.patterns;
    return list->has_lines
               ? (struct entry_place){"in line", list->line}
               : (struct entry_place){"at index", patterns ? kmp_list_count(patterns) : 0};
}

/* ---- Tokens ---- */

static bool is_label(const struct json_list *list) {
    const struct json_reader *reader = &list->reader;
    const struct buffer *name = &reader->trail.name;
    struct bytes wanted = list->file->format.label_column;
    return wanted.data && reader->is_object[reader->depth] && name->size == wanted.size &&
           (!name->size || memcmp(name->data, wanted.data, name->size) == 0);
}

/* As opposed to one that only lies somewhere beneath a path, such as an `id`. */
static bool stands_for_a_pattern(const struct json_list *list) {
    bool is_at_a_path = false;
    for (size_t i = 0; i < list->pointers.count; i++)
        is_at_a_path |= list->pointers.all[i].count == list->reader.depth;
    return is_at_a_path || !list->reader.is_object[list->reader.depth];
}

static bool take_pattern(struct json_list *list, struct bytes pattern) {
    struct list_file *file = list->file;
    struct entry_place place = place_of(list);
    if (!file->format.allows_binary && !utf8_is_valid(pattern.data, pattern.size))
        return refuse(list->scope, PROBLEM_REQUEST,
                      "The pattern %s %lu is not UTF-8, or has half a surrogate pair. %s, or pass "
                      "encoding=binary.",
                      place.words, place.number, entries_encoding_advice(&file->entries, pattern));
    return entries_add_pattern(&file->entries, pattern, place) &&
           (!file->format.label_column.data || json_labels_add_pattern(&list->labels));
}

static bool take_value(struct json_list *list, const struct json_token *token) {
    struct buffer *value = &list->value;
    if (token->begins) {
        bool is_selected = list->reader.trail.is_selected, is_string = token->kind == JSON_STRING;
        list->role = is_label(list) ? LABEL : is_selected && is_string ? PATTERN : PASSED_OVER;
        list->numbers += list->role == PASSED_OVER && is_selected && token->kind == JSON_NUMBER &&
                         stands_for_a_pattern(list);
        list->has_selected_label |= list->role == LABEL && is_selected && is_string;
        if (is_string && list->role != LABEL)
            path_guess_see(&list->guess, &list->reader, list->has_lines);
        value->size = 0;
    }
    if (list->role == PASSED_OVER)
        return true;
    if (token->kind == JSON_LITERAL && bytes_equal(token->source, "null"))
        return json_labels_set(&list->labels, bytes_of(""));
    if (!buffer_reserve(list->scope, value, value->size + token->source.size + 1, SIZE_MAX))
        return false;
    value->size += json_unescape(token->source, value->data + value->size);
    if (!entry_fits(list->scope, value->size, list->role == LABEL ? "label" : "pattern",
                    place_of(list)))
        return false;
    if (!token->ends)
        return true;
    struct bytes text = {value->data, value->size};
    text = list->file->format.trims ? trim_spaces(text) : text;
    return list->role == LABEL ? json_labels_set(&list->labels, text)
                               : text.size == 0 || take_pattern(list, text);
}

static bool take_token(struct json_list *list, const struct json_token *token) {
    list->is_array |= list->tokens++ == 0 && token->kind == JSON_ARRAY;
    switch (token->kind) {
    case JSON_OBJECT:
        json_labels_open_object(&list->labels);
        return true;
    case JSON_CLOSER:
        return token->source.data[0] != '}' ||
               json_labels_close_object(&list->labels, place_of(list));
    case JSON_ARRAY:
        return true;
    default:
        return take_value(list, token);
    }
}

/* ---- Blocks ---- */

static bool refuse_fault(struct json_list *list, const uint8_t *at) {
    uint64_t offset = list->seen - (size_t)(list->pending.data + list->pending.size - at);
    bool is_complete = list->reader.depth == 0 && list->reader.place == AFTER_VALUE;
    if (list->has_lines)
        return refuse(
            list->scope, PROBLEM_JSON,
            "The list is not JSON in line %lu: %s. Each line must be one whole value; for "
            "a document of several lines, pass format=json.",
            list->line, list->reader.fault);
    return refuse(list->scope, PROBLEM_JSON, "The list is not JSON at offset %lu: %s.%s", offset,
                  list->reader.fault,
                  is_complete ? " If each line is a value, pass format=ndjson." : "");
}

/* Reads on in the document, or in the line, which ends with `text` if `is_last`. */
static bool read_text(struct json_list *list, struct bytes *text, bool is_last) {
    struct json_token token;
    if (!list->has_begun) {
        /* Files that were joined have a mark each. It may be cut. */
        if (!is_last && text->size < strlen(UTF8_MARK))
            return true;
        *text = bytes_after(*text, utf8_mark_size(text->data, text->size));
        if (!(list->has_begun = trim(*text).size > 0)) {
            *text = bytes_after(*text, text->size);
            return true;
        }
    }
    while (json_read(&list->reader, text, is_last, &token))
        if (!take_token(list, &token))
            return false;
    return !list->scope->problem && (!list->reader.fault || refuse_fault(list, text->data));
}

/* Takes the lines that end in `rest` off it. A last CR waits, since it may yet get its LF. */
static bool read_whole_lines(struct json_list *list, struct bytes *rest, bool is_last) {
    const uint8_t *end = rest->data + rest->size;
    for (;;) {
        const uint8_t *line_end = find_line_end(rest->data, end);
        if (line_end == end || (!is_last && line_end + 1 == end && *line_end == '\r'))
            return true;
        struct bytes line = {rest->data, (size_t)(line_end - rest->data)};
        if (!read_text(list, &line, true))
            return false;
        *rest = bytes_after(*rest, (size_t)(after_line_end(line_end, end) - rest->data));
        json_reader_restart(&list->reader);
        list->has_begun = false;
        list->line++;
    }
}

static bool read_block(struct json_list *list, bool is_last) {
    struct bytes rest = {list->pending.data, list->pending.size};
    if (list->has_lines && !read_whole_lines(list, &rest, is_last))
        return false;
    bool keeps_cr = list->has_lines && rest.size && rest.data[rest.size - 1] == '\r';
    rest.size -= keeps_cr;
    if (!read_text(list, &rest, is_last))
        return false;
    buffer_keep_last(&list->pending, rest.size + keeps_cr);
    return rest.size < SLICE_SIZE
               ? pace(list->scope)
               : refuse(list->scope, PROBLEM_TOO_LARGE,
                        "The list has a number of over 65,000 digits. Put it in quotes.");
}

static bool push_json(void *self, const void *bytes, size_t size) {
    struct json_list *list = self;
    for (struct bytes rest = {bytes, size}; rest.size;) {
        size_t taken = min_u64(rest.size, SLICE_SIZE - list->seen % SLICE_SIZE);
        list->seen += taken;
        if (!buffer_append(list->scope, &list->pending, rest.data, taken, SIZE_MAX) ||
            (list->seen % SLICE_SIZE == 0 && !read_block(list, false)))
            return false;
        rest = bytes_after(rest, taken);
    }
    return true;
}

/* ---- The whole ---- */

static bool open_json(void *self, struct list_file *file) {
    struct json_list *list = self;
    list->file = file;
    list->scope = list->labels.scope = list->labels.found.scope = file->scope;
    list->labels.found.sniffer = file->entries.sniffer;
    list->has_lines = file->format.layout == LIST_IN_NDJSON;
    list->line = 1;
    return buffer_reserve(list->scope, &list->pending, 1, SIZE_MAX) &&
           json_pointers_parse(&list->pointers, list->scope, file->format.paths, NULL) &&
           json_reader_open(&list->reader, list->scope, &list->pointers, true);
}

static bool refuse_empty(const struct json_list *list) {
    if (list->tokens == 0)
        return refuse(list->scope, PROBLEM_REQUEST,
                      "The list is empty. Check that the file is whole.");
    if (list->numbers)
        return refuse(list->scope, PROBLEM_REQUEST,
                      "The list is empty: where `path` points it has numbers, and only strings are "
                      "patterns. Put them in quotes.");
    if (list->has_selected_label)
        return refuse(list->scope, PROBLEM_REQUEST,
                      "The list is empty: `path` selects only `%s`, which `label_column` makes a "
                      "label and no pattern. Drop `label_column`, or name another member.",
                      show(list->file->format.label_column).text);
    if (list->guess.rank && list->guess.path[0])
        return refuse(
            list->scope, PROBLEM_REQUEST,
            "The list is empty: `path` selects no string with a character in it. The file "
            "has strings at path=%s",
            list->guess.path);
    return refuse(list->scope, PROBLEM_REQUEST,
                  "The list is empty: `path` selects no string with a character in it. Check the "
                  "file. Members' names are no patterns.");
}

static void advise(const struct json_list *list) {
    struct advice *advice = &list->file->advice;
    if (list->numbers)
        advice_add_finding(advice, "Numbers were passed over, since only strings are patterns. Put "
                                   "them in quotes if they are meant.");
    if (!list->file->format.paths && list->guess.has_other_members && list->guess.path[0]) {
        advice_add_finding(advice, "The strings of all members were stored as patterns.");
        advice_add_option(advice, "path", list->guess.path);
    }
}

static bool finish_json(void *self) {
    struct json_list *list = self;
    struct entries *entries = &list->file->entries;
    struct bytes label_column = list->file->format.label_column;
    if (!read_block(list, true))
        return false;
    /* Unlike an empty file, `[]` is no failed download. */
    if (!entries->patterns)
        return list->is_array && list->tokens == 2 ? list_begin(list->scope, &entries->patterns)
                                                   : refuse_empty(list);
    if (label_column.data && !list->labels.found.labels)
        return refuse(list->scope, PROBLEM_REQUEST,
                      "`label_column` is `%s`, but no object that holds a pattern has a string or "
                      "number of that name. Give a member's name as it is written.",
                      show(label_column).text);
    advise(list);
    return json_labels_finish(&list->labels, entries);
}

static void close_json(void *self) {
    struct json_list *list = self;
    json_reader_close(&list->reader);
    json_pointers_free(&list->pointers);
    json_labels_free(&list->labels);
    free(list->pending.data);
    free(list->value.data);
}

const struct list_kind json_list = {sizeof(struct json_list), open_json, push_json, finish_json,
                                    close_json};
