#include "lists/advice.h"

#include <ctype.h>

#include "lists/rows.h"
#include "lists/separators.h"
#include "text/utf8.h"

enum { SURVEYED_COLUMNS = 8, MAX_ADVISED_NAME = 32, MAX_QUERY = 200 };

struct query {
    char text[MAX_QUERY];
};

static void add_parameter(struct query *query, const char *name, const char *value) {
    size_t used = strlen(query->text);
    (void)snprintf(query->text + used, MAX_QUERY - used, "%s%s=%s", used ? "&" : "", name, value);
}

/* ---- Comments ---- */

struct marker {
    const char *text, *in_query;
};

/* A marker also begins real patterns (#tag, //host), so it must stand apart from what follows. */
static bool is_comment(struct bytes line, struct bytes marker) {
    if (!starts_with(line, marker))
        return false;
    struct bytes rest = bytes_after(line, marker.size);
    return rest.size && (is_blank(rest.data[0]) || starts_with(rest, bytes_of("###")));
}

static const struct marker *find_marker(struct bytes sample) {
    static const struct marker markers[] = {
        {"#", "%23"}, {"//", "%2F%2F"}, {";", "%3B"}, {"!", "%21"}};
    size_t lines = 0, hashed = 0;
    bool begins_hashed = starts_with(sample, bytes_of("#"));
    while (sample.size) {
        struct bytes line = take_line(&sample);
        for (size_t i = 0; i < COUNT_OF(markers); i++)
            if (is_comment(line, bytes_of(markers[i].text)))
                return &markers[i];
        lines += line.size > 0;
        hashed += starts_with(line, bytes_of("#"));
    }
    return begins_hashed && 2 * hashed < lines ? markers : NULL;
}

/* ---- Tables ---- */

struct survey {
    size_t rows, addresses, tight, quoted;
    size_t of_width[SURVEYED_COLUMNS + 1];
    size_t words[SURVEYED_COLUMNS], numbers[SURVEYED_COLUMNS];
    struct shown first[SURVEYED_COLUMNS]; /* the first row with several cells, perhaps a header */
    bool has_first;
};

/* Numbers, dates and times are seldom the patterns. Addresses, with their three dots, often are. */
static bool is_wordy(struct bytes cell) {
    size_t dots = 0;
    for (size_t i = 0; i < cell.size; i++) {
        dots += cell.data[i] == '.';
        if (!isdigit(cell.data[i]) && !strchr(".,-/: ", cell.data[i]))
            return true;
    }
    return dots >= 3;
}

static void survey_row(struct survey *survey, const struct row *row) {
    struct bytes first = row_cell(row, 0);
    bool is_first = !survey->has_first && row_filled(row) > 1;
    survey->rows++;
    survey->addresses +=
        row_width(row) > 1 && (bytes_equal(first, "0.0.0.0") || bytes_equal(first, "127.0.0.1"));
    survey->of_width[min_u64(row_width(row), SURVEYED_COLUMNS)]++;
    survey->has_first |= is_first;
    for (size_t i = 0; i < SURVEYED_COLUMNS; i++) {
        struct bytes cell = row_cell(row, i);
        if (cell.size)
            (is_wordy(cell) ? survey->words : survey->numbers)[i]++;
        if (is_first)
            survey->first[i] = show(cell);
    }
}

/* Whether no space follows the separator, as one would in a sentence. */
static bool is_tight(struct bytes line, struct bytes separator) {
    const uint8_t *at = memmem(line.data, line.size, separator.data, separator.size);
    return at && !starts_with(bytes_after(line, (size_t)(at - line.data) + separator.size),
                              bytes_of(" "));
}

static bool take_survey(struct scope *scope, struct bytes sample, struct bytes separator,
                        struct bytes comment, struct survey *survey) {
    struct row row = {0};
    bool going = true;
    *survey = (struct survey){0};
    while (going && sample.size) {
        struct bytes line = take_line(&sample);
        if (!row.is_open && (starts_with(line, comment) || declared_separator(line).size))
            continue;
        going = row_add_line(scope, &row, separator, line, bytes_of("\n"));
        if (!going || row.is_open || row_filled(&row) == 0)
            continue;
        survey_row(survey, &row);
        survey->tight += row_width(&row) > 1 && is_tight(line, separator);
        survey->quoted += line.size > 1 && line.data[0] == '"' && line.data[line.size - 1] == '"';
    }
    row_free(&row);
    return going;
}

