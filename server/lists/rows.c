#include "lists/rows.h"

#include "text/utf8.h"

/* The no-break spaces, the ideographic one, and the byte-order mark. */
static bool is_space(uint32_t code) {
    return code < 0x80 ? is_blank((uint8_t)code)
                       : code == 0xA0 || code == 0x202F || code == 0x3000 || code == 0xFEFF;
}

struct bytes trim_spaces(struct bytes text) {
    struct utf8_char edge;
    while (text.size && is_space((edge = utf8_decode(text.data, text.size)).code))
        text = bytes_after(text, edge.size);
    while (text.size && is_space((edge = utf8_decode_last(text.data, text.size)).code))
        text.size -= edge.size;
    return text;
}

bool starts_with(struct bytes text, struct bytes prefix) {
    return prefix.size && text.size >= prefix.size &&
           memcmp(text.data, prefix.data, prefix.size) == 0;
}

/* Takes all up to the next separator off the line, and that too. False if there was none. */
static bool take_to_separator(struct bytes *line, struct bytes separator, struct bytes *taken) {
    const uint8_t *end = line->data + line->size, *at = line->data, *next;
    if (is_run_of_blanks(separator)) {
        while (at < end && !is_blank(*at))
            at++;
        for (next = at; next < end && is_blank(*next);)
            next++;
        at = next < end ? at : NULL;
    } else {
        at = separator.size ? memmem(at, line->size, separator.data, separator.size) : NULL;
        next = at ? at + separator.size : end;
    }
    *taken = (struct bytes){line->data, at ? (size_t)(at - line->data) : line->size};
    *line = (struct bytes){next, (size_t)(end - next)};
    return at != NULL;
}

static bool take_opening_quote(struct bytes *line, struct bytes separator) {
    while (line->size && is_blank(line->data[0]) &&
           (is_run_of_blanks(separator) || !starts_with(*line, separator)))
        *line = bytes_after(*line, 1);
    bool is_quoted = line->size && line->data[0] == '"';
    *line = bytes_after(*line, is_quoted);
    return is_quoted;
}

static bool add_text(struct scope *scope, struct row *row, struct bytes text) {
    return buffer_append(scope, &row->text, text.data, text.size, SIZE_MAX);
}

/* Takes the line up to the closing quote, or all of it. */
static bool take_quoted(struct scope *scope, struct row *row, struct bytes *line) {
    while (row->is_open && line->size) {
        size_t size = line->size;
        struct bytes text = take_until(line, '"');
        bool is_doubled = line->size && line->data[0] == '"';
        row->is_open = is_doubled || text.size == size;
        text.size += is_doubled;
        *line = bytes_after(*line, is_doubled);
        if (!add_text(scope, row, text))
            return false;
    }
    return true;
}

bool row_add_line(struct scope *scope, struct row *row, struct bytes separator, struct bytes line,
                  struct bytes line_end) {
    if (!row->is_open) {
        row->text.size = row->ends.size = 0;
        row->is_broken = false;
    }
    for (bool has_more = true; has_more;) {
        bool is_quoted = row->is_open = row->is_open || take_opening_quote(&line, separator);
        if (!take_quoted(scope, row, &line))
            return false;
        if (row->is_open)
            return add_text(scope, row, line_end);
        struct bytes plain;
        has_more = take_to_separator(&line, separator, &plain);
        row->is_broken |= is_quoted && trim_spaces(plain).size;
        if (!add_text(scope, row, plain) ||
            !buffer_append(scope, &row->ends, &row->text.size, sizeof(size_t), SIZE_MAX))
            return false;
    }
    return true;
}

void row_free(struct row *row) {
    free(row->text.data);
    free(row->ends.data);
}

struct bytes row_cell(const struct row *row, size_t index) {
    const size_t *ends = (const size_t *)row->ends.data;
    if (index >= row_width(row) || !row->text.data)
        return bytes_of("");
    size_t start = index ? ends[index - 1] : 0;
    return trim_spaces((struct bytes){row->text.data + start, ends[index] - start});
}

size_t row_filled(const struct row *row) {
    size_t filled = 0;
    for (size_t i = 0; i < row_width(row); i++)
        filled += row_cell(row, i).size > 0;
    return filled;
}
