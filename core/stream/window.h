/* The text that later stages may still need: bytes kept from earlier pieces, then the piece that is
 * being fed, which is not copied. Offsets count from the start of the stream. */
#ifndef KMP_WINDOW_H
#define KMP_WINDOW_H

#include "text/utf8.h"

struct window {
    uint64_t start, piece_start, end;
    const uint8_t *piece;
    uint8_t *buffer;
    size_t first, capacity; /* buffer[first] is the byte at `start` */
    bool has_ended;         /* no more text will come */
};

static inline void window_reset(struct window *window, uint64_t origin) {
    window->start = window->piece_start = window->end = origin;
    window->first = 0;
    window->has_ended = false;
}

static inline void window_show(struct window *window, const uint8_t *piece, size_t size) {
    window->piece = piece;
    window->end = window->piece_start + size;
}

/* Lets go of the piece and of all before `from`. False if out of memory. */
bool window_keep(struct window *window, uint64_t from);

/* A window that is never shown a piece has its text written into it, with these four. */

static inline uint8_t *window_free_space(const struct window *window) {
    return window->buffer + window->first + (window->end - window->start);
}

/* Makes room for `size` more bytes, and returns it. NULL if out of memory. */
uint8_t *window_reserve(struct window *window, size_t size);

static inline void window_commit(struct window *window, size_t size) {
    window->piece_start = window->end += size;
}

static inline void window_forget(struct window *window, uint64_t before) {
    window->first += minus_or_zero(before, window->start);
    window->start = max_u64(window->start, before);
}

/* The bytes from `from` on that lie together, up to `to`. */
static inline size_t window_span(const struct window *window, uint64_t from, uint64_t to,
                                 const uint8_t **bytes) {
    if (from >= window->piece_start) {
        *bytes = window->piece + (from - window->piece_start);
        return to - from;
    }
    *bytes = window->buffer + window->first + (from - window->start);
    return min_u64(to, window->piece_start) - from;
}

static inline uint8_t window_byte(const struct window *window, uint64_t offset) {
    return offset >= window->piece_start ? window->piece[offset - window->piece_start]
                                         : window->buffer[window->first + (offset - window->start)];
}

static inline void window_copy(const struct window *window, uint64_t from, uint64_t to,
                               uint8_t *out) {
    while (from < to) {
        const uint8_t *bytes;
        size_t size = window_span(window, from, to, &bytes);
        memcpy(out, bytes, size);
        out += size;
        from += size;
    }
}

/* The character that ends at `offset`. UTF8_ILL_FORMED if there is none. */
uint32_t window_code_before(const struct window *window, uint64_t offset);
/* The character that starts there. Its size is 0 if the window ends before or inside it. */
struct utf8_char window_character(const struct window *window, uint64_t offset);
/* `offset`, or the end of the well-formed character that it lies inside. */
uint64_t window_next_boundary(const struct window *window, uint64_t offset);

/* The offset `count` characters before or after `from`, as far as the window goes. */
uint64_t window_back(const struct window *window, uint64_t from, size_t count);
uint64_t window_ahead(const struct window *window, uint64_t from, size_t count);
/* The end of the last character that no further byte can change. */
uint64_t window_whole_end(const struct window *window);

#endif
