#include "input/records.h"

#include "base/lines.h"
#include "text/utf8.h"
#include "work/pace.h"

/* What the next byte belongs to. */
enum place { BETWEEN, NAME, DESCRIPTION, SEQUENCE, SEPARATOR, QUALITY };

struct cursor {
    enum place place;
    uint64_t line;
    bool is_in_line, after_cr;
    size_t mark_bytes; /* of a UTF-8 mark before a header */
    uint64_t header_line, quality_line;
    uint64_t bases, qualities;
    size_t name_size, gathered;
};

struct records {
    struct scope *scope;
    struct text_sink next;
    bool is_fastq;
    struct cursor at;
    uint8_t name[MAX_TEXT_NAME];
    /* Lines are too short for the search to reach its speed, so they are joined here. */
    uint8_t sequence[SLICE_SIZE + VECTOR_SIZE];
};

struct records *records_new(struct scope *scope, enum record_format format, struct text_sink next) {
    struct records *records = scope_array(scope, 1, sizeof *records);
    if (!records)
        return NULL;
    records->scope = scope;
    records->next = next;
    records->is_fastq = format == FORMAT_FASTQ;
    records->at = (struct cursor){.line = 1};
    return records;
}

static bool refuse_line(const struct records *records, uint64_t line, const char *fault) {
    return refuse(records->scope, PROBLEM_REQUEST, "The text is not %s in line %lu: %s",
                  records->is_fastq ? "FASTQ" : "FASTA", line, fault);
}

static bool refuse_quality(const struct records *records) {
    return refuse(records->scope, PROBLEM_REQUEST,
                  "The text is not FASTQ in line %lu: the record that begins in line %lu has %lu "
                  "bases, and its quality has another length. Mend the record, or send the whole "
                  "of the file.",
                  records->at.quality_line, records->at.header_line, records->at.bases);
}

static bool pass_gathered(struct records *records) {
    size_t size = records->at.gathered;
    records->at.gathered = 0;
    return size == 0 || records->next.sink.push(records->next.sink.self, records->sequence, size);
}

static bool end_record(struct records *records) {
    records->at.place = BETWEEN;
    return pass_gathered(records) && records->next.end(records->next.sink.self);
}

/* These take the first bytes of `in`, which do not end a line. */

static bool read_between(struct records *records, struct bytes *in) {
    struct cursor *at = &records->at;
    uint8_t byte = in->data[0];
    *in = bytes_after(*in, 1);
    /* Files that were joined have a mark each. */
    if (byte == (uint8_t)UTF8_MARK[at->mark_bytes]) {
        at->mark_bytes = (at->mark_bytes + 1) % strlen(UTF8_MARK);
        return true;
    }
    if (is_blank(byte) && !at->mark_bytes)
        return true;
    if (byte == (records->is_fastq ? '>' : '@'))
        return refuse_line(records, at->line,
                           records->is_fastq ? "a header begins with `>`. Pass format=fasta."
                                             : "a header begins with `@`. Pass format=fastq.");
    if (byte != (records->is_fastq ? '@' : '>') || at->mark_bytes)
        return refuse_line(
            records, at->line,
            "a header, which begins with `>` in FASTA and `@` in FASTQ, is expected. "
            "Remove the line. If the file is an archive, extract it; if it is UTF-16, "
            "name its `encoding`.");
    *at = (struct cursor){NAME, at->line, .is_in_line = true, .header_line = at->line};
    return true;
}

static bool begin_record(struct records *records) {
    records->at.place = DESCRIPTION;
    return records->next.begin(records->next.sink.self,
                               (struct bytes){records->name, records->at.name_size});
}

static bool read_name(struct records *records, struct bytes *in) {
    size_t size = 0;
    while (size < in->size && !is_blank(in->data[size]))
        size++;
    if (size > MAX_TEXT_NAME - records->at.name_size)
        return refuse(records->scope, PROBLEM_TOO_LARGE,
                      "The name in line %lu has more than %d bytes. Shorten it, or put a space in "
                      "it.",
                      records->at.line, MAX_TEXT_NAME);
    memcpy(records->name + records->at.name_size, in->data, size);
    records->at.name_size += size;
    *in = bytes_after(*in, size);
    return in->size == 0 || begin_record(records);
}

static bool is_base(uint8_t byte) {
    return byte > ' ' && byte < 0x7F && byte != '>' && byte != '@' && byte != '+';
}

