#include "lists/list_reader.h"

#include "diagnosis/warnings.h"
#include "text/utf8.h"
#include "work/pace.h"
#include "json/reader.h"

static bool check_options(struct scope *scope, const struct list_format *format) {
    static const char *const names[] = {
        [LIST_IN_FASTA] = "fasta", [LIST_IN_JSON] = "json", [LIST_IN_NDJSON] = "ndjson"};
    bool is_lines = format->layout == LIST_OF_LINES, is_fasta = format->layout == LIST_IN_FASTA;
    if (format->paths && is_lines)
        return refuse(scope, PROBLEM_REQUEST,
                      "`path` is for JSON. Add format=json or format=ndjson.");
    const char *stray = format->column.data                     ? "column"
                        : format->separator.data                ? "separator"
                        : format->has_header                    ? "header"
                        : format->comment.data                  ? "comment"
                        : is_fasta && format->label_column.data ? "label_column"
                        : is_fasta && format->paths             ? "path"
                                                                : NULL;
    return is_lines || !stray ||
           refuse(scope, PROBLEM_REQUEST, "`%s` does not go with `format`=%s. %s", stray,
                  names[format->layout],
                  is_fasta ? "Drop it: the sequences are the patterns, and the names their labels."
                           : "Drop it, and say with `path` where the patterns are.");
}

static bool begin_as(struct list_reader *reader, const struct list_kind *kind) {
    if (!(reader->state = scope_array(reader->file.scope, 1, kind->state_size)))
        return false;
    memset(reader->state, 0, kind->state_size);
    reader->kind = kind;
    return kind->open(reader->state, &reader->file);
}

static void end_kind(struct list_reader *reader) {
    if (reader->kind)
        reader->kind->close(reader->state);
    free(reader->state);
    reader->kind = NULL;
    reader->state = NULL;
}

/* ---- A file that is wholly a JSON array of strings is that list ---- */

static struct bytes held_text(const struct list_reader *reader) {
    struct bytes held = {reader->held.data, reader->held.size};
    return bytes_after(held, utf8_mark_size(held.data, held.size));
}

/* Looks only at what is new, and at the first two characters other than blanks. */
static bool may_be_an_array(struct list_reader *reader, struct bytes piece) {
    for (size_t i = 0; i < piece.size && reader->opening_seen < 2; i++) {
        uint8_t byte = piece.data[i];
        if (is_blank(byte) || (reader->opening_seen == 0 && byte && strchr(UTF8_MARK, byte)))
            continue;
        if (reader->opening_seen++ == 0 ? byte != '[' : byte != '"' && byte != ']')
            return false;
    }
    return true;
}

static bool is_array_of_strings(struct bytes text) {
    struct json_reader reader;
    struct json_token token;
    bool is_flat =
        json_reader_open(&reader, NULL, NULL, false) && json_read(&reader, &text, true, &token);
    while (is_flat && json_read(&reader, &text, true, &token))
        is_flat = token.kind == JSON_STRING || token.kind == JSON_CLOSER;
    return is_flat && !reader.fault;
}

static bool switch_if_an_array(struct list_reader *reader) {
    if (!pace_bulk(reader->file.scope, reader->held.size))
        return false;
    if (reader->opening_seen < 2 || !is_array_of_strings(held_text(reader)))
        return true;
    end_kind(reader);
    return begin_as(reader, &json_list);
}

/* ---- A file with a `format` must be text ---- */

/* Its parser would only say that the first byte is wrong. */
static bool check_is_text(struct list_reader *reader) {
    struct bytes start = {reader->held.data, min_u64(reader->held.size, SNIFFED_SIZE)};
    unsigned signs = sniff_form(start);
    return !signs || refuse(reader->file.scope, PROBLEM_REQUEST, "The list cannot be decoded. %s",
                            warning_text(signs));
}

/* ---- The reader ---- */

static bool has_format(const struct list_reader *reader) {
    return reader->file.format.layout != LIST_OF_LINES;
}

/* An entry that is too long is often a whole list that was not split. False. */
static bool add_advice_to_refusal(struct list_reader *reader) {
    struct scope *scope = reader->file.scope;
    size_t used = strlen(scope->detail);
    advice_write(&reader->file.advice, reader->advice);
    if (scope->problem == PROBLEM_TOO_LARGE && reader->file.advice.query[0])
        (void)snprintf(scope->detail + used, MAX_DETAIL - used, " %s", reader->advice);
    return false;
}

bool list_reader_open(struct list_reader *reader, struct scope *scope,
                      const struct list_format *format) {
    static const struct list_kind *const kinds[] = {[LIST_OF_LINES] = &line_list,
                                                    [LIST_IN_FASTA] = &fasta_list,
                                                    [LIST_IN_JSON] = &json_list,
                                                    [LIST_IN_NDJSON] = &json_list};
    *reader = (struct list_reader){.file = {.scope = scope,
                                            .format = *format,
                                            .sniffer = {.wanted = WARN_NOT_UTF8 | WARN_WIDE_TEXT},
                                            .entries = {.scope = scope,
                                                        .sniffer = &reader->file.sniffer,
                                                        .allows_binary = format->allows_binary}},
                                   .is_holding = !format->column.data};
    return check_options(scope, format) && begin_as(reader, kinds[format->layout]);
}

static bool release_held(struct list_reader *reader) {
    bool done = reader->kind->push(reader->state, reader->held.data, reader->held.size);
    buffer_free(reader->file.scope, &reader->held);
    reader->is_holding = false;
    return done;
}

static bool take_piece(struct list_reader *reader, struct bytes piece) {
    sniffer_push(&reader->file.sniffer, piece.data, piece.size);
    if (!reader->is_holding)
        return reader->kind->push(reader->state, piece.data, piece.size);
    if (!buffer_append(reader->file.scope, &reader->held, piece.data, piece.size, SIZE_MAX))
        return false;
    if (has_format(reader))
        return reader->held.size < SNIFFED_SIZE || (check_is_text(reader) && release_held(reader));
    return may_be_an_array(reader, piece) || release_held(reader);
}

bool list_reader_push(void *self, const void *bytes, size_t size) {
    return take_piece(self, (struct bytes){bytes, size}) || add_advice_to_refusal(self);
}

static bool finish_holding(struct list_reader *reader) {
    return !reader->is_holding ||
           ((has_format(reader) ? check_is_text(reader) : switch_if_an_array(reader)) &&
            release_held(reader));
}

bool list_reader_finish(struct list_reader *reader) {
    struct list_file *file = &reader->file;
    if (!finish_holding(reader) || !reader->kind->finish(reader->state))
        return add_advice_to_refusal(reader);
    if (!advise_on_entries(file->scope, file->entries.patterns, &file->format, &file->advice))
        return false;
    advice_write(&file->advice, reader->advice);
    reader->patterns = file->entries.patterns;
    reader->labels = file->entries.labels;
    file->entries.patterns = file->entries.labels = NULL;
    reader->is_binary = file->entries.is_binary;
    reader->separator = file->separator;
    reader->warnings = file->warnings;
    return true;
}

void list_reader_free(struct list_reader *reader) {
    end_kind(reader);
    free(reader->held.data);
    kmp_list_free(reader->file.entries.patterns);
    kmp_list_free(reader->file.entries.labels);
    kmp_list_free(reader->patterns);
    kmp_list_free(reader->labels);
}
