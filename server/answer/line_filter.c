#include "answer/line_filter.h"

#include "base/lines.h"
#include "work/pace.h"

static bool write_to(struct line_filter *filter, const uint8_t *first, const uint8_t *end) {
    return filter->next.push(filter->next.self, first, (size_t)(end - first));
}

/* ---- The start of a line that came in an earlier piece ---- */

static void forget_held(struct line_filter *filter) {
    answer_consume(&filter->held, answer_size(&filter->held));
}

static bool hold(struct line_filter *filter, const uint8_t *first, const uint8_t *end) {
    const struct limits *limits = filter->scope->limits;
    size_t size = (size_t)(end - first);
    /* Half, since the answer needs the same room again. */
    uint64_t most = min_u64(limits->max_answer, max_u64(limits->max_spool / 2, MIB));
    filter->is_too_long |= answer_size(&filter->held) + size > most;
    if (!filter->is_too_long)
        return answer_write(&filter->held, first, size);
    forget_held(filter);
    return true;
}

static NEVER_INLINE bool write_held(struct line_filter *filter) {
    uint8_t slice[SLICE_SIZE];
    for (size_t size; (size = min_u64(answer_size(&filter->held), sizeof slice));) {
        if (!answer_peek(&filter->held, slice, size))
            return refuse(filter->scope, PROBLEM_STORAGE,
                          "A long line could not be read back from the spool folder. Try again.");
        answer_consume(&filter->held, size);
        if (!write_to(filter, slice, slice + size) || !pace(filter->scope))
            return false;
    }
    return true;
}

static bool write_number(struct line_filter *filter) {
    uint8_t text[sizeof "18446744073709551615:"], *end = text + sizeof text, *first = end;
    *--first = ':';
    for (uint64_t number = filter->line_ends + 1; number; number /= 10)
        *--first = (uint8_t)('0' + number % 10);
    return write_to(filter, first, end);
}

/* A line end in a name would start a line that the text does not have. */
static bool write_name(struct line_filter *filter) {
    const uint8_t *at = filter->name.data, *end = at + filter->name.size;
    for (const uint8_t *stop; (stop = find_line_end(at, end)) != end; at = stop + 1)
        if (!write_to(filter, at, stop) || !filter->next.push(filter->next.self, "?", 1))
            return false;
    return write_to(filter, at, end) && filter->next.push(filter->next.self, ":", 1);
}

static bool begin_writing(struct line_filter *filter) {
    if (filter->is_being_written)
        return true;
    filter->is_being_written = true;
    if (filter->is_too_long)
        return refuse(filter->scope, PROBLEM_TOO_LARGE,
                      "A line of the answer is longer than max-answer, or than half of max-spool. "
                      "Use /match, with `context`, or raise those.");
    return (!filter->name.size || write_name(filter)) &&
           (!filter->numbers || write_number(filter)) && (!filter->has_begun || write_held(filter));
}

/* ---- Whole lines, from `done` on ---- */

static void leave_line(struct line_filter *filter, const uint8_t *next, uint64_t line_ends) {
    if (filter->has_begun)
        forget_held(filter);
    filter->wrote_cr = filter->is_being_written && next[-1] == '\r';
    filter->has_begun = filter->has_match = filter->is_being_written = filter->is_too_long = false;
    filter->line_ends += line_ends;
    filter->done = next;
}

static void drop_lines(struct line_filter *filter, const uint8_t *end) {
    leave_line(filter, end, filter->numbers ? count_line_ends(filter->done, end) : 0);
}

/* `lines` is their number. */
static bool choose_lines(struct line_filter *filter, const uint8_t *end, uint64_t lines) {
    while (lines && filter->count < filter->limit) {
        bool is_bare = !filter->numbers && !filter->name.size;
        bool at_once = lines == 1 || (is_bare && lines <= filter->limit - filter->count);
        const uint8_t *next = at_once ? end : after_line_end(find_line_end(filter->done, end), end);
        uint64_t written = at_once ? lines : 1;
        if (!begin_writing(filter) || !write_to(filter, filter->done, next))
            return false;
        leave_line(filter, next, written);
        filter->count += written;
        lines -= written;
    }
    if (lines)
        leave_line(filter, end, lines);
    filter->count += lines;
    return true;
}

static bool pass_unmatched(struct line_filter *filter, const uint8_t *end) {
    if (end == filter->done)
        return true;
    if (filter->inverts)
        return choose_lines(filter, end, count_line_ends(filter->done, end));
    drop_lines(filter, end);
    return true;
}