/* Copies the bases that the text starts with, and perhaps a vector more. Returns their number. */
static size_t copy_bases(uint8_t *out, const uint8_t *text, size_t size) {
    size_t at = 0;
    for (; size - at >= VECTOR_SIZE; at += VECTOR_SIZE) {
        byte_vector bytes = vector_at(text + at);
        memcpy(out + at, &bytes, VECTOR_SIZE);
        size_t bases =
            vector_first((byte_vector)((bytes <= ' ') | (bytes >= 0x7F) | (bytes == '>') |
                                       (bytes == '@') | (bytes == '+')));
        if (bases < VECTOR_SIZE)
            return at + bases;
    }
    for (; at < size && is_base(text[at]); at++)
        out[at] = text[at];
    return at;
}

static bool read_other_than_base(struct records *records, struct bytes *in) {
    struct cursor *at = &records->at;
    uint8_t byte = in->data[0];
    if (is_blank(byte)) {
        *in = bytes_after(*in, 1);
        return true;
    }
    if (!at->is_in_line && records->is_fastq && byte == '+') {
        at->place = SEPARATOR;
        at->quality_line = at->line;
        return true;
    }
    if (!at->is_in_line && !records->is_fastq && (byte == '>' || byte == (uint8_t)UTF8_MARK[0]))
        return end_record(records);
    return refuse_line(records, at->line,
                       records->is_fastq && byte == '@'
                           ? "a header comes before the last record's `+` line. Mend that record."
                       : byte == '>' ? "a `>` stands in a sequence. Put a line end before it."
                                     : "a sequence holds a byte that is no base. Remove it.");
}

static bool read_sequence(struct records *records, struct bytes *in) {
    struct cursor *at = &records->at;
    if (!at->is_in_line && !records->is_fastq && in->data[0] == ';') { /* a comment */
        at->place = DESCRIPTION;
        return true;
    }
    size_t size = copy_bases(records->sequence + at->gathered, in->data,
                             min_u64(in->size, SLICE_SIZE - at->gathered));
    if (size == 0)
        return read_other_than_base(records, in);
    *in = bytes_after(*in, size);
    at->is_in_line = true;
    at->bases += size;
    at->gathered += size;
    return at->gathered < SLICE_SIZE || pass_gathered(records);
}

static size_t take_rest_of_line(struct bytes *in) {
    size_t size = (size_t)(find_line_end(in->data, in->data + in->size) - in->data);
    *in = bytes_after(*in, size);
    return size;
}

/* Any character may begin a line of quality, so only its length tells where it ends. */
static bool read_quality(struct records *records, struct bytes *in) {
    struct cursor *at = &records->at;
    const uint8_t *line = in->data;
    size_t size = take_rest_of_line(in), blanks = 0;
    if (memchr(line, ' ', size) || memchr(line, '\t', size))
        for (size_t i = 0; i < size; i++)
            blanks += is_blank(line[i]);
    at->quality_line = at->qualities ? at->quality_line : at->line;
    at->qualities += size - blanks;
    return at->qualities <= at->bases || refuse_quality(records);
}

static bool read_in_line(struct records *records, struct bytes *in) {
    switch (records->at.place) {
    case BETWEEN:
        return read_between(records, in);
    case NAME:
        return read_name(records, in);
    case SEQUENCE:
        return read_sequence(records, in);
    case QUALITY:
        return read_quality(records, in);
    default:
        take_rest_of_line(in);
        return true;
    }
}

static bool end_line(struct records *records) {
    struct cursor *at = &records->at;
    if (at->place == NAME && !begin_record(records))
        return false;
    at->line++;
    at->is_in_line = false;
    if (at->place == DESCRIPTION || at->place == SEPARATOR)
        at->place++;
    return at->place != QUALITY || at->qualities < at->bases || end_record(records);
}

bool records_push(void *self, const void *bytes, size_t size) {
    struct records *records = self;
    for (struct bytes in = {bytes, size}; in.size;) {
        uint8_t byte = in.data[0];
        bool completes_crlf = byte == '\n' && records->at.after_cr;
        records->at.after_cr = byte == '\r';
        if (is_line_end(byte))
            in = bytes_after(in, 1);
        if (!(is_line_end(byte) ? completes_crlf || end_line(records) : read_in_line(records, &in)))
            return false;
    }
    return true;
}

bool records_finish(struct records *records) {
    struct cursor *at = &records->at;
    if (!end_line(records))
        return false;
    if (at->place == QUALITY)
        return refuse_quality(records);
    if (at->place == SEQUENCE && records->is_fastq)
        return refuse_line(
            records, at->header_line,
            "the record has no `+` line and no quality. Send the whole of the file.");
    bool ended = at->place == BETWEEN || end_record(records);
    *at = (struct cursor){.line = 1};
    return ended;
}
