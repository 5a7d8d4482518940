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
};

static inline void window_reset(struct window *window) {
    window->start = window->piece_start = window->end = window->first = 0;
}

static inline void window_show(struct window *window, const uint8_t *piece, size_t size) {
    window->piece = piece;
    window->end = window->piece_start + size;
}

/* Lets go of the piece and of all before `from`. False if out of memory. */
bool window_keep(struct window *window, uint64_t from);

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

void window_copy(const struct window *window, uint64_t from, uint64_t to, uint8_t *out);

/* The offset `count` characters before or after `from`, as far as the window goes. */
uint64_t window_back(const struct window *window, uint64_t from, size_t count);
uint64_t window_ahead(const struct window *window, uint64_t from, size_t count);
/* The end of the last character that no further byte can change. */
uint64_t window_whole_end(const struct window *window);

#endif
