/* Most text is quiet: each character is kept, or swapped for one of its size, or is ASCII that a
 * table drops. A filter finds the other characters, and only those are read one at a time.
 *
 * Take "a-ﬁ4" with NFKC, punctuation skipped, and a map from 4 to a:
 *
 *   sent    a   -   ﬁ         4       "a-" is quiet, and is sifted: the table drops the "-".
 *   offset  0   1   2 3 4     5       The filter points at "ﬁ", which is spelled by itself.
 *   read    a       f    i    a       "4" is quiet again, and is swapped.
 *   span    0+1     2+3  2+3  5+1     Each byte read notes its character's start and size.
 *
 * The scanner sees "afia". A match of "ia" there, from 2 to 4, is one from 2 to 6 as sent. */
#include "stream/reader.h"

enum {
    OUT_BLOCK = 16 * 1024, /* the scanner's widest lanes need this much */
    STRETCH = 2048,        /* a longer unchanged run is scanned where it lies */
    SIFT_STEP = 32,
    FILTER_MARGIN = 2 * UTF8_MAX
};

/* One piece on its way through. */
struct passage {
    struct reader *reader;
    const uint8_t *text;
    size_t size;
    size_t done, at; /* the text between them is quiet, and not yet passed on */
    bool is_last;
    bool has_stopped, out_of_memory;
    size_t filled;
    uint8_t out[OUT_BLOCK + STRETCH + UTF8_MAX];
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

/* After `read` bytes were written to `out`, for the next `sent` bytes of text. */
static void advance(struct passage *passage, size_t read, size_t sent) {
    passage->done += sent;
    passage->filled += read;
    if (passage->filled >= OUT_BLOCK && !passage->out_of_memory)
        flush(passage);
}

static uint64_t *reserve_spans(struct passage *passage, size_t count) {
    uint64_t *spans = offset_map_reserve(&passage->reader->map, count);
    if (!spans)
        passage->has_stopped = passage->out_of_memory = true;
    return spans;
}

/* ---- Quiet text ---- */

/* A filter lists the characters, since a branch for each would often be mispredicted. */
static NEVER_INLINE void swap_wide(const struct reader *reader, uint8_t *text, size_t size) {
    const struct loose *loose = reader->loose;
    struct search search;
    search.text = text;
    search.end = size >= CHUNK + FILTER_MARGIN ? size - FILTER_MARGIN : 0;
    for (search.next = 0; search.next < search.end;) {
        reader->kernels->find_nibbles(&loose->swap_leads, &search);
        swap_wide_at(&loose->swaps, text, search.found, search.count);
    }
    swap_wide_in(&loose->swaps, text + search.end, size - search.end);
}

/* Copies quiet text with its swaps made. `out` may be `text`. */
static void swap(const struct reader *reader, const uint8_t *text, size_t size, uint8_t *out) {
    const struct swaps *swaps = &reader->loose->swaps;
    if (swaps->byte_count) {
        for (size_t at = reader->kernels->swap_ascii(swaps, text, size, out); at < size; at++)
            out[at] = text[at] ^ swaps->bytes[text[at]];
    } else if (out != text) {
        memcpy(out, text, size);
    }
    if (swaps->page_of)
        swap_wide(reader, out, size);
}

/* As much of the quiet text as `most` allows, in whole characters. */
static size_t quiet_size(const struct passage *passage, size_t most) {
    size_t size = passage->at - passage->done;
    return size <= most ? size : most - utf8_unfinished(passage->text + passage->done, most);
}

static void pass_in_place(struct passage *passage, size_t size) {
    flush(passage);
    offset_map_pass(&passage->reader->map, size);
    passage->reader->scan(passage->reader->sink, passage->text + passage->done, size);
    advance(passage, 0, size);
}

/* For a reading that drops no ASCII. */
static void pass_whole(struct passage *passage) {
    struct reader *reader = passage->reader;
    const uint8_t *text = passage->text + passage->done;
    size_t size = passage->at - passage->done;
    reader->gap = 0;
    if ((size > STRETCH || (passage->has_stopped && passage->filled == 0)) &&
        !swaps_may_change(&reader->loose->swaps, text, size)) {
        pass_in_place(passage, size);
        return;
    }
    size = quiet_size(passage, OUT_BLOCK + STRETCH - passage->filled);
    swap(reader, text, size, passage->out + passage->filled);
    offset_map_pass(&reader->map, size);
    advance(passage, size, size);
}

/* Has no branch on the text: it writes every byte, and moves on only after those that are kept. */
ALWAYS_INLINE size_t sift(struct reader *reader, bool collapses, const uint8_t *text, size_t size,
                          uint8_t *restrict out, uint64_t *restrict spans) {
    const struct loose *loose = reader->loose;
    uint64_t span = span_of(reader->map.sent, 1);
    size_t kept = 0, after_space = reader->after_space;
#pragma GCC unroll 8
    for (size_t i = 0; i < size; i++, span += span_of(1, 0)) {
        size_t keeps = loose->keeps[text[i]], is_space = loose->is_space[text[i]];
        out[kept] = collapses ? loose->collapsed[text[i]] : text[i];
        spans[kept] = span;
        kept += collapses ? keeps & ~(is_space & after_space) : keeps;
        after_space = is_space | (after_space & ~keeps);
    }
    reader->after_space = collapses && after_space;
    return kept;
}

/* Takes so few bytes that the gap can grow too wide only with the last. */
static size_t sift_step(struct reader *reader, const uint8_t *text, size_t *size, uint8_t *out,
                        uint64_t *spans) {
    struct offset_map *map = &reader->map;
    *size = min_u64(*size, SIFT_STEP);
    if (reader->gap <= MAX_GAP)
        *size = min_u64(*size, MAX_GAP + 1 - reader->gap);
    size_t kept = reader->loose->reading.flags & KMP_COLLAPSE_SPACES
                      ? sift(reader, true, text, *size, out, spans)
                      : sift(reader, false, text, *size, out, spans);
    map->sent += *size;
    reader->gap = kept ? map->sent - 1 - span_start(map, spans[kept - 1]) : reader->gap + *size;
    if (reader->gap == MAX_GAP + 1) {
        spans[kept] |= reader->after_space ? SPAN_AFTER_SPACE : 0; /* reading may resume here */
        out[kept++] = GAP_SYMBOL;
    }
    return kept;
}

static void pass_sifted(struct passage *passage) {
    const uint8_t *text = passage->text + passage->done;
    size_t size = quiet_size(passage, STRETCH), read = 0;
    uint8_t *out = passage->out + passage->filled;
    uint64_t *spans = reserve_spans(passage, size);
    if (!spans)
        return;
    for (size_t at = 0, step; at < size; at += step) {
        step = size - at;
        read += sift_step(passage->reader, text + at, &step, out + read, spans + read);
    }
    /* A broken character before dropped ones must not look like the start of a match. */
    if (utf8_unfinished(out, read))
        out[read - 1] = GAP_SYMBOL;
    swap(passage->reader, out, read, out);
    offset_map_commit(&passage->reader->map, read, 0);
    advance(passage, read, size);
}

static void pass_quiet(struct passage *passage) {
    while (passage->done < passage->at && !passage->out_of_memory) {
        passage->reader->after_most_marks = false;
        (passage->reader->loose->drops_ascii ? pass_sifted : pass_whole)(passage);
    }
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
    reader->gap += gap_of(character, reader->after_most_marks);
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
    pass_quiet(passage);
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
    advance(passage, read, character->size);
}

static void read_character(struct passage *passage) {
    const struct loose *loose = passage->reader->loose;
    struct character next =
        reading_next(&loose->reading, passage->text + passage->at, passage->size - passage->at);
    if (next.could_grow && !passage->is_last)
        passage->has_stopped = true;
    else if (next.marks || next.first == UTF8_ILL_FORMED || !loose_is_quiet(loose, next.first))
        rewrite_character(passage, &next);
    else
        passage->at += next.size;
}

/* Without the last byte, if a mark could follow it. */
static size_t ascii_run(const struct passage *passage) {
    const uint8_t *text = passage->text + passage->at;
    size_t most = passage->size - passage->at, size = 0;
    const struct loose *loose = passage->reader->loose;
    while (!loose->widens_ascii && most - size >= sizeof(uint64_t) &&
           !(load_u64(text + size) & HIGH_BITS))
        size += sizeof(uint64_t);
    while (size < most && text[size] < ASCII_CODES && !loose->widens[text[size]])
        size++;
    return size - (size && (loose->reading.flags & NORMALIZING));
}

/* ---- Finding what is not quiet ---- */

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
    bool has_marks = passage->reader->loose->reading.flags & NORMALIZING;
    size_t from = start - (has_marks ? unread_before(passage, start).size : 0);
    struct utf8_char earlier = unread_before(passage, from);
    passage->at = max_u64(passage->at, from - (earlier.code == UTF8_ILL_FORMED ? earlier.size : 0));
    read_through(passage, start + 1);
}

