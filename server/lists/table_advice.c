#include "lists/table_advice.h"

#include <ctype.h>

#include "lists/rows.h"
#include "lists/separators.h"
#include "text/utf8.h"

enum { SURVEYED_COLUMNS = 8, MAX_ADVISED_NAME = 32 };

/* ---- Comments ---- */

struct marker {
    const char *text, *in_query;
};

static const struct marker markers[] = {
    {"#", "%23"}, {"//", "%2F%2F"}, {";", "%3B"}, {"!", "%21"}, {CODE_FENCE, "%60%60%60"}};

/* A marker also begins real patterns (#tag, //host), so it must stand apart from what follows. */
static bool is_comment(struct bytes line, const char *marker) {
    if (!starts_with(line, bytes_of(marker)))
        return false;
    struct bytes rest = bytes_after(line, strlen(marker));
    return strcmp(marker, CODE_FENCE) == 0 ||
           (rest.size && (is_blank(rest.data[0]) || starts_with(rest, bytes_of("###"))));
}

static const struct marker *find_plain_marker(struct bytes sample) {
    while (sample.size) {
        struct bytes line = take_line(&sample);
        for (size_t i = 0; i < COUNT_OF(markers); i++)
            if (is_comment(line, markers[i].text))
                return &markers[i];
    }
    return NULL;
}

/* In a file's first line, `#title` is a comment too, unless it is one of many hashtags. */
static const struct marker *find_marker(struct bytes sample) {
    const struct marker *plain = find_plain_marker(sample);
    size_t lines = 0, hashed = 0;
    if (plain || !starts_with(sample, bytes_of("#")))
        return plain;
    while (sample.size) {
        struct bytes line = take_line(&sample);
        lines += line.size > 0;
        hashed += starts_with(line, bytes_of("#"));
    }
    return 2 * hashed < lines ? markers : NULL;
}

static void advise_on_comments(const struct marker *marker, struct advice *advice) {
    if (!marker)
        return;
    advice_add_finding(advice, "The list has comment lines, but they were stored as patterns.");
    advice_add_option(advice, "comment", marker->in_query);
}

void advise_on_row(struct bytes line, const struct list_format *format, struct bytes separator,
                   struct advice *advice) {
    if (!format->comment.data && !starts_with(line, separator))
        advise_on_comments(find_plain_marker(line), advice);
}

/* ---- The survey of a table ---- */

struct survey {
    size_t rows, addresses, tight;
    size_t quoted,
        needs_quotes; /* rows of one quoted cell; those with a separator or quote in it */
    size_t of_width[SURVEYED_COLUMNS + 1];
    size_t words[SURVEYED_COLUMNS], numbers[SURVEYED_COLUMNS];
    struct entry_survey entries[SURVEYED_COLUMNS];

