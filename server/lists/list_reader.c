#include "lists/list_reader.h"

#include "base/charged_list.h"
#include "diagnosis/warnings.h"
#include "lists/separators.h"
#include "work/pace.h"

/* Text is read in blocks of this size, and the first is the sample that guesses rest on. */
#define BLOCK_SIZE (64 * KIB)
/* What a line may hold beside its pattern, in other cells or in blanks. */
#define LINE_ALLOWANCE (16 * MIB)

#define SAVE_AS_CSV                                                                                \
    "The body looks like a spreadsheet's own file (xlsx, ods) or another zip archive. Save it as " \
    "CSV, and send that with ?column=1"

static bool is_table(const struct list_reader *reader) {
    return reader->columns.count > 0;
}

static bool is_within_a_line(struct bytes text) {
    return !text.data || (text.size && !memchr(text.data, '\n', text.size) &&
                          !memchr(text.data, '\r', text.size));
}

bool list_reader_open(struct list_reader *reader, struct scope *scope,
                      const struct list_format *format) {
    struct bytes separator = format->separator;
    *reader = (struct list_reader){.scope = scope, .format = *format, .separator = separator};
    reader->columns.awaits_header = format->has_header;
    if (!is_within_a_line(format->comment))
        return refuse(scope, PROBLEM_REQUEST,
                      "`comment` must be what comment lines start with, as in comment=%%23 for #.");
    if (!is_within_a_line(separator) ||
        (separator.size && memchr(separator.data, '"', separator.size)))
        return refuse(scope, PROBLEM_REQUEST,
                      "`separator` must not be empty, nor hold a quote or a line end. A tab is "
                      "%%09, and %%20 is a run of blanks.");
    return (!format->column.data ||
            columns_add(scope, &reader->columns, "column", format->column)) &&
           (!format->label_column.data ||
            columns_add(scope, &reader->columns, "label_column", format->label_column));
}

/* ---- Lines and rows ---- */

static bool refuse_encoding(struct list_reader *reader) {
    return refuse(reader->scope, PROBLEM_REQUEST,
                  "The list is not UTF-8 in line %zu. Name its encoding, as in "
                  "?encoding=windows-1252%s.",
                  reader->lines, reader->format.allows_binary ? "" : ", or pass encoding=binary");
}

static bool add_to(struct list_reader *reader, kmp_list **list, struct bytes entry) {
    bool is_label = list == &reader->labels;
    uint64_t limit = reader->scope->limits->max_pattern;
    if (reader->format.allows_binary && !utf8_is_valid(entry.data, entry.size)) {
        if (is_label)
            return refuse_encoding(reader);
        reader->is_binary = true;
    }
    if (entry.size > limit)
        return refuse(reader->scope, PROBLEM_TOO_LARGE,
                      "The %s in line %zu has %zu bytes, and the limit is %lu. Shorten it, or "
                      "raise max-pattern.",
                      is_label ? "label" : "pattern", reader->lines, entry.size, limit);
    return list_append(reader->scope, list, entry, is_label ? "labels" : "patterns");
}

static bool read_plain_line(struct list_reader *reader, struct bytes line) {
    struct bytes trimmed = reader->format.trims ? (line = trim_spaces(line)) : trim(line);
    if (trimmed.size == 0)
        return true;
    reader->warnings |= trimmed.size < line.size ? WARN_EDGE_SPACES : 0U;
    reader->outline.first = reader->patterns ? reader->outline.first : trimmed.data[0];
    reader->outline.last = trimmed.data[trimmed.size - 1];
    reader->outline.has_quote = reader->outline.has_quote || memchr(line.data, '"', line.size);
    return add_to(reader, &reader->patterns, line);
}

static bool refuse_quote(struct list_reader *reader, const char *fault) {
    return refuse(reader->scope, PROBLEM_REQUEST,
                  "The row in line %zu has %s. Put the whole cell in quotes, and write a quote "
                  "within it as two.",
                  reader->row_line, fault);
}

