#include "stream/position.h"

#include "text/utf8.h"

static bool after_cr(const struct position *position) {
    return (position->recent & 0xFF) == '\r';
}

/* 0 if the latest byte begins a character, else its index in the one that it goes on. */
static unsigned index_in_character(uint32_t recent) {
    unsigned index = 0;
    uint8_t second = 0;
    for (; index < UTF8_MAX - 1 && utf8_is_continuation((uint8_t)recent); recent >>= 8, index++)
        second = (uint8_t)recent;
    uint8_t lead = (uint8_t)recent;
    return index && index < utf8_announced(lead) && utf8_fits_lead(lead, second) ? index : 0;
}

static void count_each(struct position *position, bool utf16, const uint8_t *text, size_t size) {
    for (size_t i = 0; i < size; i++) {
        position->recent = position->recent << 8 | text[i];
        unsigned index = text[i] < 0x80 ? 0 : index_in_character(position->recent);
        position->units += index == 0 || (utf16 && index == 3);
    }
}

static void remember_end(struct position *position, const uint8_t *text, size_t size) {
    for (size_t i = minus_or_zero(size, sizeof position->recent); i < size; i++)
        position->recent = position->recent << 8 | text[i];
}

static void advance_units(struct position *position, const struct counting *counting,
                          const uint8_t *text, size_t size) {
    bool utf16 = counting->unit == KMP_UNIT_UTF16;
    size_t done = 0;
    position->offset += size;
    if (counting->unit == KMP_UNIT_BYTE) {
        position->units += size;
        remember_end(position, text, size);
        return;
    }
    if (size >= CHUNK) {
        count_each(position, utf16, text, UNIT_LOOKBACK);
        done = UNIT_LOOKBACK + counting->kernels->count_units(text + UNIT_LOOKBACK,
                                                              size - UNIT_LOOKBACK, utf16,
                                                              &position->units);
        remember_end(position, text, done);
    }
    count_each(position, utf16, text + done, size - done);
}

static uint64_t count_line_ends(const struct counting *counting, bool follows_cr,
                                const uint8_t *text, size_t size) {
    uint64_t count = 0;
    size_t at =
        size < CHUNK ? 0 : counting->kernels->count_line_ends(text, size, follows_cr, &count);
    for (; at < size; at++)
        count +=
            text[at] == '\r' || (text[at] == '\n' && !(at ? text[at - 1] == '\r' : follows_cr));
    return count;
}

static void advance_lines(struct position *position, const struct counting *counting,
                          const uint8_t *text, size_t size) {
    uint64_t line_ends = count_line_ends(counting, after_cr(position), text, size);
    size_t last_line = 0;
    if (line_ends || (size && text[0] == '\n')) {
        last_line = size;
        while (text[last_line - 1] != '\n' && text[last_line - 1] != '\r')
            last_line--;
        advance_units(position, counting, text, last_line);
        position->line_ends += line_ends;
        position->line_start = position->units;
    }
    advance_units(position, counting, text + last_line, size - last_line);
}

static void advance(struct position *position, const struct counting *counting, const uint8_t *text,
                    size_t size) {
    if (!counting->lines) {
        advance_units(position, counting, text, size);
    } else if (size && text[size - 1] == '\r') {
        advance_lines(position, counting, text, size - 1);
        position->prior_line_start = position->line_start;
        advance_lines(position, counting, text + size - 1, 1);
    } else {
        advance_lines(position, counting, text, size);
    }
}

void position_advance(struct position *position, const struct counting *counting,
                      const uint8_t *text, size_t size) {
    /* Over a long stretch it pays to start the kernels on an aligned address. */
    size_t lookback = counting->unit == KMP_UNIT_BYTE ? 0 : UNIT_LOOKBACK;
    size_t head = size < BLOCK ? 0 : -(uintptr_t)(text + lookback) % CHUNK;
    if (head)
        advance(position, counting, text, head);
    advance(position, counting, text + head, size - head);
}

void position_place(const struct position *position, uint8_t next, kmp_place *place) {
    bool inside_crlf = next == '\n' && after_cr(position);
    place->line = position->line_ends + !inside_crlf;
    place->column =
        position->units - (inside_crlf ? position->prior_line_start : position->line_start) + 1;
}
