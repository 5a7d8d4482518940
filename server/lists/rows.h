/* The rows of a table, and their cells. */
#ifndef KMPD_LISTS_ROWS_H
#define KMPD_LISTS_ROWS_H

#include "base/buffer.h"
#include "base/scope.h"

/* Without the blanks at its ends, and the other spaces that spreadsheets leave there. */
struct bytes trim_spaces(struct bytes text);
bool starts_with(struct bytes text, struct bytes prefix);

/* The separator " " stands for a run of blanks. An empty one never separates. */
static inline bool is_run_of_blanks(struct bytes separator) {
    return bytes_equal(separator, " ");
}

/* Splits rows as RFC 4180 has them, but at any string, which libcsv cannot. A quote that does not
 * open a cell is an ordinary character. */
struct row {
    struct buffer text; /* the cells, without their quoting, one after the other */
    struct buffer ends; /* a size_t for each */
    bool is_open;       /* a quoted cell goes on in the next line */
    bool is_broken;     /* text follows a closing quote */
};

/* Begins a new row, unless the last is open. `line_end` counts only within quotes. */
bool row_add_line(struct scope *scope, struct row *row, struct bytes separator, struct bytes line,
                  struct bytes line_end);
void row_free(struct row *row);

static inline size_t row_width(const struct row *row) {
    return row->ends.size / sizeof(size_t);
}

/* Trimmed. It is empty past the row's end. */
struct bytes row_cell(const struct row *row, size_t index);
/* How many cells are not empty. */
size_t row_filled(const struct row *row);

#endif
