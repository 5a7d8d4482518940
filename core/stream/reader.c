/* Three ways through a piece, all with the same result: a filter passes over text in which little
 * changes; a loop without branches takes ASCII where some of it is dropped; and the rest is read
 * one character at a time. */
#include "stream/reader.h"

enum {
    OUT_BLOCK = 16 * 1024, /* the scanner's widest lanes need this much */
    STRETCH = 2048,        /* a longer unchanged run is scanned where it lies */
    FILTER_MARGIN = 2 * UTF8_MAX
};

/* One piece on its way through. */
struct passage {
    struct reader *reader;
    const uint8_t *text;
    size_t size;
    size_t done, at; /* the text between them is unchanged, and not yet passed on */
    bool is_last;
    bool has_stopped, out_of_memory;
    size_t filled;
    uint8_t out[OUT_BLOCK + STRETCH + 1];
};

void reader_start(struct reader *reader, uint64_t origin) {
    offset_map_start(&reader->map, origin);
    reader->gap = reader->held_size = 0;
    reader->after_space = reader->after_most_marks = false;
}

void reader_free(struct reader *reader) {
    if (reader)
        free(reader->map.spans);
    free(reader);
}

bool reader_was_after_space(const struct reader *reader, uint64_t offset) {
    return offset == reader->map.read ? reader->after_space
                                      : offset_map_span(&reader->map, offset) & SPAN_AFTER_SPACE;
}

static void flush(struct passage *passage) {
    if (passage->filled)
        passage->reader->scan(passage->reader->sink, passage->out, passage->filled);
    passage->filled = 0;
}

/* After `read` bytes were written to `out`, for all the text up to `at`. */
static void advance(struct passage *passage, size_t read) {
    passage->done = passage->at;
    passage->filled += read;
    if (passage->filled >= OUT_BLOCK && !passage->out_of_memory)
        flush(passage);
}

static void note_kept(struct reader *reader) {
    reader->gap = 0;
    reader->after_space = reader->after_most_marks = false;
}

static void pass_unchanged(struct passage *passage) {
    struct reader *reader = passage->reader;
    const uint8_t *text = passage->text + passage->done;
    size_t size = passage->at - passage->done;
    if (size == 0)
        return;
    note_kept(reader);
    bool in_place = size > STRETCH || (passage->has_stopped && passage->filled == 0);
    if (in_place)
        flush(passage);
    offset_map_pass(&reader->map, size);
    if (in_place)
        reader->scan(reader->sink, text, size);
    else
        memcpy(passage->out + passage->filled, text, size);
    advance(passage, in_place ? 0 : size);
}

static uint64_t *reserve_spans(struct passage *passage, size_t count) {
    uint64_t *spans = offset_map_reserve(&passage->reader->map, count);
    if (!spans)
        passage->has_stopped = passage->out_of_memory = true;
    return spans;
}

/* ---- One character ---- */

static size_t spell(struct reader *reader, const uint8_t *text, size_t size, uint8_t *out) {
    const struct reading *reading = &reader->loose->reading;
    if (size > MEMO_BYTES)
        return reading_spell(reading, text, size, out);
    uint64_t sent = size;
    for (size_t i = 0; i < size; i++)
        sent = sent << 8 | text[i];
    struct memo *memo = &reader->memos[sent * GOLDEN_FACTOR >> (64 - MEMO_BITS)];
    if (memo->sent == sent) {
        memcpy(out, memo->read, MEMO_BYTES);
        return memo->size;
    }
    size_t read = reading_spell(reading, text, size, out);
    if (read <= MEMO_BYTES) {
        *memo = (struct memo){.sent = sent, .size = (uint8_t)read};
        memcpy(memo->read, out, read);
    }
    return read;
}

/* Whether this dropped character is one too many. Its first 30 marks count as a part of it. */
static bool widens_gap_too_far(struct reader *reader, const struct character *character) {
    uint64_t before = reader->gap;
    reader->gap += character->has_base ? 1 : reader->after_most_marks ? character->marks : 0;
    return before <= MAX_GAP && reader->gap > MAX_GAP;
}

