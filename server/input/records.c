/* Splits FASTA or FASTQ into the sequences of its records. Short ones are handed on in batches. */
#include "base/lines.h"
#include "input/stages.h"
#include "text/utf8.h"
#include "work/pace.h"

/* What the next byte belongs to. */
enum place { BETWEEN, NAME, DESCRIPTION, SEQUENCE, SEPARATOR, QUALITY, EARLY_COMMENT };

struct progress {
    enum place place;
    uint64_t line;
    bool is_in_line, after_cr;
    size_t mark_bytes; /* of a UTF-8 mark before a header */
    uint64_t header_line, quality_line;
    uint64_t bases, qualities;
    size_t name_size;
};

enum { BATCH_TEXTS = 512, BATCH_NAME_BYTES = 16 * 1024 };

struct records {
    struct link link;
    bool is_fastq;
    bool is_long; /* the present record has filled `sequence`, and goes on piece by piece */
    struct progress at;

    /* Whole records wait here. The present one's name and bases follow theirs. */
    size_t batched, batched_names, batched_bases, gathered;
    kmp_text texts[BATCH_TEXTS];
    struct bytes names[BATCH_TEXTS];
    uint8_t name_bytes[BATCH_NAME_BYTES + MAX_TEXT_NAME];
    /* Lines are too short for the search to reach its speed, so they are joined here. */
    uint8_t sequence[SLICE_SIZE + VECTOR_SIZE];
};

static struct bytes present_name(const struct records *records) {
    return (struct bytes){records->name_bytes + records->batched_names, records->at.name_size};
}

/* Hands on the whole records, and moves the present one to the front. */
static bool pass_batch(struct records *records) {
    struct text_batch batch = {records->texts, records->names, records->batched};
    if (batch.count == 0)
        return true;
    if (!stage_take_many(records->link.next, &batch))
        return false;
    memmove(records->name_bytes, present_name(records).data, records->at.name_size);
    records->gathered -= records->batched_bases;
    memmove(records->sequence, records->sequence + records->batched_bases, records->gathered);
    records->batched = records->batched_names = records->batched_bases = 0;
    return true;
}

/* The records before a fault are still searched, as a live answer shows. */
static bool refuse_line(struct records *records, uint64_t line, const char *fault) {
    return pass_batch(records) &&
           refuse(records->link.scope, PROBLEM_REQUEST, "The text is not %s in line %lu: %s",
                  records->is_fastq ? "FASTQ" : "FASTA", line, fault);
}

static bool refuse_quality(struct records *records) {
    return pass_batch(records) &&
           refuse(records->link.scope, PROBLEM_REQUEST,
                  "The text is not FASTQ in line %lu: the record that begins in line %lu has %lu "
                  "bases, and its quality has another length. Mend the record, or send the whole "
                  "of the file.",
                  records->at.quality_line, records->at.header_line, records->at.bases);
}

static bool pass_piece(struct records *records) {
    struct bytes piece = {records->sequence, records->gathered};
    if (!records->is_long &&
        !stage_begin(records->link.next, &(struct text_head){.name = present_name(records)}))
        return false;
    records->is_long = true;
    records->gathered = 0;
    return piece.size == 0 || stage_push(records->link.next, piece);
}

static bool end_long_record(struct records *records) {
    bool ended = pass_piece(records) && stage_end(records->link.next);
    records->is_long = false;
    return ended;
}

static bool end_record(struct records *records) {
    records->at.place = BETWEEN;
    if (records->is_long)
        return end_long_record(records);
    records->names[records->batched] = present_name(records);
    records->texts[records->batched++] = (kmp_text){records->sequence + records->batched_bases,
                                                    records->gathered - records->batched_bases};
    records->batched_names += records->at.name_size;
    records->batched_bases = records->gathered;
    records->at.name_size = 0;
    return (records->batched < BATCH_TEXTS && records->batched_names <= BATCH_NAME_BYTES) ||
           pass_batch(records);
}

/* Each read_ function takes some bytes off the front of `in`, which never starts with a line end.
 */

