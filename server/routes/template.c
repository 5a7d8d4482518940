#include "routes/template.h"

/* An empty label writes nothing, so no limit on the answer bounds the work that it makes. */
enum { MAX_FIELDS = 100 };

enum part { PART_TEXT, PART_ENTRY, PART_LABEL, PART_LITERAL, PART_BAD };

static bool take_prefix(struct bytes *rest, const char *prefix) {
    size_t size = strlen(prefix);
    if (rest->size < size || memcmp(rest->data, prefix, size) != 0)
        return false;
    *rest = bytes_after(*rest, size);
    return true;
}

/* Takes the first part of `rest`, which is not empty, unless that is bad. */
static enum part take_part(struct bytes *rest, struct bytes *literal) {
    static const char *const fields[] = {"{text}", "{entry}", "{label}"};
    *literal = (struct bytes){rest->data, 0};
    while (literal->size < rest->size && rest->data[literal->size] != '{' &&
           rest->data[literal->size] != '}')
        literal->size++;
    *rest = bytes_after(*rest, literal->size);
    if (literal->size)
        return PART_LITERAL;
    for (enum part field = 0; field < COUNT_OF(fields); field++)
        if (take_prefix(rest, fields[field]))
            return field;
    literal->size = 1;
    return take_prefix(rest, "{{") || take_prefix(rest, "}}") ? PART_LITERAL : PART_BAD;
}

bool template_open(struct template *template, struct scope *scope, struct bytes source) {
    *template = (struct template){.scope = scope, .source = source};
    size_t fields = 0;
    for (struct bytes rest = source, literal; rest.size;) {
        enum part part = take_part(&rest, &literal);
        if (part == PART_BAD)
            return refuse(
                scope, PROBLEM_REQUEST,
                "`template` has a brace at byte %zu that is no part of {text}, {entry} or "
                "{label}: `%s`. Write {{ or }} for a brace.",
                source.size - rest.size, show(rest).text);
        if (part == PART_TEXT && template->has_text)
            return refuse(scope, PROBLEM_REQUEST,
                          "`template` has {text} twice. Give it once at most: a match may be too "
                          "long to keep.");
        if (part != PART_LITERAL && ++fields > MAX_FIELDS)
            return refuse(scope, PROBLEM_REQUEST,
                          "`template` has more than %d of {text}, {entry} and {label}. Use fewer.",
                          MAX_FIELDS);
        template->has_text |= part == PART_TEXT;
        template->wants |= part == PART_ENTRY   ? WANTS_ENTRIES
                           : part == PART_LABEL ? WANTS_LABELS
                                                : 0U;
    }
    return true;
}

void template_close(struct template *template) {
    free(template->filled.data);
}

static bool fill(struct template *template, const struct dictionary *dictionary, uint32_t pattern) {
    struct buffer *filled = &template->filled;
    filled->size = 0;
    for (struct bytes rest = template->source, bytes; rest.size;) {
        enum part part = take_part(&rest, &bytes);
        if (part == PART_TEXT)
            template->before_size = filled->size;
        else if (part != PART_LITERAL)
            bytes = (part == PART_ENTRY ? dictionary_entry : dictionary_label)(dictionary, pattern);
        if (!buffer_append(template->scope, filled, bytes.data, bytes.size, SIZE_MAX))
            return false;
    }
    template->dictionary = dictionary;
    template->pattern = pattern;
    template->is_filled = true;
    return true;
}

bool template_fill(struct template *template, const struct dictionary *dictionary, uint32_t pattern,
                   kmp_rewrite *rewrite) {
    bool is_ready =
        template->is_filled &&
        (!template->wants || (template->dictionary == dictionary && template->pattern == pattern));
    if (!is_ready && !fill(template, dictionary, pattern))
        return false;
    const struct buffer *filled = &template->filled;
    size_t before = template->has_text ? template->before_size : filled->size;
    *rewrite = (kmp_rewrite){filled->data, filled->size ? filled->data + before : NULL, before,
                             filled->size - before, template->has_text};
    return true;
}