static void map_character(struct passage *passage, size_t read, size_t sent, bool after_space) {
    struct offset_map *map = &passage->reader->map;
    uint64_t *spans = reserve_spans(passage, read);
    if (!spans)
        return;
    for (size_t i = 0; i < read; i++)
        spans[i] = span_of(map->sent, sent) | (after_space ? SPAN_AFTER_SPACE : 0);
    offset_map_commit(map, read, sent);
}

static void rewrite_character(struct passage *passage, const struct character *character) {
    struct reader *reader = passage->reader;
    pass_unchanged(passage);
    uint8_t *out = passage->out + passage->filled;
    bool after_space = reader->after_space;
    size_t read = spell(reader, passage->text + passage->at, character->size, out);
    read = reading_collapse(&reader->loose->reading, out, read, &reader->after_space);
    bool takes_its_place =
        read == character->size && !character->marks && utf8_announced(out[0]) == read;
    if (read)
        reader->gap = 0;
    else if (widens_gap_too_far(reader, character))
        out[read++] = GAP_SYMBOL;
    reader->after_most_marks = character->marks == MAX_MARKS;
    if (takes_its_place)
        offset_map_pass(&reader->map, read);
    else
        map_character(passage, read, character->size, after_space);
    passage->at += character->size;
    advance(passage, read);
}

static void read_character(struct passage *passage) {
    const struct reading *reading = &passage->reader->loose->reading;
    struct character next =
        reading_next(reading, passage->text + passage->at, passage->size - passage->at);
    if (next.could_grow && !passage->is_last)
        passage->has_stopped = true;
    else if (next.marks || next.first == UTF8_ILL_FORMED || !reading_leaves(reading, next.first))
        rewrite_character(passage, &next);
    else
        passage->at += next.size;
}

/* ---- Runs of ASCII ---- */

/* Without the last byte, if a mark could follow it. */
static size_t ascii_run(const struct passage *passage) {
    const uint8_t *text = passage->text + passage->at;
    size_t most = min_u64(passage->size - passage->at, STRETCH), size = 0;
    while (most - size >= sizeof(uint64_t) && !(load_u64(text + size) & HIGH_BITS))
        size += sizeof(uint64_t);
    while (size < most && text[size] < ASCII_CODES)
        size++;
    return size - (size && (passage->reader->loose->reading.flags & NORMALIZING));
}

/* Writes every byte, and moves on only after those that are kept. */
ALWAYS_INLINE size_t sift_ascii(struct reader *reader, bool collapses, const uint8_t *text,
                                size_t size, uint8_t *restrict out, uint64_t *restrict spans) {
    const uint8_t *ascii = reader->loose->ascii;
    uint64_t span = span_of(reader->map.sent, 1), gap = reader->gap;
    size_t kept = 0, after_space = reader->after_space;
    for (size_t i = 0; i < size; i++, span += span_of(1, 0)) {
        size_t read = ascii[text[i]], drops = read / DROPPED;
        if (collapses) {
            size_t is_space = read == ' ', repeats = is_space & after_space;
            after_space = is_space | (after_space & drops);
            drops |= repeats;
        }
        out[kept] = (uint8_t)read;
        spans[kept] = span;
        kept += drops ^ 1;
        gap = (gap + 1) & -drops;
        if (UNLIKELY(gap == MAX_GAP + 1))
            out[kept++] = GAP_SYMBOL;
    }
    reader->gap = gap;
    reader->after_space = after_space;
    reader->after_most_marks = false;
    return kept;
}

static void read_ascii(struct passage *passage, size_t size) {
    struct reader *reader = passage->reader;
    pass_unchanged(passage);
    uint64_t *spans = reserve_spans(passage, size);
    if (!spans)
        return;
    const uint8_t *text = passage->text + passage->at;
    uint8_t *out = passage->out + passage->filled;
    size_t read = reader->loose->reading.flags & KMP_COLLAPSE_SPACES
                      ? sift_ascii(reader, true, text, size, out, spans)
                      : sift_ascii(reader, false, text, size, out, spans);
    offset_map_commit(&reader->map, read, size);
    passage->at += size;
    advance(passage, read);
}

/* ---- Text in which little changes ---- */

/* Stray bytes right after a dropped character must be escaped, or they could join those before it.
 */