    /* The row that may be a header: the first with several cells, or else the first of all. */
    struct shown first[SURVEYED_COLUMNS];
    size_t first_filled;
    bool is_first_quoted;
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

/* Whether no space follows the separator, as one would in a sentence. Chinese has none anyway. */
static bool is_tight(struct bytes line, struct bytes separator) {
    const uint8_t *at = memmem(line.data, line.size, separator.data, separator.size);
    return at && separator.data[0] < 0x80 &&
           !starts_with(bytes_after(line, (size_t)(at - line.data) + separator.size),
                        bytes_of(" "));
}

static bool needs_quotes(struct bytes cell) {
    return memchr(cell.data, ',', cell.size) || memchr(cell.data, ';', cell.size) ||
           memchr(cell.data, '"', cell.size) || memchr(cell.data, '\n', cell.size);
}

/* `line` is the one that the row begins in. */
static void survey_row(struct survey *survey, const struct row *row, struct bytes line,
                       struct bytes separator) {
    struct bytes first = row_cell(row, 0);
    size_t width = row_width(row), filled = row_filled(row);
    bool is_quoted = width == 1 && !row->is_broken && starts_with(trim(line), bytes_of("\""));
    bool is_first = survey->rows++ == 0 || (survey->first_filled == 1 && filled > 1);
    survey->addresses +=
        width > 1 && (bytes_equal(first, "0.0.0.0") || bytes_equal(first, "127.0.0.1"));
    survey->tight += width > 1 && is_tight(line, separator);
    survey->quoted += is_quoted;
    survey->needs_quotes += is_quoted && needs_quotes(first);
    survey->of_width[min_u64(width, SURVEYED_COLUMNS)]++;
    if (is_first) {
        survey->first_filled = filled;
        survey->is_first_quoted = is_quoted;
    }
    for (size_t i = 0; i < SURVEYED_COLUMNS; i++) {
        struct bytes cell = row_cell(row, i);
        if (is_first)
            survey->first[i] = show(cell);
        if (cell.size == 0)
            continue;
        (is_wordy(cell) ? survey->words : survey->numbers)[i]++;
        survey_entry(&survey->entries[i], cell);
    }
}

static bool take_survey(struct scope *scope, struct bytes sample, struct bytes separator,
                        struct bytes comment, struct survey *survey) {
    struct row row = {0};
    struct bytes opening = {0};
    bool going = true;
    *survey = (struct survey){0};
    while (going && sample.size) {
        struct bytes line = take_line(&sample);
        if (!row.is_open && (starts_with(line, comment) || declared_separator(line).size))
            continue;
        opening = row.is_open ? opening : line;
        going = row_add_line(scope, &row, separator, line, bytes_of("\n"));
        if (going && !row.is_open && row_filled(&row))
            survey_row(survey, &row, opening, separator);
    }
    row_free(&row);
    return going;
}

/* ---- What the survey shows ---- */

static bool is_most(const struct survey *survey, size_t rows) {
    return 2 * rows > survey->rows;
}

static bool is_quoted_below_a_header(const struct survey *survey) {
    return !survey->is_first_quoted && survey->quoted + 1 == survey->rows &&
           (survey->quoted > 1 || is_usual_heading(bytes_of(survey->first[0].text)));
}

/* Sentences have commas too, but with a space after them, and not the same number each. */
static bool has_columns(const struct survey *survey) {
    size_t alike = survey->tight;
    for (size_t width = 2; width <= SURVEYED_COLUMNS; width++)
        alike = max_u64(alike, survey->of_width[width]);
    return survey->rows > 1 && is_most(survey, alike);
}

/* A table of one column shows only by its quotes. Some programs quote nearly every cell, and the
 * others those that need it. */
static bool is_one_column(const struct survey *survey) {
    return survey->rows > 1 && survey->of_width[1] == survey->rows &&
           (survey->needs_quotes || 4 * survey->quoted >= 3 * survey->rows ||
            is_quoted_below_a_header(survey));
}

static bool has_header(const struct survey *survey) {
    for (size_t i = 0; i < SURVEYED_COLUMNS; i++) {
        struct bytes cell = bytes_of(survey->first[i].text);
        if (is_usual_heading(cell) || (is_wordy(cell) && is_most(survey, survey->numbers[i])))
            return true;
    }
    return is_quoted_below_a_header(survey);
}

/* The first column but `taken` that mostly holds words, or SURVEYED_COLUMNS. */
static size_t wordy_column(const struct survey *survey, size_t taken) {
    size_t index = 0;
    while (index < SURVEYED_COLUMNS && (index == taken || !is_most(survey, survey->words[index])))
        index++;
    return index;
}

static size_t patterns_column(const struct survey *survey) {
    for (size_t i = 0; i < SURVEYED_COLUMNS; i++)
        if (is_usual_heading(bytes_of(survey->first[i].text)) && is_most(survey, survey->words[i]))
            return i;
    return wordy_column(survey, SURVEYED_COLUMNS) % SURVEYED_COLUMNS;
}

/* ---- The advice ---- */

/* By name if the header has one that needs no escaping, and says whether it did. */
static bool add_column(struct advice *advice, const char *option, const struct survey *survey,
                       size_t index) {
    const char *name = survey->first[index].text, number[] = {(char)('1' + index), '\0'};
    bool by_name = has_header(survey) && isalpha((uint8_t)*name) && strlen(name) < MAX_ADVISED_NAME;
    for (const char *at = name; *at; at++)
        by_name = by_name && (isalnum((uint8_t)*at) || *at == '_' || *at == '-');
    advice_add_option(advice, option, by_name ? name : number);
    return by_name;
}

static void add_columns(struct advice *advice, const struct survey *survey) {
    size_t patterns = patterns_column(survey), labels = wordy_column(survey, patterns);
    bool by_name = add_column(advice, "column", survey, patterns);
    if (labels < SURVEYED_COLUMNS)
        by_name |= add_column(advice, "label_column", survey, labels);
    if (!by_name && has_header(survey))
        advice_add_option(advice, "header", "true");
    advice->meant = survey->entries[patterns];
}

static bool advise_on_hosts_file(struct scope *scope, struct bytes sample, struct bytes comment,
                                 struct advice *advice) {
    struct survey survey;
    if (!take_survey(scope, sample, bytes_of(" "), comment, &survey))
        return false;
    if (is_most(&survey, survey.addresses)) {
        advice_add_finding(advice,
                           "The list looks like a hosts file, but each whole line is one pattern.");
        advice_add_option(advice, "column", "2");
        advice_add_option(advice, "separator", "%20");
        advice->meant = (struct entry_survey){.entries = survey.rows, .is_hosts_file = true};
    }
    return true;
}

static bool advise_on_table(struct scope *scope, struct bytes sample, struct bytes comment,
                            struct advice *advice) {
    struct separator_guess guess = guess_separator(sample, comment, false, ALL_SEPARATORS);
    struct bytes rest = sample, declared = declared_separator(take_line(&rest));
    const struct separator *best = declared.size ? NULL : guess.best;
    struct survey survey;
    if (!take_survey(scope, sample, best ? bytes_of(best->text) : declared, comment, &survey))
        return false;
    if (best && survey.rows == 1 && survey.first_filled > 2) {
        advice_add_finding(advice, "The list has several entries on one line, but the whole line "
                                   "is one pattern.");
        advice_add_option(advice, "column", "*");
    } else if (declared.size || has_columns(&survey) || is_one_column(&survey)) {
        advice_add_finding(advice,
                           "The list looks like a table, but each whole line is one pattern.");
        add_columns(advice, &survey);
    } else {
        return true;
    }
    if (best && (guess.rival || best->is_unusual))
        advice_add_option(advice, "separator", best->in_query);
    return true;
}

/* An unusual separator is passed over whenever the table can be read without it. */
static bool advise_on_separator(struct scope *scope, struct bytes sample, struct bytes comment,
                                struct bytes used, struct advice *advice) {
    const struct separator *best = guess_separator(sample, comment, false, ALL_SEPARATORS).best;
    struct bytes rest = sample;
    struct survey survey;
    if (!best || !best->is_unusual || bytes_equal(used, best->text) ||
        declared_separator(take_line(&rest)).size)
        return true;
    if (!take_survey(scope, sample, bytes_of(best->text), comment, &survey))
        return false;
    if (has_columns(&survey) || (survey.rows == 1 && survey.first_filled > 2)) {
        advice_add_finding(advice,
                           "The rows seem to have a separator at which they were not split.");
        advice_add_option(advice, "separator", best->in_query);
    }
    return true;
}

bool advise_on_lines(struct scope *scope, struct bytes sample, const struct list_format *format,
                     struct bytes separator, struct advice *advice) {
    sample = bytes_after(sample, utf8_mark_size(sample.data, sample.size));
    const struct marker *marker = format->comment.data ? NULL : find_marker(sample);
    struct bytes comment = marker ? bytes_of(marker->text) : format->comment;
    bool done = true;
    if (!format->column.data)
        done = advise_on_hosts_file(scope, sample, comment, advice) &&
               (advice->query[0] || advise_on_table(scope, sample, comment, advice));
    else if (!format->separator.data)
        done = advise_on_separator(scope, sample, comment, separator, advice);
    advise_on_comments(marker, advice);
    return done;
}
