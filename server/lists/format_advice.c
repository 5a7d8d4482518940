#include "lists/format_advice.h"

#include <ctype.h>

#include "lists/rows.h"
#include "text/utf8.h"

/* ---- FASTA ---- */

/* Bases and amino acids come in capitals, or as bases in small letters. Words are neither. */
static bool is_sequence(struct bytes line) {
    for (size_t i = 0; i < line.size; i++)
        if (!isupper(line.data[i]) && !(line.data[i] && strchr("acgtunryswkm*-. ", line.data[i])))
            return false;
    return true;
}

static void advise_on_fasta(struct bytes start, struct advice *advice) {
    struct entry_survey sequences = {.is_fasta = true};
    bool has_header = false;
    while (start.size) {
        struct bytes line = trim(take_line(&start));
        line = bytes_after(line, utf8_mark_size(line.data, line.size));
        if (line.size == 0 || line.data[0] == ';')
            continue;
        has_header |= line.data[0] == '>';
        if (line.data[0] == '>')
            continue;
        if (!has_header || !is_sequence(line))
            return;
        survey_entry(&sequences, line);
    }
    if (sequences.entries == 0)
        return;
    advice_add_finding(advice,
                       "The list looks like FASTA, but each line is one pattern, the names too.");
    advice_add_option(advice, "format", "fasta");
    advice->meant = sequences;
}

/* ---- JSON ---- */

/* The present value's pointer, with a star for each position in an array. */
static void spell_path(struct path_guess *guess, const struct json_reader *reader) {
    struct bytes rest = {reader->trail.spelled.data, reader->trail.spelled.size};
    size_t size = 0, room = sizeof guess->path - sizeof "/%00";
    take_until(&rest, '/');
    for (size_t depth = 1; depth <= reader->depth && size < room; depth++) {
        struct bytes name = take_until(&rest, '/');
        name = reader->is_object[depth] ? name : bytes_of("*");
        guess->path[size++] = '/';
        for (size_t i = 0; i < name.size && size < room; i++) {
            uint8_t byte = name.data[i];
            bool is_plain = isalnum(byte) || (byte && strchr("*-._~", byte));
            size += (size_t)snprintf(guess->path + size, sizeof "%00", is_plain ? "%c" : "%%%02X",
                                     byte);
        }
    }
    guess->path[size < room ? size : 0] = '\0';
}

void path_guess_see(struct path_guess *guess, const struct json_reader *reader, bool has_lines) {
    const struct buffer *name = &reader->trail.name;
    bool is_member = reader->is_object[reader->depth];
    bool is_repeated = has_lines || memchr(reader->is_object + 1, false, reader->depth);
    unsigned rank = 1U + 2U * is_repeated +
                    (is_member && is_usual_heading((struct bytes){name->data, name->size}));
    struct path_guess seen = {.rank = rank};
    if (rank <= guess->rank && guess->has_other_members)
        return;
    spell_path(&seen, reader);
    seen.has_other_members = guess->has_other_members || (guess->rank && is_member && is_repeated &&
                                                          strcmp(seen.path, guess->path) != 0);
    if (rank > guess->rank)
        *guess = seen;
    guess->has_other_members = seen.has_other_members;
}

/* Returns whether the text has no fault, as far as it goes. */
static bool survey_json(struct json_reader *reader, struct bytes text, bool has_lines,
                        struct path_guess *guess) {
    struct json_token token;
    json_reader_restart(reader);
    while (json_read(reader, &text, false, &token))
        if (token.kind == JSON_STRING && token.begins)
            path_guess_see(guess, reader, has_lines);
    return !reader->fault;
}

static bool begins_like_json(struct bytes text) {
    struct bytes inside = trim(bytes_after(text, text.size > 0));
    return inside.size && (text.data[0] == '{' || text.data[0] == '[') &&
           (inside.data[0] == '"' ||
            (text.data[0] == '[' && inside.data[0] && strchr("'{[", inside.data[0])));
}

static bool advise_on_json(struct scope *scope, struct bytes start, struct advice *advice) {
    struct bytes rest = start, first_line = take_line(&rest);
    bool has_lines = json_is_valid(first_line) && begins_like_json(trim(rest));
    struct json_reader reader;
    struct path_guess guess = {0};
    bool is_json = json_reader_open(&reader, scope, NULL, true) &&
                   survey_json(&reader, has_lines ? first_line : start, has_lines, &guess);
    json_reader_close(&reader);
    if (is_json && guess.rank) {
        advice_add_finding(advice, "The list looks like JSON, but each whole line is one pattern.");
        advice_add_option(advice, "format", has_lines ? "ndjson" : "json");
        if (guess.path[0])
            advice_add_option(advice, "path", guess.path);
    } else if (!is_json && start.data[0] == '[') {
        advice_add_finding(advice,
                           "The list looks like a JSON array, but is not valid JSON, so each "
                           "whole line is one pattern. format=json says where the fault is.");
    }
    return !scope->problem;
}

static struct bytes after_comments(struct bytes text) {
    while (starts_with(text, bytes_of(CODE_FENCE)) || starts_with(text, bytes_of("//")) ||
           starts_with(text, bytes_of("#"))) {
        take_line(&text);
        text = trim(text);
    }
    return text;
}

bool advise_on_format(struct scope *scope, struct bytes start, struct advice *advice) {
    start = trim(bytes_after(start, utf8_mark_size(start.data, start.size)));
    if (begins_like_json(start))
        return advise_on_json(scope, start, advice);
    if (begins_like_json(after_comments(start)))
        advice_add_finding(
            advice,
            "The list looks like JSON with comments or a fence, which is not valid JSON, so each "
            "whole line is one pattern. Remove those, and pass format=json or format=ndjson.");
    else
        advise_on_fasta(start, advice);
    return true;
}
