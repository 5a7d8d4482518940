/* A list of one pattern a line, or a table. */
#include "diagnosis/warnings.h"
#include "lists/columns.h"
#include "lists/format_advice.h"
#include "lists/list_kind.h"
#include "lists/separators.h"
#include "lists/table_advice.h"
#include "work/pace.h"

/* Text is read in blocks of this size, and the first is the sample that guesses rest on. */
#define BLOCK_SIZE (64 * KIB)
/* What a line may hold beside its pattern, in other cells or in blanks. */
#define LINE_ALLOWANCE (16 * MIB)

#define SAVE_AS_CSV                                                                                \
    "The body looks like a spreadsheet's own file (xlsx, ods) or another zip archive. Save it as " \
    "CSV, and send that with ?column=1"

struct lines {
    struct list_file *file;
    struct scope *scope;
    const struct list_format *format;
    struct buffer pending; /* an unfinished line, and then what has come since */
    uint64_t seen;
    size_t count, row_line;
    uint8_t declared;      /* holds the separator of a `sep=` line */
    bool takes_every_cell; /* column=* */
    bool has_edge_spaces;
    struct columns columns;
    struct row row;
};

static bool is_table(const struct lines *reader) {
    return reader->format->column.data != NULL;
}

static bool has_advice(const struct lines *reader) {
    return reader->file->advice.findings[0] != '\0';
}

static bool is_within_a_line(struct bytes text) {
    return !text.data || (text.size && !memchr(text.data, '\n', text.size) &&
                          !memchr(text.data, '\r', text.size));
}

static bool open_lines(void *self, struct list_file *file) {
    struct lines *reader = self;
    struct scope *scope = file->scope;
    const struct list_format *format = &file->format;
    struct bytes separator = file->separator = format->separator;
    *reader =
        (struct lines){file, scope, format, .takes_every_cell = bytes_equal(format->column, "*")};
    reader->columns.awaits_header = format->has_header;
    if (!is_within_a_line(format->comment))
        return refuse(scope, PROBLEM_REQUEST,
                      "`comment` must be what comment lines start with, as in comment=%%23 for #.");
    if (!is_within_a_line(separator) ||
        (separator.size && memchr(separator.data, '"', separator.size)))
        return refuse(scope, PROBLEM_REQUEST,
                      "`separator` must not be empty, nor hold a quote or a line end. A tab is "
                      "%%09, and %%20 is a run of blanks.");
    if (reader->takes_every_cell && format->label_column.data)
        return refuse(scope, PROBLEM_REQUEST,
                      "With `column`=* every cell is a pattern, so there is no `label_column`. "
                      "Drop it, or name the patterns' column.");
    return (!format->column.data || reader->takes_every_cell ||
            columns_add(scope, &reader->columns, "column", format->column)) &&
           (!format->label_column.data ||
            columns_add(scope, &reader->columns, "label_column", format->label_column));
}

/* ---- Lines and rows ---- */

static bool refuse_encoding(struct lines *reader, struct bytes line) {
    return refuse(reader->scope, PROBLEM_REQUEST, "The list is not UTF-8 in line %zu. %s%s.",
                  reader->count, entries_encoding_advice(&reader->file->entries, line),
                  reader->format->allows_binary ? "" : ", or pass encoding=binary");
}

static struct entry_place place_of(const struct lines *reader) {
    return (struct entry_place){"in line", reader->count};
}

static bool add_pattern(struct lines *reader, struct bytes pattern) {
    return entries_add_pattern(&reader->file->entries, pattern, place_of(reader));
}

static bool read_plain_line(struct lines *reader, struct bytes line) {
    struct bytes trimmed = reader->format->trims ? (line = trim_spaces(line)) : trim(line);
    if (trimmed.size == 0)
        return true;
    reader->has_edge_spaces |= trimmed.size < line.size;
    return add_pattern(reader, line);
}

static bool refuse_quote(struct lines *reader, const char *fault) {
    return refuse(reader->scope, PROBLEM_REQUEST,
                  "The row in line %zu has %s. Put the whole cell in quotes, and write a quote "
                  "within it as two.",
                  reader->row_line, fault);
}

static bool take_cells(struct lines *reader) {
    const struct row *row = &reader->row;
    const struct columns *columns = &reader->columns;
    if (reader->takes_every_cell) {
        for (size_t i = 0; i < row_width(row); i++)
            if (row_cell(row, i).size && !add_pattern(reader, row_cell(row, i)))
                return false;
        return true;
    }
    struct bytes pattern = row_cell(row, columns->of[0].index);
    return pattern.size == 0 ||
           (add_pattern(reader, pattern) &&
            (columns->count == 1 ||
             entries_add_label(&reader->file->entries, row_cell(row, columns->of[1].index),
                               place_of(reader))));
}

