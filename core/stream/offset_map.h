/* Maps offsets in the text as read back to the text as sent.
 *
 * A byte that was read has a span: where its character starts in the text as sent, and how long it
 * is there. Spans are written only up to the latest change; the bytes after that need none. */
#ifndef KMP_OFFSET_MAP_H
#define KMP_OFFSET_MAP_H

#include "text/reading.h"

/* A span is the start, a bit that says that a space was read just before, and the size. */
enum { SPAN_AFTER_SPACE = 0x80, SPAN_SIZE_MASK = 0x7F, SPAN_SHIFT = 8 };

_Static_assert((int)MAX_CHARACTER <= (int)SPAN_SIZE_MASK, "a span must hold any character's size");

struct offset_map {
    uint64_t read, sent; /* how far both texts have come */
    uint64_t needed;     /* no earlier offset will be asked about */
    uint64_t first, end; /* the read offsets that have spans */
    uint64_t *spans;
    size_t capacity;
};

static inline uint64_t span_of(uint64_t start, size_t size) {
    return start << SPAN_SHIFT | size;
}

static inline void offset_map_start(struct offset_map *map, uint64_t origin) {
    map->read = map->sent = map->needed = map->first = map->end = origin;
}

static inline void offset_map_pass(struct offset_map *map, size_t size) {
    map->read += size;
    map->sent += size;
}

/* Room for the spans of the next `count` bytes read. NULL if out of memory. */
uint64_t *offset_map_reserve(struct offset_map *map, size_t count);

/* After `read` spans were written there, for `sent` bytes of text. */
static inline void offset_map_commit(struct offset_map *map, size_t read, size_t sent) {
    map->end = map->read += read;
    map->sent += sent;
}

void offset_map_forget(struct offset_map *map, uint64_t before);

static inline uint64_t offset_map_span(const struct offset_map *map, uint64_t offset) {
    return offset >= map->end ? span_of(map->sent - (map->read - offset), 1)
                              : map->spans[offset - map->first];
}

/* A span has no room for the start's highest bits. */
static inline uint64_t span_start(const struct offset_map *map, uint64_t span) {
    return map->sent - ((map->sent - (span >> SPAN_SHIFT)) & UINT64_MAX >> SPAN_SHIFT);
}

/* The start of the character that the byte at `offset` came from. */
static inline uint64_t offset_map_start_of(const struct offset_map *map, uint64_t offset) {
    return span_start(map, offset_map_span(map, max_u64(offset, map->needed)));
}

/* The end of the character that the byte before `offset` came from. */
static inline uint64_t offset_map_end_of(const struct offset_map *map, uint64_t offset) {
    uint64_t span = offset_map_span(map, offset - 1);
    return span_start(map, span) + (span & SPAN_SIZE_MASK);
}

/* The first read offset that came from the same character as this one. */
uint64_t offset_map_first_of(const struct offset_map *map, uint64_t offset);

#endif