static bool read_table_line(struct list_reader *reader, struct bytes line, struct bytes line_end) {
    struct row *row = &reader->row;
    struct columns *columns = &reader->columns;
    bool holds_data = !columns->awaits_header;
    reader->row_line = row->is_open ? reader->row_line : reader->lines;
    if (!row_add_line(reader->scope, row, reader->separator, line, line_end))
        return false;
    if (row->is_open)
        return true;
    if (holds_data && row->is_broken)
        return refuse_quote(reader, "text after a closing quote");
    if (!columns_see_row(reader->scope, columns, row, reader->row_line))
        return false;
    struct bytes pattern = row_cell(row, columns->of[0].index);
    return !holds_data || pattern.size == 0 ||
           (add_to(reader, &reader->patterns, pattern) &&
            (columns->count == 1 ||
             add_to(reader, &reader->labels, row_cell(row, columns->of[1].index))));
}

static bool read_line(struct list_reader *reader, struct bytes line, struct bytes line_end) {
    const struct list_format *format = &reader->format;
    bool is_first = ++reader->lines == 1;
    bool ignores_indent = format->trims || is_run_of_blanks(reader->separator);
    /* Text files that were joined have a mark each. */
    if (is_first || !format->allows_binary)
        line = bytes_after(line, utf8_mark_size(line.data, line.size));
    if (!reader->row.is_open && starts_with(ignores_indent ? trim(line) : line, format->comment))
        return true;
    if (!format->allows_binary && !utf8_is_valid(line.data, line.size))
        return refuse_encoding(reader);
    if (!is_table(reader))
        return read_plain_line(reader, line);
    return (is_first && declared_separator(line).size) || read_table_line(reader, line, line_end);
}

/* ---- Blocks ---- */

/* A list in the wrong form would be stored as garbage that matches nothing. */
static bool check_form(struct list_reader *reader, struct bytes start) {
    reader->warnings = sniff_form(start);
    return reader->format.allows_binary || !reader->warnings ||
           refuse(reader->scope, PROBLEM_REQUEST,
                  "The list cannot be decoded from line 1 on. %s If it is meant as bytes, pass "
                  "encoding=binary.",
                  warning_text(reader->warnings));
}

/* Rows with no separator read the same under all, so the choice can wait for a block with one. */
static bool find_separator(struct list_reader *reader, struct bytes lines) {
    struct bytes rest = lines, declared = declared_separator(take_line(&rest));
    if (reader->lines == 0 && declared.size) {
        reader->declared = declared.data[0];
        reader->separator = (struct bytes){&reader->declared, 1};
        return true;
    }
    struct separator_guess guess =
        guess_separator(lines, reader->format.comment, reader->row.is_open);
    if (guess.rival)
        return refuse(reader->scope, PROBLEM_REQUEST,
                      "The separator cannot be told: from line %zu on, as many rows have %s as %s. "
                      "Pass separator=%s or separator=%s.",
                      reader->lines + 1, guess.best->name, guess.rival->name, guess.best->in_query,
                      guess.rival->in_query);
    reader->separator = bytes_of(guess.best ? guess.best->text : NULL);
    return true;
}

static bool read_lines(struct list_reader *reader, struct bytes lines) {
    /* Above a named header, comments do no harm. */
    bool wants_advice = reader->lines == 0 && !reader->advice[0] && !reader->warnings &&
                        !reader->columns.of[0].name;
    if ((wants_advice && !advise_on_list(reader->scope, lines, &reader->format, reader->advice)) ||
        (is_table(reader) && !reader->separator.size && !find_separator(reader, lines)))
        return false;
    while (lines.size) {
        struct bytes whole = lines, line = take_line(&lines);
        whole.size -= lines.size;
        if (!read_line(reader, line, bytes_after(whole, line.size)))
            return false;
    }
    return true;
}