static bool read_between(struct records *records, struct bytes *in) {
    struct progress *at = &records->at;
    uint8_t byte = in->data[0];
    *in = bytes_after(*in, 1);
    /* Files that were joined have a mark each. */
    if (byte == (uint8_t)UTF8_MARK[at->mark_bytes]) {
        at->mark_bytes = (at->mark_bytes + 1) % strlen(UTF8_MARK);
        return true;
    }
    if (is_blank(byte) && !at->mark_bytes)
        return true;
    if (byte == ';' && !records->is_fastq && !at->mark_bytes) {
        at->place = EARLY_COMMENT;
        return true;
    }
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
    *at = (struct progress){NAME, at->line, .is_in_line = true, .header_line = at->line};
    return true;
}

static bool read_name(struct records *records, struct bytes *in) {
    size_t size = 0;
    while (size < in->size && !is_blank(in->data[size]))
        size++;
    if (size > MAX_TEXT_NAME - records->at.name_size)
        return pass_batch(records) &&
               refuse(records->link.scope, PROBLEM_TOO_LARGE,
                      "The name in line %lu has more than %d bytes. Shorten it, or put a space in "
                      "it.",
                      records->at.line, MAX_TEXT_NAME);
    memcpy(records->name_bytes + records->batched_names + records->at.name_size, in->data, size);
    records->at.name_size += size;
    *in = bytes_after(*in, size);
    if (in->size)
        records->at.place = DESCRIPTION;
    return true;
}

static bool is_base(uint8_t byte) {
    return byte > ' ' && byte < 0x7F && byte != '>' && byte != '@' && byte != '+';
}

/* Copies the bases that the text starts with, and returns their number. It may write up to a vector
 * beyond them. */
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
    struct progress *at = &records->at;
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
    struct progress *at = &records->at;
    if (!at->is_in_line && !records->is_fastq && in->data[0] == ';') { /* a comment */
        at->place = DESCRIPTION;
        return true;
    }
    size_t size = copy_bases(records->sequence + records->gathered, in->data,
                             min_u64(in->size, SLICE_SIZE - records->gathered));
    if (size == 0)
        return read_other_than_base(records, in);
    *in = bytes_after(*in, size);
    at->is_in_line = true;
    at->bases += size;
    records->gathered += size;
    return records->gathered < SLICE_SIZE ||
           (records->batched ? pass_batch(records) : pass_piece(records));
}

static size_t take_rest_of_line(struct bytes *in) {
    size_t size = (size_t)(find_line_end(in->data, in->data + in->size) - in->data);
    *in = bytes_after(*in, size);
    return size;
}

/* Any character may begin a line of quality, so only its length tells where it ends. */
static bool read_quality(struct records *records, struct bytes *in) {
    struct progress *at = &records->at;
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
    struct progress *at = &records->at;
    if (at->place == NAME)
        at->place = DESCRIPTION;
    at->line++;
    at->is_in_line = false;
    if (at->place == EARLY_COMMENT)
        at->place = BETWEEN;
    if (at->place == DESCRIPTION || at->place == SEPARATOR)
        at->place++;
    return at->place != QUALITY || at->qualities < at->bases || end_record(records);
}

static bool push(void *self, const void *bytes, size_t size) {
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
    return pass_batch(records);
}

static bool begin_fasta(void *self, const struct text_head *head) {
    (void)head;
    ((struct records *)self)->at = (struct progress){.line = 1};
    return true;
}

static bool begin_fastq(void *self, const struct text_head *head) {
    ((struct records *)self)->is_fastq = true;
    return begin_fasta(self, head);
}

static bool end(void *self) {
    struct records *records = self;
    struct progress *at = &records->at;
    if (!end_line(records))
        return false;
    if (at->place == QUALITY)
        return refuse_quality(records);
    if (at->place == SEQUENCE && records->is_fastq)
        return refuse_line(
            records, at->header_line,
            "the record has no `+` line and no quality. Send the whole of the file.");
    return (at->place == BETWEEN || end_record(records)) && pass_batch(records);
}

const struct stage_type fasta_stage = {sizeof(struct records), begin_fasta, push, .end = end};
const struct stage_type fastq_stage = {sizeof(struct records), begin_fastq, push, .end = end};
