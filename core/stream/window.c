#include "stream/window.h"

#include "kmp.h"

enum { MAX_CONTEXT_BYTES = (KMP_MAX_CONTEXT + 1) * UTF8_MAX };

bool window_keep(struct window *window, uint64_t from) {
    from = max_u64(from, window->start);
    size_t old = minus_or_zero(window->piece_start, from);
    size_t added = window->end - from - old;
    size_t first = old ? window->first + (from - window->start) : 0;
    if (first + old + added > window->capacity) {
        /* Half stays free, so that moving the old bytes down costs O(1) per byte. */
        uint8_t *buffer = array_grow(window->buffer, &window->capacity, 2 * (old + added), 1);
        if (!buffer)
            return false;
        window->buffer = memmove(buffer, buffer + first, old);
        first = 0;
    }
    if (added)
        memcpy(window->buffer + first + old,
               window->piece + (window->end - added - window->piece_start), added);
    window->first = first;
    window->start = from;
    window->piece_start = window->end;
    return true;
}

uint8_t *window_reserve(struct window *window, size_t size) {
    size_t held = window->end - window->start;
    if (!window->buffer || window->first + held + size > window->capacity) {
        uint8_t *buffer = array_grow(window->buffer, &window->capacity, 2 * held + size, 1);
        if (!buffer)
            return NULL;
        window->buffer = memmove(buffer, buffer + window->first, held);
        window->first = 0;
    }
    return window_free_space(window);
}

uint32_t window_code_before(const struct window *window, uint64_t offset) {
    uint8_t bytes[UTF8_MAX] = {0};
    size_t size = min_u64(offset - window->start, UTF8_MAX);
    window_copy(window, offset - size, offset, bytes);
    return size ? utf8_decode_last(bytes, size).code : UTF8_ILL_FORMED;
}

struct utf8_char window_character(const struct window *window, uint64_t offset) {
    uint8_t bytes[UTF8_MAX] = {0};
    size_t size = min_u64(minus_or_zero(window->end, offset), UTF8_MAX);
    window_copy(window, offset, offset + size, bytes);
    return utf8_unfinished(bytes, size) == size ? (struct utf8_char){0} : utf8_decode(bytes, size);
}

uint64_t window_next_boundary(const struct window *window, uint64_t offset) {
    uint64_t lead = offset;
    while (lead < window->end && lead > window->start && offset - lead < UTF8_MAX - 1 &&
           utf8_is_continuation(window_byte(window, lead)))
        lead--;
    struct utf8_char around = window_character(window, lead);
    return lead < offset && around.code != UTF8_ILL_FORMED ? max_u64(offset, lead + around.size)
                                                           : offset;
}

uint64_t window_back(const struct window *window, uint64_t from, size_t count) {
    uint8_t bytes[MAX_CONTEXT_BYTES];
    size_t left = min_u64(from - window->start, count * UTF8_MAX);
    uint64_t first = from - left;
    window_copy(window, first, from, bytes);
    for (; count && left; count--)
        left -= utf8_decode_last(bytes, left).size;
    return first + left;
}

uint64_t window_ahead(const struct window *window, uint64_t from, size_t count) {
    uint8_t bytes[MAX_CONTEXT_BYTES];
    size_t size = min_u64(window->end - from, count * UTF8_MAX), at = 0;
    window_copy(window, from, from + size, bytes);
    for (; count && at < size; count--)
        at += utf8_decode(bytes + at, size - at).size;
    return from + at;
}

uint64_t window_whole_end(const struct window *window) {
    uint8_t bytes[UTF8_MAX] = {0};
    size_t size = min_u64(window->end - window->start, UTF8_MAX);
    window_copy(window, window->end - size, window->end, bytes);
    return window->end - utf8_unfinished(bytes, size);
}