/* How much of the text is whole lines. A last CR may yet get its LF. A line that ended before the
 * latest block can wait for the next one, so that nothing is searched twice. */
static size_t whole_lines(struct bytes text) {
    size_t size = text.size - (text.data[text.size - 1] == '\r');
    for (size_t least = minus_or_zero(text.size, BLOCK_SIZE); size > least; size--)
        if (text.data[size - 1] == '\n' || text.data[size - 1] == '\r')
            return size;
    return 0;
}

static bool read_block(struct list_reader *reader, bool is_last) {
    struct bytes text = {reader->pending.data, reader->pending.size};
    if (text.size == 0)
        return true;
    struct bytes lines = {text.data, is_last ? text.size : whole_lines(text)};
    bool is_first = reader->seen == text.size && reader->seen <= BLOCK_SIZE;
    if ((is_first && !reader->advice[0] && !check_form(reader, text)) ||
        !pace_bulk(reader->scope, lines.size) || !read_lines(reader, lines))
        return false;
    buffer_keep_last(&reader->pending, text.size - lines.size);
    uint64_t limit = reader->scope->limits->max_pattern;
    if (reader->pending.size > limit + LINE_ALLOWANCE)
        return refuse(reader->scope, PROBLEM_TOO_LARGE,
                      "The list has no line end for over %zu bytes in line %zu, and a pattern may "
                      "have %lu. Send one pattern a line, or raise max-pattern.",
                      reader->pending.size, reader->lines + 1, limit);
    return pace(reader->scope);
}

/* It is looked for at once, before a decoder can fail on what follows. */
static bool check_for_spreadsheet(struct list_reader *reader) {
    struct bytes start = {reader->pending.data, reader->pending.size};
    if (reader->seen != start.size || !starts_with(start, bytes_of("PK\3\4")))
        return true;
    strcpy(reader->advice, SAVE_AS_CSV);
    return (reader->format.allows_binary && !is_table(reader)) ||
           refuse(reader->scope, PROBLEM_REQUEST, SAVE_AS_CSV);
}

bool list_reader_push(void *self, const void *bytes, size_t size) {
    struct list_reader *reader = self;
    for (struct bytes rest = {bytes, size}; rest.size;) {
        size_t taken = min_u64(rest.size, BLOCK_SIZE - reader->seen % BLOCK_SIZE);
        reader->seen += taken;
        if (!buffer_append(reader->scope, &reader->pending, rest.data, taken, SIZE_MAX) ||
            !check_for_spreadsheet(reader) ||
            (reader->seen % BLOCK_SIZE == 0 && !read_block(reader, false)))
            return false;
        rest = bytes_after(rest, taken);
    }
    return true;
}

bool list_reader_finish(struct list_reader *reader) {
    if (!read_block(reader, true) ||
        (reader->row.is_open && !refuse_quote(reader, "a quote that is never closed")) ||
        !columns_finish(reader->scope, &reader->columns))
        return false;
    if (reader->outline.first == '[' && reader->outline.last == ']' && reader->outline.has_quote) {
        reader->warnings |= WARN_JSON_AS_LINES;
        reader->advice[0] = '\0';
    }
    if (!reader->patterns && reader->columns.widest)
        return refuse(reader->scope, PROBLEM_REQUEST,
                      "`column` is `%s`, which is empty in every row of data. Check it, and that "
                      "the file is whole.",
                      show(reader->format.column).text);
    return reader->patterns ||
           refuse(reader->scope, PROBLEM_REQUEST,
                  "The list of `patterns` is empty. Send one pattern a line, or "
                  "{\"patterns\":[...]}, which may be empty.");
}

void list_reader_free(struct list_reader *reader) {
    kmp_list_free(reader->patterns);
    kmp_list_free(reader->labels);
    free(reader->pending.data);
    columns_free(&reader->columns);
    row_free(&reader->row);
}