static void read_candidates(struct passage *passage, struct search *search) {
    const struct loose *loose = passage->reader->loose;
    size_t count = 0;
    for (size_t i = 0; i < search->count; i++) {
        search->found[count] = search->found[i];
        count += loose_may_change(loose, search->text + search->found[i]);
    }
    for (size_t i = 0; i < count && !passage->has_stopped; i++) {
        const uint8_t *start = search->text + search->found[i];
        if (!loose_is_quiet(loose, utf8_decode(start, UTF8_MAX).code))
            jump_and_read(passage, search->found[i]);
        else if (*start < ASCII_CODES && utf8_is_continuation(start[1]))
            jump_and_read(passage, (size_t)search->found[i] + 1);
    }
}

static void read_filtered(struct passage *passage) {
    const struct reader *reader = passage->reader;
    size_t last = passage->size - FILTER_MARGIN;
    struct search search;
    search.text = passage->text;
    read_through(passage, 0);
    search.next = reader->loose->has_triggers ? 0 : last;
    while (search.next < last && !passage->has_stopped) {
        size_t ascii =
            reader->loose->widens_ascii
                ? 0
                : reader->kernels->skip_ascii(search.text + search.next, last - search.next);
        search.next += ascii - (ascii > 0);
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
    if (!reader->escapes && size >= CHUNK + FILTER_MARGIN)
        read_filtered(&passage);
    while (!passage.has_stopped && passage.at < size) {
        passage.at += ascii_run(&passage);
        if (passage.at < size)
            read_character(&passage);
    }
    passage.has_stopped = true;
    pass_quiet(&passage);
    if (passage.out_of_memory)
        return false;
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
