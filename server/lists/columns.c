#include "lists/columns.h"

#include "base/charged_list.h"

enum { MAX_COLUMN_NAME = 1024 };

/* Names are compared by a search, so that letter case means what it does everywhere else. */
static bool compile_name(struct scope *scope, struct column *column) {
    kmp_list *list = NULL;
    bool done = list_append(scope, &list, column->given, column->option) &&
                scope_check(scope, kmp_compile(list, KMP_IGNORE_CASE, NULL, NULL, &column->name));
    list_free(scope, list);
    return done;
}

bool columns_add(struct scope *scope, struct columns *columns, const char *option,
                 struct bytes given) {
    struct column *column = &columns->of[columns->count++];
    uint64_t number;
    *column = (struct column){.option = option, .given = trim_spaces(given)};
    bool is_number = parse_number(column->given, &number);
    if (is_number ? number == 0 : column->given.size == 0 || given.size > MAX_COLUMN_NAME)
        return refuse(scope, PROBLEM_REQUEST,
                      "`%s` must be a number from 1, or a name in the header.", option);
    column->index = is_number ? number - 1 : 0;
    columns->awaits_header |= !is_number;
    return is_number || compile_name(scope, column);
}

/* Notes where a match that begins with the text ends. */
static bool note_prefix(void *end, const kmp_match *matches, const kmp_place *places,
                        size_t count) {
    (void)places;
    if (count && matches[0].start == 0)
        *(uint64_t *)end = matches[0].end;
    return true;
}

/* Sets the column's index to that of its name, or to the row's width. */
static bool find_name(struct scope *scope, struct column *column, const struct row *row) {
    kmp_stream *stream = NULL;
    uint64_t end;
    kmp_status status = kmp_stream_open(column->name, note_prefix, &end, &stream);
    for (column->index = 0; status == KMP_OK && column->index < row_width(row); column->index++) {
        struct bytes cell = row_cell(row, column->index);
        end = UINT64_MAX;
        kmp_stream_reset(stream);
        kmp_stream_feed(stream, cell.data, cell.size);
        status = kmp_stream_finish(stream);
        if (end == cell.size)
            break;
    }
    kmp_stream_close(stream);
    return scope_check(scope, status);
}

static void note_if_nearest(struct columns *columns, const struct row *row, size_t line,
                            size_t names_found, const struct column *missing) {
    size_t filled = row_filled(row);
    if (names_found < columns->nearest.names_found ||
        (names_found == columns->nearest.names_found && filled <= columns->nearest.filled))
        return;
    columns->nearest.names_found = names_found;
    columns->nearest.filled = filled;
    columns->nearest.line = line;
    columns->nearest.missing = missing;
    columns->nearest.cells[0] = '\0';
    for (size_t i = 0; i < min_u64(row_width(row), MAX_LISTED_HEADERS); i++)
        append_name(columns->nearest.cells, MAX_LISTED_HEADERS, show(row_cell(row, i)).text);
}

bool columns_see_row(struct scope *scope, struct columns *columns, const struct row *row,
                     size_t line) {
    columns->widest = max_u64(columns->widest, row_width(row));
    if (!columns->awaits_header || row_filled(row) == 0)
        return true;
    const struct column *missing = NULL;
    size_t names_found = 0;
    for (struct column *column = columns->of; column < columns->of + columns->count; column++) {
        if (!column->name)
            continue;
        if (!find_name(scope, column, row))
            return false;
        names_found += column->index < row_width(row);
        missing = missing || column->index < row_width(row) ? missing : column;
    }
    columns->awaits_header = missing != NULL;
    if (missing)
        note_if_nearest(columns, row, line, names_found, missing);
    return true;
}

bool columns_are_found(const struct columns *columns) {
    for (size_t i = 0; i < columns->count; i++)
        if (columns->of[i].index >= columns->widest)
            return false;
    return !columns->awaits_header;
}

bool columns_finish(struct scope *scope, const struct columns *columns) {
    const struct column *missing = columns->nearest.missing;
    if (columns->awaits_header && missing)
        return refuse(scope, PROBLEM_REQUEST,
                      "`%s` is `%s`, but no row has such a header. Line %zu has: %s. Name one of "
                      "these, or give a number or another `separator`.",
                      missing->option, show(missing->given).text, columns->nearest.line,
                      columns->nearest.cells);
    for (size_t i = 0; columns->widest && i < columns->count; i++)
        if (columns->of[i].index >= columns->widest)
            return refuse(scope, PROBLEM_REQUEST,
                          "`%s` is %s, but no row has more than %zu. Give a lower number, or name "
                          "the `separator`; separator=%%20 is a run of blanks.",
                          columns->of[i].option, show(columns->of[i].given).text, columns->widest);
    return true;
}

void columns_free(struct columns *columns) {
    for (size_t i = 0; i < columns->count; i++)
        kmp_matcher_release(columns->of[i].name);
}