static bool read_table_line(struct lines *reader, struct bytes line, struct bytes line_end) {
    struct row *row = &reader->row;
    struct columns *columns = &reader->columns;
    bool holds_data = !columns->awaits_header;
    reader->row_line = row->is_open ? reader->row_line : reader->count;
    if (!row_add_line(reader->scope, row, reader->file->separator, line, line_end))
        return false;
    if (row->is_open)
        return true;
    if (holds_data && row->is_broken)
        return refuse_quote(reader, "text after a closing quote");
    if (holds_data && columns->of[0].name && reader->seen <= BLOCK_SIZE && !has_advice(reader) &&
        reader->row_line == reader->count && row_cell(row, columns->of[0].index).size)
        advise_on_row(line, reader->format, reader->file->separator, &reader->file->advice);
    return columns_see_row(reader->scope, columns, row, reader->row_line) &&
           (!holds_data || take_cells(reader));
}

static bool read_line(struct lines *reader, struct bytes line, struct bytes line_end) {
    const struct list_format *format = reader->format;
    bool is_first = ++reader->count == 1;
    bool ignores_indent = format->trims || is_run_of_blanks(reader->file->separator);
    /* Text files that were joined have a mark each. */
    if (is_first || !format->allows_binary)
        line = bytes_after(line, utf8_mark_size(line.data, line.size));
    if (!reader->row.is_open && starts_with(ignores_indent ? trim(line) : line, format->comment))
        return true;
    if (!format->allows_binary && !utf8_is_valid(line.data, line.size))
        return refuse_encoding(reader, line);
    if (!is_table(reader))
        return read_plain_line(reader, line);
    return (is_first && declared_separator(line).size) || read_table_line(reader, line, line_end);
}

/* ---- Blocks ---- */

/* A list in the wrong form would be stored as garbage that matches nothing. */
static bool check_form(struct lines *reader, struct bytes start) {
    reader->file->warnings = sniff_form(start);
    if (!reader->file->warnings)
        return is_table(reader) || advise_on_format(reader->scope, start, &reader->file->advice);
    return reader->format->allows_binary ||
           refuse(reader->scope, PROBLEM_REQUEST,
                  "The list cannot be decoded from line 1 on. %s If it is meant as bytes, pass "
                  "encoding=binary.",
                  warning_text(reader->file->warnings));
}

/* Whether the lines, split at `separator`, have the wanted columns and no broken quote. */
static bool try_separator(struct lines *reader, struct bytes lines,
                          const struct separator *separator, bool *fits) {
    struct columns columns = reader->columns;
    struct row row = {0};
    bool going = true, is_broken = false;
    while (going && lines.size) {
        struct bytes line = take_line(&lines);
        line = bytes_after(line, utf8_mark_size(line.data, line.size));
        if (!row.is_open && starts_with(line, reader->format->comment))
            continue;
        going = row_add_line(reader->scope, &row, bytes_of(separator ? separator->text : NULL),
                             line, bytes_of("\n"));
        is_broken |= row.is_broken && !columns.awaits_header;
        going = going && (row.is_open || columns_see_row(reader->scope, &columns, &row, 0));
    }
    row_free(&row);
    *fits = !is_broken && columns_are_found(&columns) &&
            (!reader->takes_every_cell || columns.widest > 1);
    return going;
}

/* Only where the table cannot be read without it. Elsewhere it may be a part of the patterns. */
static bool prefer_unusual_separator(struct lines *reader, struct bytes lines,
                                     struct separator_guess *usual) {
    struct separator_guess unusual =
        guess_separator(lines, reader->format->comment, false, UNUSUAL_SEPARATORS);
    bool usual_fits, unusual_fits;
    if (!unusual.best || (usual->rival && usual->rows_with_best >= unusual.rows_with_best))
        return true;
    if (!try_separator(reader, lines, usual->best, &usual_fits) ||
        !try_separator(reader, lines, unusual.best, &unusual_fits))
        return false;
    if (unusual_fits && (!usual_fits || usual->rival))
        *usual = unusual;
    return true;
}