static bool is_most(const struct survey *survey, size_t rows) {
    return 2 * rows > survey->rows;
}

/* Sentences have commas too, but with a space after them, and not the same number each. A table
 * of one column shows only where all its cells are quoted. */
static bool is_table(const struct survey *survey) {
    size_t alike = survey->tight;
    for (size_t width = 2; width <= SURVEYED_COLUMNS; width++)
        alike = max_u64(alike, survey->of_width[width]);
    return survey->rows > 1 && (is_most(survey, alike) || survey->quoted == survey->rows);
}

static bool is_usual_heading(struct bytes cell) {
    static const char *const headings[] = {"word",   "term", "pattern", "keyword", "phrase",
                                           "entity", "text", "name",    "domain",  "url"};
    for (size_t i = 0; i < COUNT_OF(headings); i++)
        if (bytes_equal_any_case(cell, headings[i]))
            return true;
    return false;
}

static bool has_header(const struct survey *survey) {
    for (size_t i = 0; i < SURVEYED_COLUMNS; i++) {
        struct bytes cell = bytes_of(survey->first[i].text);
        if (is_usual_heading(cell) || (is_wordy(cell) && is_most(survey, survey->numbers[i])))
            return true;
    }
    return false;
}

/* The first column from `from` on that mostly holds words, or SURVEYED_COLUMNS. */
static size_t wordy_column(const struct survey *survey, size_t from) {
    while (from < SURVEYED_COLUMNS && !is_most(survey, survey->words[from]))
        from++;
    return from;
}

/* By name if the header has one that needs no escaping, and says whether it did. */
static bool add_column(struct query *query, const char *option, const struct survey *survey,
                       size_t index) {
    const char *name = survey->first[index].text, number[] = {(char)('1' + index), '\0'};
    bool by_name = has_header(survey) && isalpha((uint8_t)*name) && strlen(name) < MAX_ADVISED_NAME;
    for (const char *at = name; *at; at++)
        by_name = by_name && (isalnum((uint8_t)*at) || *at == '_' || *at == '-');
    add_parameter(query, option, by_name ? name : number);
    return by_name;
}

static void add_columns(struct query *query, const struct survey *survey) {
    size_t patterns = wordy_column(survey, 0) % SURVEYED_COLUMNS,
           labels = wordy_column(survey, patterns + 1);
    bool by_name = add_column(query, "column", survey, patterns);
    if (labels < SURVEYED_COLUMNS)
        by_name |= add_column(query, "label_column", survey, labels);
    if (!by_name && has_header(survey))
        add_parameter(query, "header", "true");
}

/* Adds to the query only if it is a table. */
static bool advise_on_table(struct scope *scope, struct bytes sample, struct bytes comment,
                            struct query *query) {
    struct separator_guess guess = guess_separator(sample, comment, false);
    struct bytes rest = sample, declared = declared_separator(take_line(&rest));
    struct bytes separator =
        declared.size ? declared : bytes_of(guess.best ? guess.best->text : "");
    struct survey survey;
    if (!take_survey(scope, sample, bytes_of(" "), comment, &survey))
        return false;
    if (is_most(&survey, survey.addresses)) { /* a hosts file */
        add_parameter(query, "column", "2");
        add_parameter(query, "separator", "%20");
        return true;
    }
    if (!take_survey(scope, sample, separator, comment, &survey))
        return false;
    if (declared.size || is_table(&survey))
        add_columns(query, &survey);
    if (!declared.size && is_table(&survey) && guess.best && guess.rival)
        add_parameter(query, "separator", guess.best->in_query);
    return true;
}

bool advise_on_list(struct scope *scope, struct bytes sample, const struct list_format *format,
                    char advice[MAX_ADVICE]) {
    struct query query = {""};
    sample = bytes_after(sample, utf8_mark_size(sample.data, sample.size));
    const struct marker *marker = format->comment.data ? NULL : find_marker(sample);
    if (!format->column.data &&
        !advise_on_table(scope, sample, marker ? bytes_of(marker->text) : format->comment, &query))
        return false;
    const char *look = !query.text[0] ? "has comment lines, but they were stored as patterns"
                       : marker ? "looks like a table with comments, but each line is one pattern"
                                : "looks like a table, but each whole line is one pattern";
    if (marker)
        add_parameter(&query, "comment", marker->in_query);
    if (query.text[0])
        (void)snprintf(advice, MAX_ADVICE,
                       "The list %s. If that is not meant, PUT it again and add ?%s", look,
                       query.text);
    return true;
}