/* Passes the line that `done` is in, if it ends in this piece. Its rest lies after `inside`. */
static bool pass_matched(struct line_filter *filter, const uint8_t *inside) {
    const uint8_t *line_end = find_line_end(inside, filter->end);
    filter->has_match = true;
    if (line_end == filter->end)
        return true;
    const uint8_t *next = after_line_end(line_end, filter->end);
    if (!filter->inverts)
        return choose_lines(filter, next, 1);
    leave_line(filter, next, 1);
    return true;
}

bool line_filter_mark(struct line_filter *filter, const kmp_match *matches, size_t count) {
    /* Between pieces, only a changed list can find something: in the line that has begun. */
    if (!filter->piece) {
        filter->has_match |= filter->has_begun && count;
        return true;
    }
    for (const kmp_match *match = matches; match < matches + count && !filter->has_match; match++) {
        uint64_t offset = filter->is_framed ? match->start + 1 : match->end - 1;
        const uint8_t *inside = filter->piece + minus_or_zero(offset, filter->offset);
        if (inside >= filter->done &&
            !(pass_unmatched(filter, find_line_start(filter->done, inside)) &&
              pass_matched(filter, inside)))
            return false;
    }
    return true;
}

/* ---- Pieces ---- */

static bool pass_unfinished_line(struct line_filter *filter) {
    if (filter->done == filter->end)
        return true;
    bool is_wanted = filter->count < filter->limit && !(filter->inverts && filter->has_match);
    bool passed = !is_wanted || (filter->has_match ? begin_writing(filter) &&
                                                         write_to(filter, filter->done, filter->end)
                                                   : hold(filter, filter->done, filter->end));
    filter->has_begun = true;
    return passed;
}

static bool feed(const struct line_filter *filter, const void *bytes, size_t size) {
    return filter->search.push(filter->search.self, bytes, size);
}

/* A pattern is framed by LFs, so each CR is searched as an LF. */
static NEVER_INLINE bool feed_without_cr(const struct line_filter *filter, struct bytes piece) {
    uint8_t copy[SLICE_SIZE];
    size_t at = 0;
    for (; piece.size - at >= sizeof(byte_vector); at += sizeof(byte_vector)) {
        byte_vector bytes = vector_at(piece.data + at);
        bytes ^= (byte_vector)(bytes == '\r') & ('\r' ^ '\n');
        memcpy(copy + at, &bytes, sizeof bytes);
    }
    for (; at < piece.size; at++)
        copy[at] = piece.data[at] == '\r' ? '\n' : piece.data[at];
    return feed(filter, copy, piece.size);
}

/* No match goes past a line end, so the stream has reported all before the last one on return. */
static bool search_piece(struct line_filter *filter, struct bytes piece) {
    if (filter->is_framed && filter->offset == 0 && /* the first line's frame */
        !feed(filter, "\n", ++filter->offset))
        return false;
    filter->piece = filter->done = piece.data;
    filter->end = piece.data + piece.size;
    if (filter->has_match && !pass_matched(filter, piece.data))
        return false;
    bool searched = filter->is_framed && memchr(piece.data, '\r', piece.size)
                        ? feed_without_cr(filter, piece)
                        : feed(filter, piece.data, piece.size);
    filter->offset += piece.size;
    filter->piece = NULL;
    return searched && pass_unmatched(filter, find_line_start(filter->done, filter->end)) &&
           pass_unfinished_line(filter);
}

bool line_filter_push(struct line_filter *filter, struct bytes piece) {
    if (piece.size == 0)
        return true;
    bool completes_crlf = filter->after_cr && piece.data[0] == '\n';
    filter->after_cr = piece.data[piece.size - 1] == '\r';
    if (completes_crlf && filter->wrote_cr && !write_to(filter, piece.data, piece.data + 1))
        return false;
    piece = bytes_after(piece, completes_crlf);
    return piece.size == 0 || search_piece(filter, piece);
}

bool line_filter_finish(struct line_filter *filter) {
    return !filter->has_begun || line_filter_push(filter, bytes_of("\n"));
}

void line_filter_begin(struct line_filter *filter, struct bytes name) {
    filter->name = name;
    filter->offset = filter->line_ends = 0;
    filter->after_cr = filter->wrote_cr = false;
}

void line_filter_start(struct line_filter *filter) {
    answer_init(&filter->held, filter->scope);
    filter->held.advice = "So does a line that long, until it is decided. Search with /match";
}

void line_filter_free(struct line_filter *filter) {
    if (filter->scope)
        answer_free(&filter->held);
}