static void read_through(struct passage *passage, size_t end) {
    while (!passage->has_stopped && passage->at < passage->size &&
           (passage->at < end || utf8_is_continuation(passage->text[passage->at])))
        read_character(passage);
}

static struct utf8_char unread_before(const struct passage *passage, size_t end) {
    return end > passage->at ? utf8_decode_last(passage->text + passage->at, end - passage->at)
                             : (struct utf8_char){0};
}

/* All before `start` is unchanged, except perhaps the last character, which it may belong to. Stray
 * bytes before that are escaped too, so that they never look like the start of a match. */
static void jump_and_read(struct passage *passage, size_t start) {
    size_t from = start - unread_before(passage, start).size;
    struct utf8_char earlier = unread_before(passage, from);
    passage->at = max_u64(passage->at, from - (earlier.code == UTF8_ILL_FORMED ? earlier.size : 0));
    read_through(passage, start + 1);
}

static void read_candidates(struct passage *passage, const struct search *search) {
    const struct loose *loose = passage->reader->loose;
    for (size_t i = 0; i < search->count; i++) {
        const uint8_t *start = search->text + search->found[i];
        if (loose_may_change(loose, start) && search->found[i] >= passage->at &&
            !reading_leaves(&loose->reading, utf8_decode(start, UTF8_MAX).code) &&
            !passage->has_stopped)
            jump_and_read(passage, search->found[i]);
    }
}

static void read_filtered(struct passage *passage) {
    const struct reader *reader = passage->reader;
    size_t last = passage->size - FILTER_MARGIN;
    struct search search;
    search.text = passage->text;
    read_through(passage, 0);
    for (search.next = 0; search.next < last && !passage->has_stopped;) {
        search.next += reader->kernels->skip_ascii(search.text + search.next, last - search.next);
        search.end = min_u64(search.next + STRETCH, last);
        reader->kernels->find_nibbles(&reader->loose->triggers, &search);
        read_candidates(passage, &search);
    }
    for (size_t i = 1; i < UTF8_MAX && utf8_is_continuation(search.text[last]); i++)
        last++;
    if (!passage->has_stopped)
        jump_and_read(passage, last);
}

/* ---- Pieces ---- */

/* Sets how many bytes were taken. The rest is a character that more text could change. */
static bool read_piece(struct reader *reader, const uint8_t *text, size_t size, bool is_last,
                       size_t *taken) {
    struct passage passage;
    passage.reader = reader;
    passage.text = text;
    passage.size = size;
    passage.done = passage.at = passage.filled = 0;
    passage.is_last = is_last;
    passage.has_stopped = passage.out_of_memory = false;
    bool drops_ascii = reader->loose->drops_ascii;
    if (!drops_ascii && !reader->escapes && size >= CHUNK + FILTER_MARGIN)
        read_filtered(&passage);
    while (!passage.has_stopped && passage.at < size) {
        size_t run = text[passage.at] < ASCII_CODES ? ascii_run(&passage) : 0;
        if (run == 0)
            read_character(&passage);
        else if (drops_ascii)
            read_ascii(&passage, run);
        else
            passage.at += run;
    }
    if (passage.out_of_memory)
        return false;
    passage.has_stopped = true;
    pass_unchanged(&passage);
    flush(&passage);
    *taken = passage.at;
    return true;
}

bool reader_feed(struct reader *reader, const uint8_t *text, size_t size) {
    size_t held = reader->held_size, taken = 0;
    if (held) {
        size_t added = min_u64(size, MAX_CHARACTER + UTF8_MAX);
        memcpy(reader->held + held, text, added);
        if (!read_piece(reader, reader->held, held + added, false, &taken))
            return false;
        if (added == size) {
            reader->held_size = held + added - taken;
            memmove(reader->held, reader->held + taken, reader->held_size);
            return true;
        }
        text += taken - held;
        size -= taken - held;
    }
    if (!read_piece(reader, text, size, false, &taken))
        return false;
    reader->held_size = size - taken;
    memcpy(reader->held, text + taken, reader->held_size);
    return true;
}

bool reader_finish(struct reader *reader) {
    size_t held = reader->held_size, taken;
    reader->held_size = 0;
    return read_piece(reader, reader->held, held, true, &taken);
}