/* Rows with no separator read the same under all, so the choice can wait for a block with one. */
static bool find_separator(struct lines *reader, struct bytes lines) {
    struct bytes rest = lines, declared = declared_separator(take_line(&rest));
    if (reader->count == 0 && declared.size) {
        reader->declared = declared.data[0];
        reader->file->separator = (struct bytes){&reader->declared, 1};
        return true;
    }
    struct separator_guess guess =
        guess_separator(lines, reader->format->comment, reader->row.is_open, USUAL_SEPARATORS);
    if (reader->count == 0 && !prefer_unusual_separator(reader, lines, &guess))
        return false;
    if (guess.rival)
        return refuse(reader->scope, PROBLEM_REQUEST,
                      "The separator cannot be told: from line %zu on, as many rows have %s as %s. "
                      "Pass separator=%s or separator=%s.",
                      reader->count + 1, guess.best->name, guess.rival->name, guess.best->in_query,
                      guess.rival->in_query);
    reader->file->separator = bytes_of(guess.best ? guess.best->text : NULL);
    return true;
}

static bool read_lines(struct lines *reader, struct bytes lines) {
    struct list_file *file = reader->file;
    bool wants_advice = reader->count == 0 && !has_advice(reader) && !file->warnings;
    /* A header's name proves the separator, and comments above it do no harm. */
    bool is_named = reader->columns.of[0].name;
    if ((is_table(reader) && !file->separator.size && !find_separator(reader, lines)) ||
        (wants_advice && !is_named &&
         !advise_on_lines(reader->scope, lines, reader->format, file->separator, &file->advice)))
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

static bool read_block(struct lines *reader, bool is_last) {
    struct bytes text = {reader->pending.data, reader->pending.size};
    if (text.size == 0)
        return true;
    struct bytes lines = {text.data, is_last ? text.size : whole_lines(text)};
    bool is_first = reader->seen == text.size && reader->seen <= BLOCK_SIZE;
    if ((is_first && !has_advice(reader) && !check_form(reader, text)) ||
        !pace_bulk(reader->scope, lines.size) || !read_lines(reader, lines))
        return false;
    buffer_keep_last(&reader->pending, text.size - lines.size);
    uint64_t limit = reader->scope->limits->max_pattern;
    if (reader->pending.size > limit + LINE_ALLOWANCE)
        return refuse(reader->scope, PROBLEM_TOO_LARGE,
                      "The list has no line end for over %zu bytes in line %zu, and a pattern may "
                      "have %lu. Send one pattern a line, or raise max-pattern.",
                      reader->pending.size, reader->count + 1, limit);
    return pace(reader->scope);
}

/* It is looked for at once, before a decoder can fail on what follows. */
static bool check_for_spreadsheet(struct lines *reader) {
    struct bytes start = {reader->pending.data, reader->pending.size};
    if (reader->seen != start.size || !starts_with(start, bytes_of("PK\3\4")))
        return true;
    if (!has_advice(reader))
        advice_add_finding(&reader->file->advice, SAVE_AS_CSV);
    return (reader->format->allows_binary && !is_table(reader)) ||
           refuse(reader->scope, PROBLEM_REQUEST, SAVE_AS_CSV);
}

static bool push_lines(void *self, const void *bytes, size_t size) {
    struct lines *reader = self;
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

static void advise_on_edge_spaces(struct advice *advice) {
    /* If it is a table, FASTA or JSON instead, `trim` is not what it needs. */
    if (!advice->findings[0] || starts_with(bytes_of(advice->query), bytes_of("comment=")))
        advice_add_option(advice, "trim", "true");
    advice_add_finding(
        advice, "Some lines begin or end with spaces, which were kept as part of their patterns.");
}

static bool finish_lines(void *self) {
    struct lines *reader = self;
    const struct entries *entries = &reader->file->entries;
    if (!read_block(reader, true) ||
        (reader->row.is_open && !refuse_quote(reader, "a quote that is never closed")) ||
        !columns_finish(reader->scope, &reader->columns))
        return false;
    if (reader->has_edge_spaces)
        advise_on_edge_spaces(&reader->file->advice);
    if (!entries->patterns && reader->columns.widest)
        return refuse(reader->scope, PROBLEM_REQUEST,
                      "`column` is `%s`, which is empty in every row of data. Check it, and that "
                      "the file is whole.",
                      show(reader->format->column).text);
    return entries->patterns ||
           refuse(reader->scope, PROBLEM_REQUEST,
                  "The list of `patterns` is empty. Send one pattern a line, or "
                  "{\"patterns\":[...]}, which may be empty.");
}

static void close_lines(void *self) {
    struct lines *reader = self;
    free(reader->pending.data);
    columns_free(&reader->columns);
    row_free(&reader->row);
}

const struct list_kind line_list = {sizeof(struct lines), open_lines, push_lines, finish_lines,
                                    close_lines};
